// A stretch that was dragged over, and the buttons that put it into the form for a new note.
import { drawChosen, figure } from "./plots.js";
import { clockAt, readings, stretchWords } from "./readings.js";

const bar = figure.querySelector(".chosen-stretch");
const form = document.querySelector("[data-draft=new-note]");

export let chosen = null;
export const canChoose = Boolean(bar);

// Takes null to choose nothing.
export function choose(stretch) {
  chosen = stretch;
  drawChosen(stretch);
  if (!bar) return;
  bar.hidden = !stretch;
  if (stretch) bar.querySelector("strong").textContent = stretchWords(stretch);
}

function timeForForm(epoch) {
  return clockAt(epoch).replace("24:00", "00:00");
}

function fillForm({ leftOut }) {
  const fields = form.elements;
  fields.start.value = timeForForm(chosen.start);
  fields.until.value = timeForForm(chosen.end);
  if (fields.start_slot) {
    // On this day the clock shows some times twice.
    fields.start_slot.value = readings.firstSlot + chosen.start;
    fields.until_slot.value = readings.firstSlot + chosen.end;
  }
  fields.left_out.checked = leftOut;
  fields.start.dispatchEvent(new Event("input", { bubbles: true })); // So that it is kept as a draft
  form.closest("details").open = true;
  fields.text.focus();
}

if (bar) {
  bar.querySelector("#note-it").addEventListener("click", () => fillForm({ leftOut: false }));
  bar.querySelector("#leave-it-out").addEventListener("click", () => fillForm({ leftOut: true }));
  bar.querySelector("#choose-nothing").addEventListener("click", () => choose(null));
}
