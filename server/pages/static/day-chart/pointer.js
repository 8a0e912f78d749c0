// The mouse and the finger: point to read, press to settle, drag to choose a stretch, press twice to zoom.
import { canChoose, choose, chosen } from "./choosing.js";
import { charts, rest, settle, toggleZoom } from "./place.js";
import { drawChosen, epochsPerPixel, isZoomed, shown, timeAt } from "./plots.js";
import { MINUTE_EPOCHS, ROUND_EPOCHS, clamp, gradedNear, readings, stretchWords } from "./readings.js";
import { linesAt, say } from "./readout.js";

const LEAST_DRAG_PIXELS = 10;
const MOUSE_REACH_PIXELS = 1;
const FINGER_REACH_PIXELS = 4;

let pressedX = null;

// The first chart is the patient's timeline. The second has a row for each band, and then its axis.
function laneAt(chart, clientY) {
  if (chart === charts[0]) return 0;
  const rows = [...chart.children];
  const rowsBegun = rows.filter((row) => row.getBoundingClientRect().top <= clientY).length;
  return clamp(rowsBegun, 1, readings.lanes.length - 1);
}

function pointOf(event) {
  const chart = event.currentTarget;
  const lane = laneAt(chart, event.clientY);
  const epoch = Math.min(Math.floor(timeAt(event.clientX)), shown.end - 1);
  let reachPixels = FINGER_REACH_PIXELS;
  if (event.pointerType === "mouse") reachPixels = MOUSE_REACH_PIXELS;
  return { chart, lane, epoch: gradedNear(lane, epoch, reachPixels * epochsPerPixel()) };
}

// The stretch from where the press began, in round minutes. It is null unless the pointer is being dragged.
function draggedTo(clientX) {
  if (!canChoose || pressedX === null || Math.abs(clientX - pressedX) < LEAST_DRAG_PIXELS) return null;
  let step = ROUND_EPOCHS;
  if (isZoomed()) step = MINUTE_EPOCHS;
  const ends = [pressedX, clientX].map((x) => step * Math.round(timeAt(x) / step));
  const start = Math.min(...ends);
  const end = Math.max(...ends);
  if (start === end) return null;
  return { start, end };
}

function onPress(event) {
  if (event.button !== 0 || !event.isPrimary) return;
  pressedX = event.clientX;
  event.currentTarget.setPointerCapture(event.pointerId);
}

function onMove(event) {
  const point = pointOf(event);
  const stretch = draggedTo(event.clientX);
  drawChosen(stretch ?? chosen);
  if (stretch) say(point, [stretchWords(stretch), ...linesAt(point)]);
  else say(point);
}

function onRelease(event) {
  if (pressedX === null) return;
  choose(draggedTo(event.clientX));
  pressedX = null;
  settle(pointOf(event));
}

// The browser took the touch, to scroll the page.
function onCancel() {
  pressedX = null;
  drawChosen(chosen);
  rest();
}

function onLeave(event) {
  if (event.pointerType === "mouse") rest(); // A finger has to leave before its words can be read.
}

for (const chart of charts) {
  chart.addEventListener("pointerdown", onPress);
  chart.addEventListener("pointermove", onMove);
  chart.addEventListener("pointerup", onRelease);
  chart.addEventListener("pointercancel", onCancel);
  chart.addEventListener("pointerleave", onLeave);
  chart.addEventListener("dblclick", toggleZoom);
}
addEventListener("pointerdown", (event) => {
  if (!event.target.closest(".chart-rows")) rest();
});
