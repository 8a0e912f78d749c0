// Pointing at the months. A mouse opens a day at once. A finger is wider than a strip, so it first shows which it hit.
import { dateAlongTrend, dateOf, linkOf, links, wordsAbout } from "./months/calendar.js";
import * as choosing from "./months/choosing.js";
import * as readout from "./months/readout.js";

const LEAST_DRAG_PX = 8;
const TIP_OFFSET_PX = 14;
const STEPS = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1, PageUp: -7, PageDown: 7 };

const trend = document.getElementById("trend");
const eachDay = document.getElementById("each-day");
const tip = document.getElementById("tip");

let press = null; // The latest: where it began, with what, and how far it has been dragged

function dateUnder(event) {
  const row = event.target.closest("#trend .plot-room");
  if (row) {
    const box = row.getBoundingClientRect();
    return dateAlongTrend((event.clientX - box.left) / box.width);
  }
  const link = event.target.closest(".strips a");
  return link && dateOf(link);
}

function begin(event) {
  const date = dateUnder(event);
  press = null;
  if (!date || event.button !== 0) return;
  const isTouch = event.pointerType === "touch";
  // On the strips, a finger scrolls the page.
  const canDrag = !isTouch || trend.contains(event.target);
  press = { date, x: event.clientX, y: event.clientY, isTouch, canDrag, isDown: true, draggedTo: null };
}

function move(event) {
  const date = dateUnder(event);
  if (event.pointerType !== "touch") showTip(date, event);
  if (!date || !press?.isDown || !press.canDrag) return;
  const distance = Math.hypot(event.clientX - press.x, event.clientY - press.y);
  if (press.draggedTo || (distance >= LEAST_DRAG_PX && date !== press.date)) {
    press.draggedTo = date;
    choosing.preview(press.date, date);
  }
}

function end() {
  if (!press?.isDown) return;
  press.isDown = false;
  if (press.draggedTo) choosing.choose(press.date, press.draggedTo);
}

function cancel() {
  press = null;
  choosing.endPreview();
}

function click(event) {
  const ended = press;
  press = null;
  if (!ended) return; // A screen reader follows a link without a press.
  const link = linkOf(ended.date);
  if (ended.draggedTo) {
    event.preventDefault();
  } else if (!link || (ended.isTouch && link !== readout.pointedLink())) {
    event.preventDefault();
    readout.showDay(ended.date);
  } else if (trend.contains(event.target)) {
    location.assign(link.href);
  }
}

function showTip(date, event) {
  tip.hidden = !date;
  if (!date) return;
  tip.textContent = wordsAbout(date);
  const furthest = document.documentElement.clientWidth - tip.offsetWidth - TIP_OFFSET_PX;
  tip.style.left = `${Math.max(Math.min(event.clientX + TIP_OFFSET_PX, furthest), 0)}px`;
  tip.style.top = `${event.clientY - tip.offsetHeight - TIP_OFFSET_PX}px`;
}

function key(event) {
  const strips = event.currentTarget;
  const pointed = readout.pointedLink();
  const isPointedHere = strips.contains(pointed);
  if (event.key === "Enter" && event.target === strips) {
    if (isPointedHere) location.assign(pointed.href);
    else readout.showDay(dateOf(strips.querySelector("a")));
  }
  if (event.key === "Escape") readout.close();
  if (!(event.key in STEPS)) return;
  event.preventDefault();
  if (isPointedHere) readout.step(STEPS[event.key]);
  else readout.showDay(dateOf(strips.querySelector("a")));
  const now = readout.pointedLink();
  now.parentElement.focus({ preventScroll: true });
  now.scrollIntoView({ block: "nearest" });
}

for (const area of [trend, eachDay]) {
  area.addEventListener("pointerdown", begin);
  area.addEventListener("pointermove", move);
  area.addEventListener("pointerleave", () => showTip(null));
  area.addEventListener("click", click);
  area.addEventListener("dragstart", (event) => event.preventDefault());
}
addEventListener("pointerup", end);
addEventListener("pointercancel", cancel);
addEventListener("scroll", () => showTip(null));

// The Tab key stops once at each panel, and the arrows go from day to day.
for (const link of links) link.tabIndex = -1;
for (const panel of document.querySelectorAll(".panel")) {
  const strips = panel.querySelector(".strips");
  strips.tabIndex = 0;
  strips.setAttribute("aria-describedby", "how-to-point");
  strips.addEventListener("keydown", key);
  const button = panel.querySelector(".choose");
  button.hidden = false;
  button.addEventListener("click", () => choosing.choose(panel.dataset.first, panel.dataset.last));
}
document.getElementById("close-readout").addEventListener("click", choosing.forget);
for (const hint of document.querySelectorAll(".with-script")) hint.hidden = false;
