// Times in words, by the clock of the patient's home.
import { now } from "./clock.js";
import { element } from "./elements.js";

export const MINUTE_MS = 60 * 1000;
export const HOUR_MS = 60 * MINUTE_MS;
export const UNDO_WITHIN_MS = 12 * HOUR_MS; // Long enough to undo in the morning what was pressed at bedtime

function homeZone() {
  return element("facts").dataset.zone;
}

function clockIn(timeZone, time) {
  return new Date(time).toLocaleTimeString("en-GB", { timeZone, timeStyle: "short" });
}

// "09:30"
export function clock(time) {
  return clockIn(homeZone(), time);
}

// "Mon 1 Jun"
function date(time) {
  return new Date(time).toLocaleDateString("en-GB", { timeZone: homeZone(), weekday: "short", day: "numeric", month: "short" });
}

export function isToday(time) {
  return date(time) === date(now());
}

// Found by steps, since a day may have 23 or 25 hours.
function yesterday() {
  let time = now();
  while (isToday(time)) time -= 12 * HOUR_MS;
  return date(time);
}

// "today at 09:30", or "Mon 1 Jun at 09:30"
export function when(time) {
  if (isToday(time)) return `today at ${clock(time)}`;
  return `${date(time)} at ${clock(time)}`;
}

// "09:30", or "09:30 on Mon 1 Jun"
export function brief(time) {
  if (isToday(time)) return clock(time);
  return `${clock(time)} on ${date(time)}`;
}

// "09:30", "Yesterday 09:30", or "09:30 on Mon 1 Jun"
export function inList(time) {
  if (date(time) === yesterday()) return `Yesterday ${clock(time)}`;
  return brief(time);
}

// "London time". It is empty while the phone's zone keeps the same hours, whatever its name.
export function zoneName() {
  const time = now();
  if (clockIn(undefined, time) === clock(time)) return "";
  const city = homeZone().split("/").pop();
  return `${city.replaceAll("_", " ")} time`;
}

export function inZone(words) {
  return `${words} ${zoneName()}`.trim();
}

export function withDoubt(words, doubt) {
  if (doubt) return `${words} (time not certain)`;
  return words;
}

// The time of a dose or an answer, for use in a sentence.
export function timeOf(tap) {
  return withDoubt(inZone(brief(tap.time)), tap.doubt);
}

// "45 minutes ago", or "1½ hours ago"
export function ago(minutes) {
  if (minutes < 60) return `${minutes} minutes ago`;
  if (minutes === 60) return "1 hour ago";
  const hours = Math.floor(minutes / 60);
  if (minutes % 60) return `${hours}½ hours ago`;
  return `${hours} hours ago`;
}
