// The patient's page: what each button does, and what is shown.
import { newId, now, stamp } from "./phone-clock.js";
import { ask, element, hold, make, onPress, put } from "./phone-controls.js";
import { change, link, load, sync, unsaved } from "./phone-outbox.js";

const MINUTE_MS = 60 * 1000;
const SAME_DOSE_MS = 6000; // Taps this close to the one before are one trembling press.
const ASK_WITHIN_MS = 60 * MINUTE_MS; // A dose this near another is likelier to be the same one.
const SAME_ANSWER_MS = 2 * MINUTE_MS; // Another answer this soon corrects the one before.
const NEWS_SHOWN_MS = 30 * MINUTE_MS;
const REFUSAL_SHOWN_MS = 48 * 60 * MINUTE_MS;
const MINUTES_AGO = [[15, 30, 45, 60], [90, 120, 150, 180], [240, 300, 360, 420], [480, 540, 600, 720]]; // A screenful each

const zone = () => element("facts").dataset.zone;
const within = (time, ms) => Math.abs(now() - time) < ms;
const clockIn = (timeZone, time) => new Date(time).toLocaleTimeString("en-GB", { timeZone, timeStyle: "short" });
const clock = (time) => clockIn(zone(), time);
const date = (time) => new Date(time).toLocaleDateString("en-GB", { timeZone: zone(), weekday: "short", day: "numeric", month: "short" });
const isToday = (time) => date(time) === date(now());
const when = (time) => `${isToday(time) ? "today" : date(time)} at ${clock(time)}`;
const brief = (time) => (isToday(time) ? clock(time) : `${clock(time)} on ${date(time)}`);

// Empty while the phone's zone keeps the same hours, whatever its name.
function zoneName() {
  const time = now();
  return clockIn(undefined, time) === clock(time) ? "" : `${zone().split("/").pop().replaceAll("_", " ")} time`;
}

const inZone = (words) => `${words} ${zoneName()}`.trim();
const timeOf = (tap) => inZone(brief(tap.time)) + (tap.doubt ? " (time not certain)" : "");

// What the server said, with what this phone has done since. Every time that is shown for a dose comes from here.
function doses() {
  const queued = load().queue.filter((item) => !item.answer);
  const all = new Map(queued.map((item) => [item.id, { ...item, own: true, waiting: true }]));
  for (const dose of JSON.parse(element("facts").dataset.doses)) all.set(dose.id, dose);
  for (const item of queued) if (item.method === "DELETE") all.delete(item.id);
  return [...all.values()].sort((one, other) => other.time - one.time);
}

const doseNear = (time) => doses().find((dose) => Math.abs(dose.time - time) < ASK_WITHIN_MS);

function log(tap) {
  change((state) => {
    state.last = { id: newId(), at: now() };
    state.queue.push({ method: "PUT", id: state.last.id, ...tap });
  });
  navigator.vibrate?.(80);
  sync();
}

async function isAnother(dose, clearOf) {
  const answers = [["No, it is the same dose", false], ["Yes, log another dose", true]];
  const another = await ask(`A dose is already logged at ${timeOf(dose)}. Did you take another?`, answers, clearOf);
  if (!another) change((state) => { state.last = { id: dose.id, at: now(), same: true }; });
  return another;
}

async function took() {
  const { tappedAt, last } = load();
  if (!within(tappedAt, SAME_DOSE_MS)) {
    const tap = stamp();
    // A clock that was set meanwhile must not hide the dose of a minute ago.
    const near = doseNear(tap.time) ?? doses().find((dose) => dose.id === last?.id && (tap.doubt || dose.time > tap.time));
    if (near && !(await isAnother(near, element("took")))) return;
    log(tap);
  }
  change((state) => { state.tappedAt = now(); });
}

function ago(minutes) {
  return minutes < 60 ? `${minutes} minutes ago` : `${Math.floor(minutes / 60)}${minutes % 60 ? "½" : ""} hour${minutes > 60 ? "s" : ""} ago`;
}

async function tookEarlier() {
  const asked = stamp();
  let choice = "longer";
  for (let screen = 0; choice === "longer"; screen++) {
    const answers = MINUTES_AGO[screen].map((minutes) => [`${ago(minutes)}, ${clock(asked.time - minutes * MINUTE_MS)}`, minutes]);
    if (MINUTES_AGO[screen + 1]) answers.push(["Longer ago", "longer"]);
    choice = await ask(`About when did you take it${zoneName() && `, in ${zoneName()}`}?`, [...answers, ["Go back", null]]);
  }
  if (!choice) return;
  const tap = { ...stamp(), fromMemory: true };
  // The time that was on the button, unless the clock has been put right since
  tap.time = (within(asked.time, 10 * MINUTE_MS) ? asked.time : tap.time) - choice * MINUTE_MS;
  const near = doseNear(tap.time);
  if (await (near ? isAnother(near) : ask(`Log a dose at ${timeOf(tap)}?`, [["Yes, log it", true], ["No, go back", false]]))) log(tap);
  scrollTo(0, 0);
}

