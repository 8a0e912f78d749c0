// A tap is stored on the phone first and sent afterwards, so no signal loses nothing.
import { beginContact, now } from "./phone-clock.js";
import { element } from "./phone-controls.js";

const ANSWER_WITHIN_MS = 10 * 1000;
const RETRY_MS = 15 * 1000;
const REFRESH_MS = 60 * 1000;

const { patient, csrf } = document.querySelector("main").dataset;
const key = `lidwatch-${patient}`; // So what waits here can go to nobody else's record

export let unsaved = null; // Where the browser will not store anything
export let link = "unknown"; // Or "good", "none", "revoked"
let refreshedAt = 0;
let syncing = false;

const changed = () => dispatchEvent(new Event("outbox"));

export function load() {
  try {
    return unsaved ?? JSON.parse(localStorage.getItem(key)) ?? { queue: [] };
  } catch {
    return { queue: [] };
  }
}

export function change(edit) {
  const state = { ...load(), version: 2 };
  edit(state);
  try {
    localStorage.setItem(key, JSON.stringify(state));
    unsaved = null;
  } catch {
    unsaved = state;
  }
  changed();
}

// What the first release queued has no `doubt`.
const unsettled = (item) => item?.method === "PUT" && (Boolean(item.evidence) || item.doubt === undefined);

async function call(path, options) {
  const limit = new AbortController(); // Older phones have no AbortSignal.timeout.
  setTimeout(() => limit.abort(), ANSWER_WITHIN_MS);
  const response = await fetch(path, { ...options, signal: limit.signal });
  if (response.status === 403 && path !== "/me") await refresh();
  if (response.ok || response.status === 422) return response;
  throw new Error(response.status === 401 ? "revoked" : "none");
}

async function send(item) {
  const { time, doubt, answer, fromMemory } = item;
  const tap = { time: new Date(time), sent: new Date(now()), time_in_doubt: doubt, from_memory: fromMemory, answer };
  const body = item.method === "PUT" ? JSON.stringify(tap) : undefined;
  const headers = { "Content-Type": "application/json", "X-CSRF-Token": csrf };
  const response = await call(`/api/v1/me/${answer ? "diary" : "doses"}/${item.id}`, { method: item.method, headers, body });
  const reply = await response.json(); // A hotel's sign-in page is no answer.
  if (response.ok && reply.id !== item.id) throw new Error("none");
  return response.ok;
}

async function refresh() {
  const endContact = beginContact();
  const response = await call("/me", { headers: { "X-Refresh": "1" } });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const facts = page.getElementById("facts");
  if (!facts) throw new Error("none");
  if (page.querySelector("main").dataset.csrf !== csrf) {
    location.reload(); // The phone was linked afresh, perhaps to someone else.
    throw new Error("none");
  }
  const settle = endContact(Date.parse(facts.dataset.asOf));
  if (settle && load().queue.some(unsettled)) change((state) => {
    for (const item of state.queue.filter(unsettled)) {
      const settled = { ...settle(item), evidence: undefined };
      for (const copy of [item, state.said]) if (copy?.id === item.id) Object.assign(copy, settled);
    }
  });
  const busy = document.querySelector("progress:not([hidden]), dialog[open]") || unsaved;
  if (Boolean(page.getElementById("diary")) !== Boolean(element("diary")) && !busy) location.reload();
  element("facts").replaceWith(facts);
  refreshedAt = performance.now();
  changed();
}

export async function sync() {
  if (syncing) return;
  syncing = true;
  try {
    do {
      const [first] = load().queue;
      const item = unsettled(first) ? null : first;
      const accepted = item && (await send(item));
      await refresh();
      if (item) change((state) => {
        state.queue = state.queue.filter((other) => other.id !== item.id || other.method !== item.method || other.answer !== item.answer);
        if (!accepted && !item.answer) state.refused = { time: item.time, at: now(), undo: item.method === "DELETE" };
      });
    } while (load().queue.length);
    link = "good";
  } catch (error) {
    link = error.message === "revoked" ? "revoked" : "none";
  }
  syncing = false;
  changed();
}

addEventListener("online", sync);
addEventListener("offline", sync);
document.addEventListener("visibilitychange", () => document.hidden || sync());
setInterval(() => (link !== "good" || performance.now() - refreshedAt > REFRESH_MS) && sync(), RETRY_MS);
