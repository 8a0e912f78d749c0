// Decides which presses count, for every button and link of a patient's page. The rest of the page just listens for clicks.
//
// A hand that shakes taps several times where it meant to tap once, and slides as it does so. So:
// - A control that has just appeared or moved waits before it takes a press, and so do all after a press or a scroll.
// - Each touch starts those waits again. A run of taps, however long, is therefore one press at most.
// - A short slide is a press, unless it is a scroll.
// A control gets the event `refused` for a press that did not count. It gets `swiped` for a stroke that was perhaps meant
// to scroll, though the page does not scroll from there. Unless it cancels that event, the stroke is a press.
// A keyboard or a screen reader names its control and cannot miss, so it does not wait.
import { element, showIf } from "./elements.js";

const CONTROLS = "button, a[href]";
const STEADY_MS = 1200; // Several beats of a tremor, which has 4 to 6 a second
const SAME_PLACE_MS = 3000; // Where a finger has just been, it may press again to make sure.
const RETRY_MS = 2000; // A press that comes so long after a refused one is a calm second try.
const AFTER_SCROLL_MS = 700; // Three beats. Any longer, and it would refuse those who scroll to a button and press it.
const MOVED_PX = 4;
const FINGER_PX = 30; // How far a finger reaches, each side of the point that it touches
const SCROLL_PX = 15; // Chrome begins to scroll at this distance.
const SWIPE_PX = 30;
const SLIDE_PX = 60; // A finger that goes further meant no press.

// For each control that can be reached: its `box` on the screen, the time `until` which it waits, how long a touch on it
// makes it wait again (`ms`), and whether it waits because it `isNew` there.
const watched = new Map();
let lastTouch = null; // The `top` and `bottom` of what was last touched, and when (`at`)
let lastPressed = null; // The control whose run of taps is still going on
let coastingUntil = 0;
let mouseDownAt = null;
let keyIsActing = false;
let keyClickAt = -Infinity;
let timer = null;

// The open question if there is one, and else the page.
export function frontScroller() {
  return document.querySelector("dialog[open]") ?? document.scrollingElement;
}

export function reachableControls() {
  const controls = [...frontScroller().querySelectorAll(CONTROLS)];
  return controls.filter((control) => control.getClientRects().length > 0);
}

// For when the screen changes and the layout does not, as when a script scrolls or the browser's own list closes.
export function treatAllAsNew() {
  for (const watch of watched.values()) watch.box = null;
  survey();
}

export function scrollToTop() {
  scrollTo(0, 0);
  treatAllAsNew();
}

function hasMoved(before, box) {
  if (!before) return true;
  return ["top", "bottom", "left", "right"].some((edge) => Math.abs(box[edge] - before[edge]) > MOVED_PX);
}

function isWhereLastTouched(box) {
  if (!lastTouch || performance.now() - lastTouch.at > SAME_PLACE_MS) return false;
  return box.top < lastTouch.bottom && box.bottom > lastTouch.top;
}

function makeWait(watch, ms) {
  watch.until = Math.max(watch.until, performance.now() + ms);
}

function makeAllWait(ms) {
  for (const watch of watched.values()) makeWait(watch, ms);
  showWaits();
}

// Finds the controls that have appeared or moved.
function survey() {
  const controls = reachableControls();
  for (const control of watched.keys()) {
    if (!controls.includes(control)) watched.delete(control);
  }
  for (const control of controls) {
    const watch = watched.get(control) ?? { box: null, until: 0, ms: STEADY_MS };
    const box = control.getBoundingClientRect();
    if (!hasMoved(watch.box, box)) continue;
    watch.box = box;
    watch.isNew = true;
    if (isWhereLastTouched(box)) watch.ms = SAME_PLACE_MS;
    makeWait(watch, watch.ms);
    watched.set(control, watch);
  }
  showWaits();
}

// Greys each new control for as long as it waits. The body is `held` while any control waits.
function showWaits() {
  const now = performance.now();
  const ends = [];
  for (const [control, watch] of watched) {
    if (watch.until > now) {
      ends.push(watch.until);
    } else {
      watch.isNew = false;
      watch.ms = STEADY_MS;
      if (control === lastPressed) lastPressed = null;
    }
    control.classList.toggle("new", watch.isNew);
  }
  document.body.classList.toggle("held", ends.length > 0);
  clearTimeout(timer);
  if (ends.length) timer = setTimeout(showWaits, Math.min(...ends) - now);
  else showIf(element("lift"), false);
}

// Starts again each wait that a touch has fallen into.
function prolongWaits(touched, beganAt) {
  for (const [control, watch] of watched) {
    if (watch.until <= beganAt) continue;
    if (control === touched) makeWait(watch, Math.min(watch.ms, RETRY_MS));
    else makeWait(watch, STEADY_MS);
  }
  showWaits();
}

function notePlace(control, y) {
  const at = performance.now();
  if (control?.isConnected) {
    const { top, bottom } = control.getBoundingClientRect();
    lastTouch = { top, bottom, at };
  } else {
    lastTouch = { top: y - FINGER_PX, bottom: y + FINGER_PX, at };
  }
}

function askToLift() {
  const front = document.querySelector("dialog[open]") ?? document.querySelector("main");
  if (element("lift").parentNode !== front) front.append(element("lift"));
  showIf(element("lift"), true);
}

