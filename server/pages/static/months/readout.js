// The bar at the foot of the screen, which says what is pointed at or chosen, and the shading that goes with it.
import { dateOf, endsAlongTrend, linkOf, links, wordsAbout } from "./calendar.js";

const readout = document.getElementById("readout");
const status = readout.querySelector("[role=status]");
const openDay = document.getElementById("open-day");
const compare = document.getElementById("compare-chosen");
const steppers = readout.querySelectorAll("[data-step]");
const trendRows = document.querySelectorAll("#trend .plot-room");

let pointed = null; // The link of the day that the bar is about

export function pointedLink() {
  return pointed;
}

export function showDay(date) {
  point(linkOf(date) ?? null);
  show(wordsAbout(date));
}

export function showChoice(words, { isComplete }) {
  point(null);
  show(words);
  compare.hidden = !isComplete;
}

// Go to a neighbouring strip, across any gap.
export function step(by) {
  const number = Math.min(Math.max(links.indexOf(pointed) + by, 0), links.length - 1);
  showDay(dateOf(links[number]));
}

export function close() {
  point(null);
  readout.hidden = true;
}

// Shade some stretches in the trend, in place of those of the same kind.
export function shadeTrend(kind, stretches) {
  for (const old of document.querySelectorAll(`.shade[data-kind=${kind}]`)) old.remove();
  for (const { first, last } of stretches) {
    const [left, right] = endsAlongTrend(first, last);
    for (const row of trendRows) {
      const shade = document.createElement("div");
      shade.className = "shade";
      shade.dataset.kind = kind;
      shade.style.left = `${100 * left}%`;
      shade.style.width = `${100 * (right - left)}%`;
      row.append(shade);
    }
  }
}

function point(link) {
  pointed?.classList.remove("pointed");
  pointed = link;
  shadeTrend("pointed", []);
  if (!link) return;
  link.classList.add("pointed");
  openDay.href = link.href;
  shadeTrend("pointed", [{ first: dateOf(link), last: dateOf(link) }]);
}

function show(words) {
  readout.hidden = false;
  status.textContent = words;
  compare.hidden = true;
  for (const control of [openDay, ...steppers]) control.hidden = !pointed;
}

for (const button of steppers) button.addEventListener("click", () => step(Number(button.dataset.step)));
document.getElementById("close-readout").addEventListener("click", close);
