// The patient's page: what it shows of their doses, and of the phone's link to the clinic.
import { now, within } from "./phone/clock.js";
import { showDiary } from "./phone/diary.js";
import { SAME_DOSE_MS, doses, missedAt, noteMiss, perhapsTook, took, tookEarlier, undo } from "./phone/doses.js";
import { element, make, put, showIf } from "./phone/elements.js";
import { isCutOff, link, load, sendingWords, serverFailed, sync } from "./phone/outbox.js";
import { scrollToTop } from "./phone/presses.js";
import {
  HOUR_MS, MINUTE_MS, UNDO_WITHIN_MS, brief, clock, inList, inZone, isToday, timeOf, when, withDoubt, zoneName,
} from "./phone/times.js";

const READY = "I took my dose";
const LOGGED = "✓ Dose logged";
const NEWS_SHOWN_MS = 30 * MINUTE_MS;
const REFUSAL_SHOWN_MS = 48 * HOUR_MS;
const SHOW_EVERY_MS = 500;

let drawnDoses = "";

// For a moment after a press, the button says how it went. "Logged" always means that the clinic has the dose.
function buttonWords({ tappedAt, last }, all) {
  const dose = all.find((each) => each.id === last?.id);
  if (!dose || !within(tappedAt, SAME_DOSE_MS)) return READY;
  if (!dose.waiting) return LOGGED;
  if (isCutOff()) return "Saved, not sent";
  return "Sending…";
}

function showButton(state, all) {
  const words = buttonWords(state, all);
  put(element("took"), words);
  element("took").classList.toggle("done", words === LOGGED);
  element("took").classList.toggle("unsent", words !== LOGGED && words !== READY);
}

// What came of the last thing that was done about a dose.
function newsWords({ last, queue }, all) {
  if (within(missedAt, NEWS_SHOWN_MS)) return "That press did not log a dose.";
  if (!within(last?.at, NEWS_SHOWN_MS)) return "";
  if (last.undone) {
    if (queue.some((item) => item.id === last.id)) return `Undoing the dose at ${timeOf(last.undone)}.`;
    return `Undone: the dose at ${timeOf(last.undone)}.`;
  }
  const dose = all.find((each) => each.id === last.id);
  if (!dose && last.same) return "That dose has been undone, so nothing is logged for it.";
  if (!dose) return "";
  if (last.same) return `Nothing added to the dose at ${timeOf(dose)}.`;
  if (dose.waiting) return `Dose at ${timeOf(dose)}.`;
  return `Logged at ${timeOf(dose)}.`;
}

function refusalWords(refused) {
  if (!within(refused?.at, REFUSAL_SHOWN_MS)) return "";
  const dose = `The dose of ${inZone(when(refused.time))}`;
  if (refused.undo) return `${dose} could not be undone. Please tell your clinic.`;
  return `${dose} was not accepted. Please tell your clinic.`;
}

function showNews(state, all) {
  const unsent = state.queue.filter((item) => !item.answer);
  const sentences = [newsWords(state, all), sendingWords(unsent), refusalWords(state.refused)];
  put(element("said"), sentences.filter(Boolean).join(" "));
}

function undoButton(dose) {
  const button = make("button", { className: "quiet", textContent: "Undo", onclick: () => undo(dose) });
  button.setAttribute("aria-label", `Undo the dose at ${brief(dose.time)}`);
  return button;
}

function row(dose) {
  const time = make("span", { className: "figure", textContent: inList(dose.time) });
  if (dose.doubt) time.append(make("small", { textContent: "Time not certain" }));
  if (dose.waiting) time.append(make("small", { textContent: "Not sent" }));
  const item = make("li");
  item.append(time);
  if (dose.own) item.append(undoButton(dose));
  else item.append(make("span", { className: "muted", textContent: "Logged for you" }));
  return item;
}

// Today's doses are listed, and so are last night's, any that waits and the latest, so that they too can be undone.
function isListed(dose, place) {
  return isToday(dose.time) || within(dose.time, UNDO_WITHIN_MS) || dose.waiting || place === 0;
}

function showDoses(all) {
  const listed = all.filter(isListed);
  const looks = JSON.stringify(listed.map((dose) => [dose.id, inList(dose.time), dose.doubt, dose.waiting]));
  if (looks !== drawnDoses) element("doses").replaceChildren(...listed.map(row)); // Only then, since a finger may be on one
  drawnDoses = looks;
  showIf(element("today"), listed.length > 0);
  showIf(element("before-today"), listed.length === 0);
}

// For when no dose is recent enough to be listed.
function lastDoseWords({ queue }) {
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
  const asOf = inZone(when(Date.parse(element("facts").dataset.asOf)));
  let cause = "No signal.";
  if (serverFailed) cause = "The clinic's server has a fault.";
  put(element("stale"), `${cause} What you see below is from ${asOf}, and may be out of date.`);
  showIf(element("stale"), link === "none");

  const isJustRevoked = link === "revoked" && element("unlinked").hidden;
  showIf(element("unlinked"), link === "revoked");
  showIf(element("relink"), link === "revoked");
  if (isJustRevoked) scrollToTop();
}

function show() {
  const state = load();
  const all = doses();
  showButton(state, all);
  showNews(state, all);
  showDoses(all);
  put(element("last-dose"), lastDoseWords(state));
  showDiary();
  showZone();
  showLink();
}

element("took").addEventListener("click", took);
element("took").addEventListener("swiped", perhapsTook);
element("took").addEventListener("refused", noteMiss);
element("earlier").addEventListener("click", tookEarlier);
showIf(element("earlier"), true);
addEventListener("outbox", show);
setInterval(show, SHOW_EVERY_MS);
navigator.serviceWorker?.register("/offline.js", { scope: "/me" }).catch(() => {});
show();
sync();
