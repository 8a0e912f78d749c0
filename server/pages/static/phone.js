// A tap is stored on the phone first and sent afterwards, so no signal loses nothing.
const SAME_DOSE_MS = 6000; // Taps this close to the one before are one trembling press.
const UNDO_FROM_MS = 1500; // So that the same tremble cannot undo it
const UNDO_UNTIL_MS = 30 * 60 * 1000;
const REFUSAL_SHOWN_MS = 48 * 60 * 60 * 1000;
const SAME_ANSWER_MS = 2 * 60 * 1000; // Another answer this soon corrects the one before.
const SLIDE_PX = 60; // A finger that goes further meant to scroll.
const RETRY_MS = 15 * 1000;
const REFRESH_MS = 60 * 1000;

const { patient, zone, csrf } = document.querySelector("main").dataset;
const element = (id) => document.getElementById(id);
const key = `lidwatch-${patient}`;

let unsaved = null; // Where the browser will not store anything
let link = "unknown"; // Or "good", "none", "revoked"
let refreshedAt = 0;
let syncing = false;

function load() {
  try {
    return unsaved ?? JSON.parse(localStorage.getItem(key)) ?? { queue: [] };
  } catch {
    return { queue: [] };
  }
}

function change(edit) {
  const state = load();
  edit(state);
  try {
    localStorage.setItem(key, JSON.stringify(state));
    unsaved = null;
  } catch {
    unsaved = state;
  }
  show();
}

const within = (time, ms) => Math.abs(Date.now() - time) < ms;
const clock = (time) => new Date(time).toLocaleTimeString("en-GB", { timeZone: zone, timeStyle: "short" });
const date = (time) => new Date(time).toLocaleDateString("en-GB", { timeZone: zone, weekday: "short", day: "numeric", month: "short" });
const when = (time) => `${date(time) === date(Date.now()) ? "today" : date(time)} at ${clock(time)}`;

const newId = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");

function answer(button) {
  change((state) => {
    const { id, time } = within(state.said?.time, SAME_ANSWER_MS) ? state.said : { id: newId(), time: Date.now() };
    state.said = { id, time, words: button.textContent };
    state.queue = [...state.queue.filter((item) => item.id !== id), { method: "PUT", id, time, answer: button.value }];
  });
  sync();
}

function took() {
  change((state) => {
    if (!within(state.tappedAt, SAME_DOSE_MS)) {
      state.last = { id: newId(), time: Date.now() };
      state.queue.push({ method: "PUT", ...state.last });
      navigator.vibrate?.(80);
    }
    state.tappedAt = Date.now();
  });
  sync();
}

function undo() {
  change((state) => {
    if (!state.last || state.last.undoneAt || within(state.tappedAt, UNDO_FROM_MS)) return;
    state.last.undoneAt = Date.now();
    state.tappedAt = 0;
    state.queue.push({ method: "DELETE", id: state.last.id, time: state.last.time });
  });
  sync();
}

function put(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text; // Or a screen reader says it again
}

function show() {
  const { queue, last, tappedAt, refused, said } = load();
  const justNow = within(tappedAt, SAME_DOSE_MS);
  element("took").classList.toggle("done", justNow);
  put("took", justNow ? "✓ Dose logged" : "I took my dose");

  const recent = last && within(last.undoneAt ?? last.time, UNDO_UNTIL_MS);
  const news = recent ? `${last.undoneAt ? "Undone: the dose" : "Logged"} at ${clock(last.time)}.` : "";
  const keeping = unsaved ? "Keep this page open until it is sent." : "It is kept on this phone, and will be sent.";
  const waiting = queue.length && link !== "good" && link !== "unknown" ? ` Not sent yet. ${keeping}` : "";
  const lost = refused && within(refused.at, REFUSAL_SHOWN_MS) ? ` The dose of ${when(refused.time)} was not accepted. Please tell your clinic.` : "";
  put("said", (news + waiting + lost).trim());
  if (element("answered")) put("answered", within(said?.time, UNDO_UNTIL_MS) ? `Noted at ${clock(said.time)}: ${said.words}.` : "");
  element("undo").hidden = !recent || Boolean(last.undoneAt);

  // What the server said, with what this phone has done since
  const { asOf, lastDose } = element("facts").dataset;
  const undone = queue.filter((item) => item.method === "DELETE").map((item) => item.time);
  const times = [Date.parse(lastDose), ...queue.filter((item) => !item.answer).map((item) => item.time)].filter((time) => time && !undone.includes(time));
  if (times.length) put("last-dose", when(Math.max(...times)));
  else put("last-dose", lastDose ? "Not known until there is signal" : "None yet");

  element("stale").hidden = link === "good" || link === "unknown";
  put("stale", link === "revoked"
    ? "This phone is no longer linked. Please ask your clinic for a new QR code."
    : `No signal. What you see below is from ${when(Date.parse(asOf))}, and may be out of date.`);
}

