// The patient's page: what it shows of their doses, and of the phone's link to the clinic.
import { now, within } from "./phone/clock.js";
import { onPress } from "./phone/controls.js";
import { showDiary } from "./phone/diary.js";
import { SAME_DOSE_MS, doses, took, tookEarlier, undo } from "./phone/doses.js";
import { element, make, put, showIf } from "./phone/elements.js";
import { link, load, sendingWords, sync } from "./phone/outbox.js";
import { HOUR_MS, MINUTE_MS, brief, clock, inZone, isToday, timeOf, when, withDoubt, zoneName } from "./phone/times.js";

const NEWS_SHOWN_MS = 30 * MINUTE_MS;
const REFUSAL_SHOWN_MS = 48 * HOUR_MS;
const SHOW_EVERY_MS = 500;

let drawnDoses = "";

function showButton({ tappedAt }) {
  const justNow = within(tappedAt, SAME_DOSE_MS);
  element("took").classList.toggle("done", justNow);
  if (justNow) put(element("took"), "✓ Dose logged");
  else put(element("took"), "I took my dose");
}

// What came of the last thing that was done about a dose.
function newsWords(last, all) {
  if (!within(last?.at, NEWS_SHOWN_MS)) return "";
  if (last.undone) return `Undone: the dose at ${timeOf(last.undone)}.`;
  const dose = all.find((each) => each.id === last.id);
  if (!dose) return "";
  if (last.same) return `Nothing added to the dose at ${timeOf(dose)}.`;
  return `Logged at ${timeOf(dose)}.`;
}

function refusalWords(refused) {
  if (!within(refused?.at, REFUSAL_SHOWN_MS)) return "";
  const dose = `The dose of ${inZone(when(refused.time))}`;
  if (refused.undo) return `${dose} could not be undone. Please tell your clinic.`;
  return `${dose} was not accepted. Please tell your clinic.`;
}

function showNews({ queue, last, refused }, all) {
  const unsent = queue.filter((item) => !item.answer);
  const sentences = [newsWords(last, all), sendingWords(unsent), refusalWords(refused)];
  put(element("said"), sentences.filter(Boolean).join(" "));
}

function undoButton(dose) {
  const button = make("button", { className: "quiet", textContent: "Undo" });
  button.setAttribute("aria-label", `Undo the dose at ${brief(dose.time)}`);
  onPress(button, () => undo(dose));
  return button;
}

function row(dose) {
  const time = make("span", { className: "figure", textContent: brief(dose.time) });
  if (dose.doubt) time.append(make("small", { textContent: "Time not certain" }));
  const item = make("li");
  item.append(time);
  if (dose.own) item.append(undoButton(dose));
  else item.append(make("span", { className: "muted", textContent: "Logged for you" }));
  return item;
}

// A dose from before midnight is listed while it waits or is news, so that it too can be undone.
function isListed(dose, last) {
  const isNews = dose.id === last?.id && within(last.at, NEWS_SHOWN_MS);
  return isToday(dose.time) || dose.waiting || isNews;
}

function showDoses({ last }, all) {
  const listed = all.filter((dose) => isListed(dose, last));
  const looks = JSON.stringify(listed.map((dose) => [dose.id, brief(dose.time), dose.doubt]));
  if (looks !== drawnDoses) element("doses").replaceChildren(...listed.map(row)); // Only then, since a finger may be on one
  drawnDoses = looks;
  showIf(element("today"), listed.length > 0);
  showIf(element("before-today"), listed.length === 0);
}

function lastDoseWords({ queue }, all) {
  if (all.length) return withDoubt(when(all[0].time), all[0].doubt);
  const { lastDose, lastInDoubt } = element("facts").dataset;
  if (!lastDose) return "None yet";
  const time = Date.parse(lastDose);
  const undone = queue.some((item) => item.method === "DELETE" && item.time === time);
  if (undone) return "Not known until there is signal";
  return withDoubt(when(time), lastInDoubt !== undefined);
}

function showZone() {
  const name = zoneName();
  showIf(element("abroad"), name);
  put(element("abroad"), `Times on this page are ${name}. It is ${clock(now())} there.`);
  for (const label of document.querySelectorAll(".zone")) put(label, name);
}

function showLink() {
  showIf(element("stale"), link === "none" || link === "revoked");
  showIf(element("relink"), link === "revoked");
  const asOf = inZone(when(Date.parse(element("facts").dataset.asOf)));
  if (link === "revoked") put(element("stale"), "This phone is no longer linked. Please ask your clinic for a new code.");
  else put(element("stale"), `No signal. What you see below is from ${asOf}, and may be out of date.`);
}

function show() {
  const state = load();
  const all = doses();
  showButton(state);
  showNews(state, all);
  showDoses(state, all);
  put(element("last-dose"), lastDoseWords(state, all));
  showDiary();
  showZone();
  showLink();
}

onPress(element("took"), took);
onPress(element("earlier"), tookEarlier);
showIf(element("earlier"), true);
addEventListener("outbox", show);
setInterval(show, SHOW_EVERY_MS);
navigator.serviceWorker?.register("/offline.js", { scope: "/me" }).catch(() => {});
show();
sync();
