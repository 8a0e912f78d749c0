// "How are you now?": its three buttons, and the last answer, which can be undone.
import { newId, stamp, within } from "./clock.js";
import { element, make, put } from "./elements.js";
import { change, load, sendingWords, sync } from "./outbox.js";
import { ask } from "./questions.js";
import { MINUTE_MS, UNDO_WITHIN_MS, timeOf } from "./times.js";

const SAME_ANSWER_MS = 2 * MINUTE_MS; // Another answer this soon corrects the one before.

const feelings = document.querySelectorAll("#diary button");
// It is not in the template, where the last release's script would take it for a fourth feeling.
const undoButton = make("button", { id: "undo-answer", className: "quiet", textContent: "Undo my answer", onclick: undo });

function stands(said, ms) {
  return within(said?.time, ms) && !said.undone && !said.refused;
}

function answer(button) {
  change((state) => {
    let tap = state.said;
    if (!stands(tap, SAME_ANSWER_MS)) tap = { id: newId(), ...stamp() };
    const { id, time, doubt, evidence } = tap;
    state.said = { id, time, doubt, evidence, words: button.textContent };
    state.queue = state.queue.filter((item) => item.id !== id);
    state.queue.push({ method: "PUT", id, time, doubt, evidence, answer: button.value });
  });
  sync();
}

async function undo() {
  const { said } = load();
  const meant = await ask(`Undo your answer at ${timeOf(said)}?`, [["No, keep it", false], ["Yes, undo it", true]]);
  if (!meant) return;
  change((state) => {
    state.said.undone = true;
    state.queue.push({ method: "DELETE", id: said.id, answer: said.words });
  });
  sync();
}

function answerWords(said, unsent) {
  if (!within(said?.time, UNDO_WITHIN_MS)) return "";
  if (said.refused) return `Your answer at ${timeOf(said)} was not accepted.`;
  if (!said.undone) return `Noted at ${timeOf(said)}: ${said.words}.`;
  if (unsent.length) return `Undoing your answer at ${timeOf(said)}.`;
  return `Undone: your answer at ${timeOf(said)}.`;
}

export function showDiary() {
  if (!element("diary")) return;
  const { queue, said } = load();
  const unsent = queue.filter((item) => item.answer);
  put(element("answered"), `${answerWords(said, unsent)} ${sendingWords(unsent)}`.trim());

  const canCorrect = stands(said, SAME_ANSWER_MS);
  for (const button of feelings) button.classList.toggle("done", canCorrect && button.textContent === said.words);

  if (!stands(said, UNDO_WITHIN_MS)) undoButton.remove();
  else if (!undoButton.isConnected) element("diary").append(undoButton);
}

for (const button of feelings) button.addEventListener("click", () => answer(button));