async function call(path, options) {
  const limit = new AbortController(); // Older phones have no AbortSignal.timeout.
  setTimeout(() => limit.abort(), 10000);
  const response = await fetch(path, { ...options, signal: limit.signal });
  if (response.status === 403 && path !== "/me") await refresh();
  if (response.ok || response.status === 422) return response;
  throw new Error(response.status === 401 ? "revoked" : "none");
}

async function send(item) {
  const body = item.method === "PUT" ? JSON.stringify({ time: new Date(item.time), sent: new Date(), answer: item.answer }) : undefined;
  const headers = { "Content-Type": "application/json", "X-CSRF-Token": csrf };
  const response = await call(`/api/v1/me/${item.answer ? "diary" : "doses"}/${item.id}`, { method: item.method, headers, body });
  const reply = await response.json(); // A hotel's sign-in page is no answer.
  if (response.ok && reply.id !== item.id) throw new Error("none");
  return response.ok;
}

async function refresh() {
  const response = await call("/me", { headers: { "X-Refresh": "1" } });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.querySelector("main").dataset.csrf !== csrf) location.reload(); // The phone was linked afresh.
  if (Boolean(page.getElementById("diary")) !== Boolean(element("diary")) && !document.querySelector("progress:not([hidden])")) location.reload();
  element("facts").replaceWith(page.getElementById("facts"));
  refreshedAt = Date.now();
}

async function sync() {
  if (syncing) return;
  syncing = true;
  try {
    do {
      const [item] = load().queue;
      const accepted = item && (await send(item));
      await refresh();
      if (item) change((state) => {
        state.queue = state.queue.filter((other) => other.id !== item.id || other.method !== item.method || other.answer !== item.answer);
        if (!accepted && !item.answer) state.refused = { time: item.time, at: Date.now() };
      });
    } while (load().queue.length);
    link = "good";
  } catch (error) {
    link = error.message === "revoked" ? "revoked" : "none";
  }
  syncing = false;
  show();
}

// A shaking finger slides as it presses, and then the browser gives no click. So a short slide counts too.
function onPress(button, act) {
  let pressed = null;
  button.addEventListener("click", act);
  button.addEventListener("touchstart", (event) => { pressed = event.changedTouches[0]; }, { passive: true });
  button.addEventListener("touchend", (event) => {
    const lifted = event.changedTouches[0];
    if (Math.hypot(lifted.clientX - pressed.clientX, lifted.clientY - pressed.clientY) < SLIDE_PX) act();
  });
  button.addEventListener("contextmenu", (event) => event.preventDefault());
}

onPress(element("took"), took);
for (const button of document.querySelectorAll("#diary button")) onPress(button, () => answer(button));
element("undo").addEventListener("click", undo);
addEventListener("online", sync);
addEventListener("offline", sync);
document.addEventListener("visibilitychange", () => document.hidden || sync());
setInterval(show, 500);
setInterval(() => (link !== "good" || !within(refreshedAt, REFRESH_MS)) && sync(), RETRY_MS);
navigator.serviceWorker?.register("/offline.js", { scope: "/me" }).catch(() => {});
show();
sync();
