// The keys: arrows to read, with Shift to choose a stretch, Enter to zoom and Escape to go back.
import { canChoose, choose } from "./choosing.js";
import { charts, rest, settle, settled, toggleZoom } from "./place.js";
import { isZoomed } from "./plots.js";
import { MINUTE_EPOCHS, ROUND_EPOCHS, clamp, phraseAt, readings } from "./readings.js";

const HOUR_EPOCHS = 60 * MINUTE_EPOCHS;

let anchor = null; // Where the stretch that is being chosen began

function stepEpochs(event) {
  if (readings.zoomEpochs && !isZoomed()) return ROUND_EPOCHS;
  if (event.shiftKey) return MINUTE_EPOCHS;
  return 1;
}

// The epoch that a key moves to, or undefined if it is not such a key
function epochAfter(event, epoch) {
  const step = stepEpochs(event);
  const byKey = {
    ArrowLeft: step * (Math.ceil(epoch / step) - 1),
    ArrowRight: step * (Math.floor(epoch / step) + 1),
    PageUp: epoch - HOUR_EPOCHS,
    PageDown: epoch + HOUR_EPOCHS,
    Home: 0,
    End: readings.epochs,
  };
  return byKey[event.key];
}

// Where a step from the settled point ends. It stops short at a grade that it would otherwise pass over.
function stopOnTheWay(lane, target) {
  const goal = clamp(target, 0, readings.epochs - 1);
  const gradeAt = (epoch) => phraseAt(lane, epoch).grade;
  const direction = Math.sign(goal - settled.epoch);
  let stop = goal;
  let highest = Math.max(gradeAt(settled.epoch), gradeAt(goal));
  for (let epoch = settled.epoch; epoch !== goal; epoch += direction) {
    if (gradeAt(epoch) <= highest) continue;
    stop = epoch;
    highest = gradeAt(epoch);
  }
  return stop;
}

// The settled point, as it would be in a chart. Only the second chart has a choice of lanes.
function pointIn(chart, laneStep = 0) {
  let lane = 0;
  if (chart !== charts[0]) lane = clamp(settled.lane + laneStep, 1, readings.lanes.length - 1);
  return { chart, lane, epoch: settled.epoch };
}

function chooseUpTo(epoch) {
  anchor ??= settled.epoch;
  const ends = [anchor, clamp(epoch, 0, readings.epochs)].map((each) => each - (each % MINUTE_EPOCHS));
  const start = Math.min(...ends);
  const end = Math.max(...ends);
  if (start < end) choose({ start, end });
  else choose(null);
}

function move(event, point, epoch) {
  if (event.shiftKey && canChoose) {
    chooseUpTo(epoch);
    settle({ ...point, epoch });
    return;
  }
  anchor = null;
  if (event.key.startsWith("Arrow")) settle({ ...point, epoch: stopOnTheWay(point.lane, epoch) });
  else settle({ ...point, epoch });
}

function goBack() {
  anchor = null;
  choose(null);
  if (isZoomed()) toggleZoom();
  rest();
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const chart = event.currentTarget;
  const epoch = epochAfter(event, settled.epoch);
  const laneStep = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (epoch !== undefined) {
    move(event, pointIn(chart), epoch);
  } else if (laneStep && chart !== charts[0]) {
    settle(pointIn(chart, laneStep));
  } else if (event.key === "Enter") {
    toggleZoom();
    settle(pointIn(chart));
  } else if (event.key === "Escape") {
    goBack();
  } else {
    return;
  }
  event.preventDefault();
}

for (const chart of charts) {
  chart.addEventListener("keydown", onKey);
  chart.addEventListener("focus", () => {
    if (chart.matches(":focus-visible")) settle(pointIn(chart));
  });
  chart.addEventListener("blur", rest);
  chart.addEventListener("pointerdown", () => {
    anchor = null;
  });
}