// Judges a tap by a finger or a mouse, which came down at `beganAt` and height `y`. `control` is null if it met none.
function judgeTap(control, beganAt, y) {
  survey();
  notePlace(control, y);
  const watch = watched.get(control);
  if (watch && watch.until <= beganAt) {
    lastPressed = control;
    makeAllWait(STEADY_MS);
    return true;
  }
  const isExtraTap = control === lastPressed && !watch?.isNew;
  if (watch && !isExtraTap) {
    askToLift();
    control.dispatchEvent(new Event("refused"));
  }
  prolongWaits(control, beganAt);
  return false;
}

// A key that bounces, or is held down, presses once. Another key between two presses shows that both were meant.
function judgeKeyClick() {
  const now = performance.now();
  const isBounce = now - keyClickAt < STEADY_MS;
  keyClickAt = now;
  return !isBounce;
}

// Whether an upward or downward stroke that begins here moves the page.
function scrollsFrom(target) {
  const scroller = frontScroller();
  return scroller.scrollHeight > scroller.clientHeight && getComputedStyle(target).touchAction !== "none";
}

// One finger, from when it comes down until it is lifted.
class Stroke {
  constructor(touch) {
    this.first = touch;
    this.beganAt = performance.now();
    this.control = touch.target.closest(CONTROLS);
    this.canScroll = scrollsFrom(touch.target);
    this.zoom = visualViewport.scale;
    this.panned = visualViewport.offsetLeft;
    this.furthest = 0;
    this.rise = 0;
    this.drift = 0;

    // On the target itself, since no event would reach the window once that had left the page
    this.ended = new AbortController();
    const options = { signal: this.ended.signal };
    touch.target.addEventListener("touchmove", (event) => this.follow(event), { ...options, passive: true });
    touch.target.addEventListener("touchend", (event) => this.end(event), options);
    touch.target.addEventListener("touchcancel", (event) => this.end(event), options);
  }

  // Notes where the finger is. It gives false if the event is about another finger.
  follow(event) {
    const touch = [...event.changedTouches].find((each) => each.identifier === this.first.identifier);
    if (!touch) return false;
    this.rise = this.first.screenY - touch.screenY;
    this.drift = this.first.screenX - touch.screenX;
    this.furthest = Math.max(this.furthest, Math.hypot(this.drift, this.rise));
    return true;
  }

  // A finger that wobbles up and down, and ends where it began, has not scrolled.
  isScroll() {
    if (this.furthest >= SLIDE_PX) return true;
    if (visualViewport.scale !== this.zoom || visualViewport.offsetLeft !== this.panned) return true;
    return this.canScroll && Math.abs(this.rise) >= SCROLL_PX;
  }

  // Straight up, as to see what is below
  isSwipe() {
    return this.rise >= SWIPE_PX && this.rise > 2 * Math.abs(this.drift);
  }

  press() {
    if (this.isSwipe()) {
      const wasTaken = !this.control.dispatchEvent(new Event("swiped", { cancelable: true }));
      if (wasTaken) return;
    }
    this.control.click();
  }

  end(event) {
    if (!this.follow(event)) return;
    this.ended.abort();
    if (this.control && event.cancelable) event.preventDefault(); // Or the browser would add a click of its own
    if (event.type === "touchcancel" || this.isScroll()) {
      if (!this.canScroll) this.control?.dispatchEvent(new Event("refused"));
      lastPressed = null;
      prolongWaits(null, this.beganAt);
      waitForScroll();
    } else if (judgeTap(this.control, this.beganAt, this.first.clientY)) {
      this.press();
    }
  }
}

function waitForScroll() {
  coastingUntil = performance.now() + AFTER_SCROLL_MS;
  makeAllWait(AFTER_SCROLL_MS);
}

// A page that was flicked goes on moving after the finger has left it.
function onScroll() {
  for (const [control, watch] of watched) watch.box = control.getBoundingClientRect();
  if (performance.now() < coastingUntil) waitForScroll();
}

function onKey(event) {
  if (event.key !== "Enter" && event.key !== " ") {
    keyClickAt = -Infinity;
    return;
  }
  keyIsActing = true;
  setTimeout(() => { keyIsActing = false; }); // Any click that this key makes comes before then.
}

function clickCounts(event, control) {
  const isByMouse = event.detail > 0;
  if (isByMouse) return judgeTap(control, mouseDownAt ?? performance.now(), event.clientY);
  if (keyIsActing) return judgeKeyClick();
  return true; // From a screen reader, or from a stroke that was judged already
}

function onClick(event) {
  const control = event.target.closest(CONTROLS);
  const counts = clickCounts(event, control);
  mouseDownAt = null;
  if (control && !counts) {
    event.preventDefault();
    event.stopPropagation();
  }
}

// Whether a press on another of our pages opened this one. That finger may be anywhere.
function wasOpenedByPress() {
  const [navigation] = performance.getEntriesByType("navigation");
  return navigation?.type === "navigate" && document.referrer.startsWith(`${location.origin}/`);
}

addEventListener("touchstart", (event) => {
  for (const touch of event.changedTouches) new Stroke(touch);
}, { capture: true, passive: true });
addEventListener("mousedown", () => { mouseDownAt = performance.now(); }, true);
addEventListener("keydown", onKey, true);
addEventListener("keyup", onKey, true);
addEventListener("click", onClick, true);
addEventListener("scroll", onScroll, true);
addEventListener("contextmenu", (event) => {
  if (event.target.closest(CONTROLS)) event.preventDefault(); // A slow press is still a press.
});

addEventListener("resize", survey);
document.addEventListener("visibilitychange", treatAllAsNew);
new ResizeObserver(survey).observe(document.body);
new MutationObserver(survey).observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true });

if (wasOpenedByPress()) lastTouch = { top: 0, bottom: innerHeight, at: performance.now() };
document.body.classList.add("watched");
survey();
