// The two stretches to compare. Choosing only fills in the form's four dates.
import { dateOf, daysApart, daysLater, inWords, links } from "./calendar.js";
import { shadeTrend, showChoice } from "./readout.js";

const form = document.getElementById("compare");
const MOST_DAYS = Number(form.dataset.mostDays);

let chosen = []; // Up to two stretches, each with its first and last date

// Choose the days between two dates, in either order. A third choice begins afresh, and so does one that
// shares a day with the first.
export function choose(one, other) {
  const shown = shownBetween(one, other);
  if (!shown.length) {
    shade(chosen);
    showChoice("Nothing was recorded on those days. Choose others.", { isComplete: chosen.length === 2 });
    return;
  }
  const last = shown.at(-1);
  const first = shown.find((date) => date > daysLater(last, -MOST_DAYS));
  const overlaps = chosen.some((other) => other.first <= last && first <= other.last);
  if (chosen.length === 2 || overlaps) chosen = [];
  chosen.push({ first, last });
  chosen.sort((a, b) => daysApart(b.first, a.first));
  shade(chosen);

  let words = `Chosen: ${inFull(chosen[0])}. Now choose another stretch to compare it with.`;
  if (chosen.length === 2) {
    fillIn("before", chosen[0]);
    fillIn("after", chosen[1]);
    words = `Before: ${inFull(chosen[0])}. After: ${inFull(chosen[1])}.`;
  }
  if (first !== shown[0]) words = `Compare takes up to ${MOST_DAYS} days, so only the last of those are kept. ${words}`;
  showChoice(words, { isComplete: chosen.length === 2 });
}

// Show what a drag would choose.
export function preview(one, other) {
  const [first, last] = [one, other].sort();
  const kept = chosen.slice(0, chosen.length % 2);
  shade([...kept, { first, last }]);
}

export function endPreview() {
  shade(chosen);
}

export function forget() {
  chosen = [];
  shade(chosen);
}

function shownBetween(one, other) {
  const [first, last] = [one, other].sort();
  return links.map(dateOf).filter((date) => first <= date && date <= last);
}

function shade(stretches) {
  shadeTrend("chosen", stretches);
  for (const link of links) {
    const date = dateOf(link);
    link.classList.toggle("chosen", stretches.some(({ first, last }) => first <= date && date <= last));
  }
}

function fillIn(side, { first, last }) {
  form.elements[`${side}_from`].value = first;
  form.elements[`${side}_to`].value = last;
}

function inFull({ first, last }) {
  if (first === last) return inWords(first);
  return `${inWords(first)} to ${inWords(last)}`;
}
