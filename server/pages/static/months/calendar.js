// The days that the page shows: each one's link, and its place along the trend. A date is text, as in 2026-03-01.
const DAY_MS = 86_400_000;

// For each panel and gap in order: its first date, its days, its ends as shares of the trend, and a gap's words.
const places = JSON.parse(document.getElementById("compare").dataset.places);
const dateFormat = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

export const links = [...document.querySelectorAll(".strips a")];
const linksByDate = new Map(links.map((link) => [dateOf(link), link]));

export function dateOf(link) {
  return link.pathname.split("/").at(-1);
}

export function linkOf(date) {
  return linksByDate.get(date);
}

export function daysLater(date, days) {
  return new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
}

export function daysApart(earlier, later) {
  return (Date.parse(later) - Date.parse(earlier)) / DAY_MS;
}

export function inWords(date) {
  return dateFormat.format(Date.parse(date));
}

export function wordsAbout(date) {
  return linkOf(date)?.getAttribute("aria-label") ?? placeOf(date).words;
}

export function dateAlongTrend(share) {
  const place = places.find((each) => share < each.right) ?? places.at(-1);
  const daysIn = Math.floor((place.days * (share - place.left)) / (place.right - place.left));
  return daysLater(place.first, Math.min(Math.max(daysIn, 0), place.days - 1));
}

// The shares of the trend at which some days begin and end
export function endsAlongTrend(first, last) {
  return [shareAt(first, 0), shareAt(last, 1)];
}

function shareAt(date, partOfDay) {
  const place = placeOf(date);
  const daysIn = daysApart(place.first, date) + partOfDay;
  return place.left + ((place.right - place.left) * daysIn) / place.days;
}

function placeOf(date) {
  return places.findLast((each) => each.first <= date);
}
