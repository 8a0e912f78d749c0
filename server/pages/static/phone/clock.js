// The server's time, as well as a phone can know it. The phone's clock can be set to anything. Its monotonic clock
// cannot, but stops while the phone sleeps or the page is closed, so it gives only the least time that has passed.
const KEY = "lidwatch.clock";
const JUMP_MS = 5000; // The two clocks never part by this much of themselves.
const SLACK_MS = 60 * 1000; // For drift, and for slow answers
const DOUBT_MS = 5 * 60 * 1000; // A smaller error changes no reading of a dose's effect.
const LATE_EVENT_MS = 2000; // A page may hear only on waking that it was hidden.
const SAVE_MS = 5000;

export function newId() {
  const parts = crypto.getRandomValues(new Uint32Array(4));
  return Array.from(parts, (part) => part.toString(16)).join("-");
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

function loadSaved() {
  try {
    const state = JSON.parse(localStorage.getItem(KEY));
    if (state.version === 1) return state;
  } catch {
    // Nothing was saved, or the browser stores nothing.
  }
  return {};
}

const saved = loadSaved();
const servedAt = Date.parse(document.getElementById("facts").dataset.asOf);
const page = newId();

let offset = saved.offset ?? 0; // The server's clock, less the phone's
let floor = Math.max(saved.floor ?? 0, servedAt); // A time that had surely come by `floorAt`
let floorAt = performance.now();
let lost = saved.lost ?? false; // Since the last contact, the clock was set back by an unknown amount.
let leapt = saved.leapt ?? false; // Since the last contact, it was seen to leap forward.
let lastLeap = null;
let skew = Date.now() - performance.now();
let watching = !document.hidden;
let run = newId(); // Names a stretch in which the monotonic clock missed nothing
let contactRun = null;

function earliest() {
  return floor + performance.now() - floorAt;
}

function save() {
  try {
    localStorage.setItem(KEY, JSON.stringify({ version: 1, offset, floor: earliest(), lost, leapt }));
  } catch {
    // It then holds for as long as the page is open.
  }
}

// A phone does not sleep with the page in view, so a jump then is its clock being set.
function allowForSeenJump(jump) {
  offset -= jump;
  if (jump < 0) return;
  lastLeap = { jump, at: performance.now(), leapt };
  if (jump > DOUBT_MS) leapt = true;
  run = newId();
}

// Out of view, a jump forward may be sleep. A jump back cannot be.
function allowForUnseenJump(jump) {
  if (jump < -SLACK_MS) lost = true;
  run = newId();
}

// Compares the phone's two clocks.
function look() {
  const jump = Date.now() - performance.now() - skew;
  if (Math.abs(jump) > JUMP_MS) {
    skew += jump;
    if (watching) allowForSeenJump(jump);
    else allowForUnseenJump(jump);
    save();
  }
  if (Date.now() + offset < earliest() - SLACK_MS) lost = true;
}

export function now() {
  look();
  return Math.max(Date.now() + offset, earliest());
}

// Whether a time is less than `ms` from now. A missing time is not.
export function within(time, ms) {
  return Math.abs(now() - time) < ms;
}

// The time of a tap. If it is not certain, `evidence` goes with it, to be weighed at the next contact.
export function stamp() {
  const time = Math.round(now());
  if (run === contactRun) return { time, doubt: false };
  const evidence = { time, read: Date.now() + offset, floor: earliest(), lost, page, run, at: performance.now() };
  return { time, doubt: lost || leapt, evidence };
}

// Call this before asking the server the time, and give what it returns to `endContact`.
export function beginContact() {
  look();
  return { at: performance.now(), run };
}

// Sets this clock by the server's, and returns how far out it was.
// It returns null, and sets nothing, if the phone may have slept while the answer was on its way.
export function endContact(contact, serverTime) {
  look();
  if (run !== contact.run) return null;
  const leastOffset = serverTime - Date.now();
  const roundTrip = performance.now() - contact.at;
  const found = clamp(0, leastOffset, leastOffset + roundTrip);
  const surprise = found - offset;
  offset = found;
  floor = serverTime;
  floorAt = performance.now();
  lost = false;
  leapt = false;
  lastLeap = null;
  contactRun = run;
  save();
  return surprise;
}

// The time and doubt of a tap that has waited, once a contact has found the clock to be `surprise` out.
export function settle({ time, evidence }, surprise) {
  if (!evidence) return byPhonesClock(time);
  const weighed = weigh(evidence, surprise);
  return { time: Math.round(time + weighed.time - evidence.time), doubt: weighed.doubt };
}

function weigh(tap, surprise) {
  let latest = now();
  if (tap.page === page) latest -= performance.now() - tap.at;

  const nothingMissed = tap.run === run || latest - tap.floor < SLACK_MS;
  if (nothingMissed) {
    if (Math.abs(tap.time - latest) < SLACK_MS) return { time: tap.time, doubt: false };
    return { time: latest, doubt: false };
  }

  const fits = (time) => time >= tap.floor - SLACK_MS && time <= latest + SLACK_MS;
  const possible = readingsOf(tap, surprise).filter(fits);
  if (!possible.length) return { time: clamp(tap.time, tap.floor, latest), doubt: latest - tap.floor > DOUBT_MS };
  const spread = Math.max(...possible) - Math.min(...possible);
  return { time: clamp(possible[0], tap.floor, latest), doubt: spread > DOUBT_MS };
}

// The times that a tap may have had, the likeliest first. A clock that is out was set either after the tap or before it.
function readingsOf(tap, surprise) {
  const ifSetAfter = tap.read;
  const ifSetBefore = tap.read + surprise;
  if (!tap.lost) return [ifSetAfter, ifSetBefore];
  if (Math.abs(surprise) > SLACK_MS) return [ifSetBefore];
  return [];
}

// The first release queued only what the phone's clock read.
function byPhonesClock(time) {
  const waited = Date.now() - time;
  if (waited < -SLACK_MS) return { time: Math.round(Math.min(time, now())), doubt: true };
  return { time: Math.round(time + offset), doubt: Math.min(Math.abs(offset), waited) > DOUBT_MS };
}

document.addEventListener("visibilitychange", () => {
  const leapWasSleep = lastLeap && performance.now() - lastLeap.at < LATE_EVENT_MS;
  if (leapWasSleep) {
    offset += lastLeap.jump;
    leapt = lastLeap.leapt;
  }
  lastLeap = null;
  watching = false;
  look();
  watching = !document.hidden;
  save();
});

setInterval(() => {
  if (!document.hidden) save();
}, SAVE_MS);
