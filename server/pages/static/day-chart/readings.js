// Looks up what the chart says at a time. Times are epochs from the chart's left edge. See charts/day/readings.py.
export const readings = JSON.parse(document.querySelector("[data-readings]").dataset.readings);
export const MINUTE_EPOCHS = 60 / readings.epochSeconds;
export const ROUND_EPOCHS = 5 * MINUTE_EPOCHS;

export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

// The place of the run that an epoch lies in. Each run starts with its first epoch.
function placeOfRun(runs, epoch) {
  return runs.findLastIndex(([first]) => first <= epoch);
}

// The local time at which an epoch starts
export function clockAt(epoch) {
  const [first, secondsAtFirst] = readings.clock[placeOfRun(readings.clock, epoch)];
  const minutes = Math.floor((secondsAtFirst + (epoch - first) * readings.epochSeconds) / 60);
  const twoDigits = (number) => String(number).padStart(2, "0");
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

export function stretchWords({ start, end }) {
  return `${clockAt(start)} to ${clockAt(end)}`;
}

// What a lane shows at an epoch: `what`, `where`, `why` and its `grade`
export function phraseAt(lane, epoch) {
  const runs = readings.lanes[lane];
  const [, phrase] = runs[placeOfRun(runs, epoch)];
  return readings.phrases[phrase];
}

// The words of the doses, answers, episodes and notes that lie within some epochs of one
export function eventsNear(epoch, reach) {
  const near = readings.events.filter(({ start, end }) => start - reach <= epoch && epoch < end + reach);
  return near.map((event) => event.words);
}

// The nearest epoch of the highest grade within reach. A mark can be far thinner than a finger.
export function gradedNear(lane, epoch, reach) {
  if (phraseAt(lane, epoch).grade > 0) return epoch;
  let best = epoch;
  for (let distance = 1; distance <= reach; distance += 1) {
    for (const other of [epoch - distance, epoch + distance]) {
      const isInChart = other >= 0 && other < readings.epochs;
      if (isInChart && phraseAt(lane, other).grade > phraseAt(lane, best).grade) best = other;
    }
  }
  return best;
}
