// The patient picks each band, and may then put the phone down.
import { element, make, put, showIf } from "./phone/elements.js";
import { sync } from "./phone/outbox.js";
import { treatAllAsNew } from "./phone/presses.js";
import { pause, relay } from "./relay.js";

const RETRY_MS = [4000, 4000, 8000, 15000];
const GIVE_UP_MS = 5 * 60 * 1000; // With no progress while the page is in view
const RATE_OVER_MS = 30 * 1000;

const { chooser, protocol } = element("collecting").dataset;
const protocols = [protocol, document.querySelector("main").dataset.csrf];
const queue = [];
let choosing = false;
let wakeLock = null;

function say(words) {
  put(element("doing"), words);
}

function nameOf(device) {
  return device.name || "Your band";
}

// How one band's collection is going, from the server's reports of how much is left.
class Progress {
  constructor() {
    this.most = 0;
    this.reports = [];
    this.failures = 0;
    this.movedAt = Date.now();
  }

  report(left) {
    const at = Date.now();
    const before = this.reports.at(-1);
    if (before && left < before.left) {
      this.movedAt = at;
      this.failures = 0;
    }
    const startedAgain = before && left > before.left + this.most / 100;
    if (startedAgain) this.reports = [];
    this.reports = this.reports.filter((each) => at - each.at < RATE_OVER_MS);
    this.reports.push({ at, left });
    this.most = Math.max(this.most, left);
    if (this.most) element("progress").value = 1 - left / this.most;
    say(`${this.words()} Keep this page open.`);
  }

  words() {
    const first = this.reports[0];
    const last = this.reports.at(-1);
    const perMinute = (first.left - last.left) / ((last.at - first.at) / 60000);
    const minutes = last.left / perMinute;
    if (!Number.isFinite(minutes) || minutes <= 0) return "Collecting.";
    if (minutes < 1) return "Collecting. Under a minute left.";
    return `Collecting. About ${Math.ceil(minutes)} minutes left.`;
  }

  // Time spent waiting for the patient does not count toward giving up.
  resume() {
    this.movedAt = Date.now();
  }

  isStuck() {
    return Date.now() - this.movedAt > GIVE_UP_MS;
  }

  // Waits before the next try, and for longer after each failure in a row.
  async backOff() {
    const wait = RETRY_MS[this.failures] ?? RETRY_MS.at(-1);
    this.failures += 1;
    this.reports = [];
    await pause(wait);
  }
}

async function inView() {
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }
}

// Keeps the screen on while a band waits. A hidden page loses the lock, so it is asked for again on each return.
async function keepAwake() {
  if (!queue.length) {
    await wakeLock?.release();
    return;
  }
  const isLocked = wakeLock && !wakeLock.released;
  if (!isLocked && !document.hidden) wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
}

// A page cannot tell whether Bluetooth is on. With it off, the list is empty, just as if no band were near.
async function whyNoneChosen(error) {
  if (error.name !== "NotFoundError") return "The phone did not open its list of bands. Please allow Bluetooth for this page, and try again.";
  if (!(await navigator.bluetooth.getAvailability())) return "This page cannot use Bluetooth on this phone. Please ask your clinic.";
  return "No band was chosen. Check that Bluetooth is switched on. If it is, put the band on and press its button.";
}

async function choose() {
  if (choosing) return; // A trembling press opens one list.
  choosing = true;
  try {
    enqueue(await navigator.bluetooth.requestDevice(JSON.parse(chooser)));
  } catch (error) {
    if (!queue.length) say(await whyNoneChosen(error));
  }
  treatAllAsNew(); // The browser's list has gone from under the finger.
  choosing = false;
}

function enqueue(device) {
  if (queue.some((other) => other.id === device.id)) return;
  queue.push(device);
  showQueue();
  if (queue.length === 1) work();
}

function buttonWords() {
  if (queue.length === 0) return "Collect from a band";
  if (queue.length === 1) return "Add another band";
  return `Add another band (${queue.length - 1} waiting)`;
}

function showQueue() {
  put(element("collect"), buttonWords());
  showIf(element("progress"), queue.length > 0);
  keepAwake();
}

function showOutcome(device, outcome) {
  const id = `outcome-${device.id}`;
  if (!element(id)) element("outcomes").append(make("p", { id }));
  const line = element(id);
  line.classList.toggle("warning", outcome.say !== "done");
  if (outcome.say === "done") put(line, `✓ ${outcome.name}: ${outcome.words}`);
  else put(line, `${nameOf(device)}: ${outcome.words}`);
}

async function work() {
  while (queue.length) {
    const [device] = queue;
    showOutcome(device, await collect(device));
    say("");
    queue.shift();
    showQueue();
    sync();
  }
}

// Collects from one band, however many tries that takes, and gives the outcome.
async function collect(device) {
  const progress = new Progress();
  const onProgress = ({ left }) => progress.report(left);
  let site = null;
  element("progress").removeAttribute("value");
  say("Connecting. Keep the phone near the band, with this page open.");

  for (;;) {
    const last = await relay(device, { site, protocols, onProgress });
    if (last.say === "where") {
      site = await askSite(`${nameOf(device)}: ${last.words}`, last.sites);
      if (!site) return { words: "Left as it was." };
      progress.resume();
    } else if (last.say !== "again") {
      return last;
    } else if (document.hidden) {
      await inView();
      progress.resume();
    } else if (progress.isStuck()) {
      return { words: `Not finished, because ${last.words}. What is left stays on the band. Please try again later.` };
    } else {
      say(`Paused, because ${last.words}. Trying again.`);
      await progress.backOff();
    }
  }
}

// Where a band is worn, or "" if it is not theirs. A wrong tap would put it on the wrong limb, so they confirm it.
async function askSite(question, sites) {
  for (;;) {
    const site = await pick(question, { ...sites, "": "This is not my band" });
    if (!site) return site;
    const isRight = await pick(`${sites[site]}. Is that right?`, { yes: "Yes", "": "No" });
    if (isRight) return site;
  }
}

// Offers a button for each of `answers`, and gives the key of the one that is pressed.
async function pick(question, answers) {
  say(question);
  const answer = await new Promise((resolve) => {
    for (const [value, words] of Object.entries(answers)) {
      const onclick = () => resolve(value);
      element("sites").append(make("button", { className: "quiet", textContent: words, onclick }));
    }
  });
  element("sites").replaceChildren();
  say("Connecting.");
  return answer;
}

if (navigator.bluetooth) {
  element("collect").addEventListener("click", choose);
  document.addEventListener("visibilitychange", keepAwake);
} else {
  showIf(element("collect"), false);
  say("This browser cannot talk to your bands. Please open this page in Chrome on an Android phone, or ask your clinic for a home box.");
}