async function undo(dose) {
  if (!(await ask(`Undo the dose at ${timeOf(dose)}?`, [["No, keep it", false], ["Yes, undo it", true]]))) return;
  change((state) => {
    state.last = { id: dose.id, at: now(), undone: { time: dose.time, doubt: dose.doubt } };
    state.tappedAt = 0;
    state.queue.push({ method: "DELETE", id: dose.id, time: dose.time });
  });
  scrollTo(0, 0);
  sync();
}

function answer(button) {
  change((state) => {
    const { id, time, doubt, evidence } = within(state.said?.time, SAME_ANSWER_MS) ? state.said : { id: newId(), ...stamp() };
    state.said = { id, time, doubt, evidence, words: button.textContent };
    state.queue = [...state.queue.filter((item) => item.id !== id), { method: "PUT", id, time, doubt, evidence, answer: button.value }];
  });
  hold(); // Or a tremble onto the next button would change the answer
  sync();
}

function notSent(items) {
  if (!items.length || link === "good" || link === "unknown") return "";
  if (link === "revoked") return " Not sent. Please tell your clinic.";
  return ` Not sent yet. ${unsaved ? "Keep this page open until it is sent." : "It is kept on this phone, and will be sent."}`;
}

function showNews({ queue, last, tappedAt, refused }, all) {
  const justNow = within(tappedAt, SAME_DOSE_MS);
  element("took").classList.toggle("done", justNow);
  put("took", justNow ? "✓ Dose logged" : "I took my dose");
  const dose = within(last?.at, NEWS_SHOWN_MS) && (last.undone ?? all.find((each) => each.id === last.id));
  const news = dose ? `${last.undone ? "Undone: the dose" : last.same ? "Nothing added to the dose" : "Logged"} at ${timeOf(dose)}.` : "";
  const fate = refused?.undo ? "could not be undone" : "was not accepted";
  const lost = within(refused?.at, REFUSAL_SHOWN_MS) ? ` The dose of ${inZone(when(refused.time))} ${fate}. Please tell your clinic.` : "";
  put("said", (news + notSent(queue.filter((item) => !item.answer)) + lost).trim());
}

function row(dose) {
  const words = make("span", { className: "figure", textContent: brief(dose.time) });
  if (dose.doubt) words.append(make("small", { textContent: "Time not certain" }));
  const button = make("button", { className: "quiet", textContent: "Undo" });
  button.setAttribute("aria-label", `Undo the dose at ${brief(dose.time)}`);
  onPress(button, () => undo(dose));
  const item = make("li");
  item.append(words, dose.own ? button : make("span", { className: "muted", textContent: "Logged for you" }));
  return item;
}

let drawn = "";

function showDoses({ last, queue }, all) {
  // A dose from before midnight is listed while it waits or is news, so that it too can be undone.
  const listed = all.filter((dose) => isToday(dose.time) || dose.waiting || (dose.id === last?.id && within(last.at, NEWS_SHOWN_MS)));
  const looks = JSON.stringify(listed.map((dose) => [dose.id, brief(dose.time), dose.doubt]));
  if (looks !== drawn) element("doses").replaceChildren(...listed.map(row)); // Only then, since a finger may be on one
  drawn = looks;
  element("today").hidden = !listed.length;
  element("before-today").hidden = listed.length > 0;

  const { lastDose, lastInDoubt } = element("facts").dataset;
  const undone = queue.some((item) => item.method === "DELETE" && item.time === Date.parse(lastDose));
  const latest = all[0] ?? (lastDose && !undone && { time: Date.parse(lastDose), doubt: lastInDoubt !== undefined });
  if (latest) put("last-dose", when(latest.time) + (latest.doubt ? " (time not certain)" : ""));
  else put("last-dose", lastDose ? "Not known until there is signal" : "None yet");
}

function showDiary({ queue, said }) {
  const recent = within(said?.time, NEWS_SHOWN_MS);
  put("answered", ((recent ? `Noted at ${timeOf(said)}: ${said.words}.` : "") + notSent(queue.filter((item) => item.answer))).trim());
  for (const button of feelings) button.classList.toggle("done", within(said?.time, SAME_ANSWER_MS) && button.textContent === said.words);
}

function showWhereabouts() {
  const name = zoneName();
  element("abroad").hidden = !name;
  put("abroad", `Times on this page are ${name}. It is ${clock(now())} there.`);
  for (const label of document.querySelectorAll(".zone")) if (label.textContent !== name) label.textContent = name;

  element("stale").hidden = link === "good" || link === "unknown";
  element("relink").hidden = link !== "revoked";
  put("stale", link === "revoked"
    ? "This phone is no longer linked. Please ask your clinic for a new code."
    : `No signal. What you see below is from ${inZone(when(Date.parse(element("facts").dataset.asOf)))}, and may be out of date.`);
}

function show() {
  const [state, all] = [load(), doses()];
  showNews(state, all);
  showDoses(state, all);
  if (element("diary")) showDiary(state);
  showWhereabouts();
}

const feelings = document.querySelectorAll("#diary button");
for (const button of feelings) onPress(button, () => answer(button));
onPress(element("took"), took);
onPress(element("earlier"), tookEarlier);
element("earlier").hidden = false;
addEventListener("outbox", show);
setInterval(show, 500);
navigator.serviceWorker?.register("/offline.js", { scope: "/me" }).catch(() => {});
show();
sync();
