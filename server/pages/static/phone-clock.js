// The server's time, as well as a phone can know it. The phone's clock can be set to anything. Its monotonic clock
// cannot, but stops while the phone sleeps or the page is closed, so it gives only the least time that has passed.
const KEY = "lidwatch.clock";
const JUMP_MS = 5000; // The two clocks never part by this much of themselves.
const SLACK_MS = 60 * 1000; // For drift, and for slow answers
const DOUBT_MS = 5 * 60 * 1000; // A smaller error changes no reading of a dose's effect.
const LATE_EVENT_MS = 2000; // A page may hear only on waking that it was hidden.
const SAVE_MS = 5000;

export const newId = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function saved() {
  try {
    const state = JSON.parse(localStorage.getItem(KEY));
    return state.version === 1 ? state : {};
  } catch {
    return {};
  }
}

// Since the last contact, `lost` is a clock set back by an unknown amount, and `leapt` one seen to leap forward.
let { offset = 0, floor = 0, lost = false, leapt = false } = saved();
floor = Math.max(floor, Date.parse(document.getElementById("facts").dataset.asOf));
let floorAt = performance.now();
let skew = Date.now() - performance.now();
let watching = !document.hidden;
let lastLeap = null;
const page = newId();
let run = newId(); // Names a stretch in which the monotonic clock missed nothing
let contactRun = null;

const earliest = () => floor + performance.now() - floorAt;

function save() {
  try {
    localStorage.setItem(KEY, JSON.stringify({ version: 1, offset, floor: earliest(), lost, leapt }));
  } catch {
    // It then holds for as long as the page is open.
  }
}

// A phone does not sleep with the page in view, so a jump then is its clock being set. Out of view it may be either.
function look() {
  const jump = Date.now() - performance.now() - skew;
  if (Math.abs(jump) > JUMP_MS) {
    skew += jump;
    if (watching) offset -= jump;
    else if (jump < -SLACK_MS) lost = true;
    if (watching && jump > 0) [lastLeap, leapt] = [{ jump, at: performance.now(), leapt }, leapt || jump > DOUBT_MS];
    if (!watching || jump > 0) run = newId();
    save();
  }
  if (Date.now() + offset < earliest() - SLACK_MS) lost = true;
}

export function now() {
  look();
  return Math.max(Date.now() + offset, earliest());
}

// The time of a tap. If it is not certain, `evidence` goes with it, to be weighed at the next contact.
export function stamp() {
  const time = Math.round(now());
  if (run === contactRun) return { time, doubt: false };
  const evidence = { time, read: Date.now() + offset, floor: earliest(), lost, page, run, at: performance.now() };
  return { time, doubt: lost || leapt, evidence };
}

// Call it before asking the server the time, and call what it returns with the answer. That gives a function which
// settles a waiting tap, or null if the phone may have slept while the answer was on its way.
export function beginContact() {
  look();
  const [began, beganRun] = [performance.now(), run];
  return (serverTime) => {
    look();
    if (run !== beganRun) return null;
    const least = serverTime - Date.now();
    const found = clamp(0, least, least + performance.now() - began);
    const surprise = found - offset;
    [offset, floor, floorAt, lost, leapt, lastLeap, contactRun] = [found, serverTime, performance.now(), false, false, null, run];
    save();
    return ({ time, evidence }) => {
      if (!evidence) return byPhonesClock(time);
      const weighed = weigh(evidence, surprise);
      return { time: Math.round(time + weighed.time - evidence.time), doubt: weighed.doubt };
    };
  };
}

// A clock that is `surprise` out from what was expected was set either before the tap or after it.
function weigh(tap, surprise) {
  const latest = now() - (tap.page === page ? performance.now() - tap.at : 0);
  const fits = (time) => time >= tap.floor - SLACK_MS && time <= latest + SLACK_MS;
  if (tap.run === run || latest - tap.floor < SLACK_MS) {
    return { time: Math.abs(tap.time - latest) < SLACK_MS ? tap.time : latest, doubt: false };
  }
  const [setAfter, setBefore] = [tap.read, tap.read + surprise];
  const readings = !tap.lost ? [setAfter, setBefore] : Math.abs(surprise) > SLACK_MS ? [setBefore] : [];
  const possible = readings.filter(fits);
  const spread = possible.length ? Math.max(...possible) - Math.min(...possible) : latest - tap.floor;
  return { time: clamp(possible[0] ?? tap.time, tap.floor, latest), doubt: spread > DOUBT_MS };
}

// The first release queued only what the phone's clock read.
function byPhonesClock(time) {
  const waited = Date.now() - time;
  if (waited < -SLACK_MS) return { time: Math.round(Math.min(time, now())), doubt: true };
  return { time: Math.round(time + offset), doubt: Math.min(Math.abs(offset), waited) > DOUBT_MS };
}

document.addEventListener("visibilitychange", () => {
  if (lastLeap && performance.now() - lastLeap.at < LATE_EVENT_MS) [offset, leapt] = [offset + lastLeap.jump, lastLeap.leapt];
  [lastLeap, watching] = [null, false];
  look();
  watching = !document.hidden;
  save();
});
setInterval(() => document.hidden || save(), SAVE_MS);
