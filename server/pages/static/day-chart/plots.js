// The rows of the chart as they stand on the screen: the part that is shown, the cursor and the chosen stretch.
import { clamp, readings } from "./readings.js";

export const figure = document.querySelector("[data-readings]");
const pans = [...figure.querySelectorAll(".chart-rows .pan")];
const chosenAreas = pans.map((pan) => addShape(pan, "chosen"));
const cursors = pans.map((pan) => addShape(pan, "cursor"));

export const shown = { start: 0, end: readings.epochs };

function addShape(pan, name) {
  const shape = document.createElementNS(pan.namespaceURI, "rect");
  shape.classList.add(name);
  shape.setAttribute("height", "100%");
  pan.append(shape);
  return shape;
}

function percent(share) {
  return `${100 * share}%`;
}

function plotBox() {
  return pans[0].parentElement.getBoundingClientRect();
}

export function isZoomed() {
  return shown.end - shown.start < readings.epochs;
}

export function epochsPerPixel() {
  return (shown.end - shown.start) / plotBox().width;
}

// The time under a place in the window. It has a fraction, and lies in the part that is shown.
export function timeAt(clientX) {
  return clamp(shown.start + (clientX - plotBox().left) * epochsPerPixel(), shown.start, shown.end);
}

export function clientXOf(epoch) {
  return plotBox().left + (epoch + 0.5 - shown.start) / epochsPerPixel();
}

export function show(start, length) {
  shown.start = clamp(start, 0, readings.epochs - length);
  shown.end = shown.start + length;
  figure.classList.toggle("is-zoomed", isZoomed());
  for (const pan of pans) {
    pan.setAttribute("x", percent(-shown.start / length));
    pan.setAttribute("width", percent(readings.epochs / length));
  }
  hideCutWords();
}

// At the edge of a zoomed row, what is left of "12:00" could be read as "2:00".
export function hideCutWords() {
  const { left, right } = plotBox();
  const texts = [...figure.querySelectorAll(".zoomed text")];
  const boxes = texts.map((text) => text.getBoundingClientRect());
  const slack = 3; // Of the white around its letters
  texts.forEach((text, number) => {
    const isCut = boxes[number].left < left - slack || boxes[number].right > right + slack;
    text.classList.toggle("is-cut", isCut);
  });
}

function place(shapes, stretch) {
  const { start, end } = stretch ?? { start: 0, end: 0 };
  for (const shape of shapes) {
    shape.setAttribute("x", percent(start / readings.epochs));
    shape.setAttribute("width", percent((end - start) / readings.epochs));
  }
}

// Each of these takes null to draw nothing.
export function drawChosen(stretch) {
  place(chosenAreas, stretch);
}

export function drawCursor(epoch) {
  if (epoch === null) place(cursors, null);
  else place(cursors, { start: epoch, end: epoch + 1 });
}
