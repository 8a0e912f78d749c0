// The pages that link a phone.
import { element, showIf } from "./phone/elements.js";
import "./phone/more.js";
import "./phone/presses.js";

const OUTBOX_PREFIX = "lidwatch-";
const ANSWER_WITHIN_MS = 20 * 1000;

let sentAt = -Infinity;

// The keys of the outboxes that hold something to send. Linking the phone to another patient would leave that unsent.
function waitingOutboxes() {
  try {
    const outboxes = Object.keys(localStorage).filter((key) => key.startsWith(OUTBOX_PREFIX));
    return outboxes.filter(isWaiting);
  } catch {
    return []; // The browser stores nothing.
  }
}

function isWaiting(key) {
  try {
    const state = JSON.parse(localStorage.getItem(key));
    return state.queue.length > 0 && !state.left;
  } catch {
    return false;
  }
}

// What was knowingly left unsent is kept for its patient, but stands in nobody else's way again.
function leave(key) {
  const state = JSON.parse(localStorage.getItem(key));
  localStorage.setItem(key, JSON.stringify({ ...state, left: true }));
}

addEventListener("submit", (event) => {
  // A link works once, so a second press must not cancel the first one's answer.
  if (performance.now() - sentAt < ANSWER_WITHIN_MS) {
    event.preventDefault();
    return;
  }
  sentAt = performance.now();
  const patientIds = waitingOutboxes().map((key) => key.slice(OUTBOX_PREFIX.length));
  event.target.elements.waiting_for.value = patientIds.join(" ");
  if (event.target.hasAttribute("data-leaves-unsent")) waitingOutboxes().forEach(leave);
  // On a slow signal, the copy that is kept of the last person's page would open in place of the new one.
  if (event.target.id === "change") globalThis.caches?.open("lidwatch").then((cache) => cache.delete("/me"));
});

if (element("waiting")) showIf(element("waiting"), waitingOutboxes().length > 0);
