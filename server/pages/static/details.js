// The date beside the time zone is that of the last move. Another zone is a new move, which is taken to be today's.
const form = document.getElementById("details");
const zone = form.elements.zone;
const since = form.elements.zone_since;
let dateWasTyped = since.value !== since.defaultValue;

since.addEventListener("input", () => {
  dateWasTyped = true;
});

zone.addEventListener("input", () => {
  if (dateWasTyped) return;
  if (zone.selectedOptions[0].defaultSelected) since.value = since.defaultValue;
  else since.value = since.dataset.today;
});
