// The patient picks each band, and may then put the phone down.
import { element, onPress, put } from "./phone-controls.js";
import { sync } from "./phone-outbox.js";
import { pause, relay } from "./relay.js";

const RETRY_MS = [4000, 4000, 8000, 15000];
const GIVE_UP_MS = 5 * 60 * 1000; // With no progress while the page is in view
const RATE_OVER_MS = 30 * 1000;

const { chooser, protocol } = element("collecting").dataset;
const protocols = [protocol, document.querySelector("main").dataset.csrf];
const queue = [];
let choosing = false;
let wakeLock = null;

async function inView() {
  while (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
}

// A hidden page loses the lock, so it is asked for again on each return.
async function keepAwake() {
  if (queue.length && !document.hidden && (wakeLock?.released ?? true)) wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  if (!queue.length) await wakeLock?.release();
}

async function choose() {
  if (choosing) return; // A trembling press opens one list.
  choosing = true;
  try {
    const device = await navigator.bluetooth.requestDevice(JSON.parse(chooser));
    if (!queue.some((other) => other.id === device.id) && queue.push(device) === 1) work();
    showQueue();
  } catch {
    const off = !(await navigator.bluetooth.getAvailability());
    if (!queue.length) put("doing", off ? "Please switch Bluetooth on, and try again." : "No band was chosen. If yours is not in the list, charge it, put it on and press its button.");
  }
  choosing = false;
}

function showQueue() {
  const waiting = queue.length > 1 ? ` (${queue.length - 1} waiting)` : "";
  put("collect", queue.length ? `Add another band${waiting}` : "Collect from a band");
  element("progress").hidden = !queue.length;
  keepAwake();
}

async function work() {
  while (queue.length) {
    const [device] = queue;
    const last = await collect(device);
    const line = element(`outcome-${device.id}`) ?? element("outcomes").appendChild(document.createElement("p"));
    line.id = `outcome-${device.id}`;
    line.className = last.say === "done" ? "" : "warning";
    line.textContent = last.say === "done" ? `✓ ${last.name}: ${last.words}` : `${device.name}: ${last.words}`;
    put("doing", "");
    queue.shift();
    showQueue();
    sync();
  }
}

async function collect(device) {
  let site = null, most = 0, failures = 0, movedAt = Date.now(), seen = [];
  element("progress").removeAttribute("value");
  put("doing", "Connecting. Keep the phone near the band, with this page open.");

  function onProgress({ left }) {
    const now = Date.now();
    if (left < seen.at(-1)?.left) [movedAt, failures] = [now, 0];
    else if (left > seen.at(-1)?.left + most / 100) seen = [];
    seen = [...seen.filter((each) => now - each.at < RATE_OVER_MS), { at: now, left }];
    most = Math.max(most, left);
    if (most) element("progress").value = 1 - left / most;
    const minutes = (left / (seen[0].left - left)) * (now - seen[0].at) / 60000;
    const time = !(minutes > 0 && minutes < Infinity) ? "" : minutes < 1 ? " Under a minute left." : ` About ${Math.ceil(minutes)} minutes left.`;
    put("doing", `Collecting.${time} Keep this page open.`);
  }

  for (;;) {
    const last = await relay(device, { site, protocols, onProgress });
    if (last.say === "where") {
      site = await ask(`${device.name}: ${last.words}`, last.sites);
      if (!site) return { words: "Left as it was." };
      movedAt = Date.now();
    } else if (last.say !== "again") {
      return last;
    } else if (document.hidden) {
      await inView();
      movedAt = Date.now();
    } else if (Date.now() - movedAt > GIVE_UP_MS) {
      return { words: `Not finished, because ${last.words}. What is left stays on the band. Please try again later.` };
    } else {
      put("doing", `Paused, because ${last.words}. Trying again.`);
      seen = [];
      await pause(RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)]);
    }
  }
}

// A wrong tap would put a band on the wrong limb, so the answer is asked for twice.
async function ask(question, sites) {
  for (;;) {
    const site = await pick(question, { ...sites, "": "This is not my band" });
    if (!site || (await pick(`${sites[site]}. Is that right?`, { yes: "Yes", "": "No" }))) return site;
  }
}

async function pick(question, answers) {
  put("doing", question);
  await pause(700); // So that the last tremble cannot answer this too
  const answer = await new Promise((resolve) => element("sites").replaceChildren(...Object.entries(answers).map(([value, label]) => {
    const button = Object.assign(document.createElement("button"), { className: "quiet", textContent: label });
    button.addEventListener("click", () => resolve(value));
    return button;
  })));
  element("sites").replaceChildren();
  put("doing", "Connecting.");
  return answer;
}

if (navigator.bluetooth) {
  onPress(element("collect"), choose);
  document.addEventListener("visibilitychange", keepAwake);
} else {
  element("collect").hidden = true;
  put("doing", "This browser cannot talk to your bands. Please open this page in Chrome on an Android phone, or ask your clinic for a home box.");
}
