// The pages that link a phone.
import { element, showIf } from "./phone/elements.js";
import "./phone/more.js";
import "./phone/presses.js";

const OUTBOX_PREFIX = "lidwatch-";
const ANSWER_WITHIN_MS = 20 * 1000;

let sentAt = -Infinity;

// The ids of the patients for whom this phone has something to send. Linking it to another would leave that unsent.
function patientsWaitedFor() {
  try {
    const outboxes = Object.keys(localStorage).filter((key) => key.startsWith(OUTBOX_PREFIX));
    return outboxes.filter(holdsSomething).map((key) => key.slice(OUTBOX_PREFIX.length));
  } catch {
    return []; // The browser stores nothing.
  }
}

function holdsSomething(key) {
  try {
    return JSON.parse(localStorage.getItem(key)).queue.length > 0;
  } catch {
    return false;
  }
}

addEventListener("submit", (event) => {
  // A link works once, so a second press must not cancel the first one's answer.
  if (performance.now() - sentAt < ANSWER_WITHIN_MS) {
    event.preventDefault();
    return;
  }
  sentAt = performance.now();
  event.target.elements.waiting_for.value = patientsWaitedFor().join(" ");
  // On a slow signal, the copy that is kept of the last person's page would open in place of the new one.
  if (event.target.id === "change") globalThis.caches?.open("lidwatch").then((cache) => cache.delete("/me"));
});

if (element("waiting")) showIf(element("waiting"), patientsWaitedFor().length > 0);
