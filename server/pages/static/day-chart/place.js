// The point that the reader has settled on by a press or a key, and the zoom that follows it.
import { drawCursor, figure, isZoomed, show, shown } from "./plots.js";
import { ROUND_EPOCHS, clamp, clockAt, readings, stretchWords } from "./readings.js";
import { hideReadout, linesAt, say } from "./readout.js";

export const charts = [...figure.querySelectorAll(".chart-rows")];
const zoomButton = figure.querySelector("#zoom");
const earlierButton = figure.querySelector("#earlier");
const laterButton = figure.querySelector("#later");
const zoomedWords = figure.querySelector("#zoomed-to");

export let settled = { chart: charts[0], lane: 0, epoch: readings.start };
let wasSettled = false;

// Settles on a point, and brings it into view.
export function settle(point) {
  settled = { ...point, epoch: clamp(point.epoch, 0, readings.epochs - 1) };
  wasSettled = true;
  if (settled.epoch < shown.start || settled.epoch >= shown.end) centre();
  update();
  say(settled);
}

// Puts the words away, and leaves the cursor where it was settled.
export function rest() {
  hideReadout();
  if (wasSettled) drawCursor(settled.epoch);
  else drawCursor(null);
}

export function toggleZoom() {
  if (!readings.zoomEpochs) return;
  if (isZoomed()) show(0, readings.epochs);
  else centre();
  update();
  rest();
}

function centre() {
  const start = settled.epoch - readings.zoomEpochs / 2;
  show(ROUND_EPOCHS * Math.round(start / ROUND_EPOCHS), readings.zoomEpochs);
}

function shift(halves) {
  show(shown.start + (halves * readings.zoomEpochs) / 2, readings.zoomEpochs);
  settled = { ...settled, epoch: clamp(settled.epoch, shown.start, shown.end - 1) };
  update();
  rest();
}

function update() {
  settled.chart.ariaValueNow = settled.epoch;
  settled.chart.ariaValueText = linesAt(settled).join(". ");
  zoomButton.hidden = !readings.zoomEpochs;
  earlierButton.hidden = !isZoomed();
  laterButton.hidden = !isZoomed();
  if (isZoomed()) {
    zoomButton.textContent = "Zoom out";
    zoomedWords.textContent = `Only ${stretchWords(shown)} is shown.`;
  } else {
    zoomButton.textContent = `Zoom to ${clockAt(settled.epoch)}`;
    zoomedWords.textContent = "";
  }
}

// A slider is what a screen reader hands its arrow keys to.
for (const chart of charts) {
  Object.assign(chart, { role: "slider", tabIndex: 0, ariaValueMin: 0, ariaValueMax: readings.epochs - 1 });
  chart.ariaValueNow = settled.epoch;
}
zoomButton.addEventListener("click", toggleZoom);
earlierButton.addEventListener("click", () => shift(-1));
laterButton.addEventListener("click", () => shift(1));
update();
