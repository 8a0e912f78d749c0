// Says what the chart shows at a point. A point has an `epoch`, a `lane` and the `chart` element that it is in.
import { clientXOf, drawCursor, epochsPerPixel, figure } from "./plots.js";
import { clamp, clockAt, eventsNear, phraseAt } from "./readings.js";

const EVENT_REACH_PIXELS = 7; // The radius of a dose's dot
const GAP_PIXELS = 4;
const box = figure.querySelector(".readout");

// The lines of words for a point. The first is the time and what was found.
export function linesAt({ epoch, lane }) {
  const { what, where, why } = phraseAt(lane, epoch);
  const grounds = [where, why].filter(Boolean).join(". ");
  const events = eventsNear(epoch, EVENT_REACH_PIXELS * epochsPerPixel());
  return [`${clockAt(epoch)} ${what}`, grounds, ...events].filter(Boolean);
}

// It floats above the chart, where no finger hides it and the chart does not move to make room.
function placeOver({ chart, epoch }) {
  const room = figure.getBoundingClientRect();
  const left = clientXOf(epoch) - room.left - box.offsetWidth / 2;
  const top = Math.max(chart.getBoundingClientRect().top - box.offsetHeight - GAP_PIXELS, GAP_PIXELS);
  box.style.left = `${clamp(left, 0, room.width - box.offsetWidth)}px`;
  box.style.top = `${top - room.top}px`;
}

export function say(point, lines = linesAt(point)) {
  const paragraphs = lines.map((line) => Object.assign(document.createElement("p"), { textContent: line }));
  box.replaceChildren(...paragraphs);
  box.hidden = false;
  placeOver(point);
  drawCursor(point.epoch);
}

export function hideReadout() {
  box.hidden = true;
}
