// "How are you now?": its three buttons, and the last answer.
import { newId, stamp, within } from "./clock.js";
import { hold, onPress } from "./controls.js";
import { element, put } from "./elements.js";
import { change, load, sendingWords, sync } from "./outbox.js";
import { MINUTE_MS, timeOf } from "./times.js";

const SAME_ANSWER_MS = 2 * MINUTE_MS; // Another answer this soon corrects the one before.
const ANSWER_SHOWN_MS = 30 * MINUTE_MS;

const feelings = document.querySelectorAll("#diary button");

function answer(button) {
  change((state) => {
    let tap = state.said;
    if (!within(tap?.time, SAME_ANSWER_MS)) tap = { id: newId(), ...stamp() };
    const { id, time, doubt, evidence } = tap;
    state.said = { id, time, doubt, evidence, words: button.textContent };
    state.queue = state.queue.filter((item) => item.id !== id);
    state.queue.push({ method: "PUT", id, time, doubt, evidence, answer: button.value });
  });
  hold(); // Or a tremble onto the next button would change the answer
  sync();
}

export function showDiary() {
  if (!element("diary")) return;
  const { queue, said } = load();
  const sentences = [];
  if (within(said?.time, ANSWER_SHOWN_MS)) sentences.push(`Noted at ${timeOf(said)}: ${said.words}.`);
  sentences.push(sendingWords(queue.filter((item) => item.answer)));
  put(element("answered"), sentences.join(" ").trim());

  const canCorrect = within(said?.time, SAME_ANSWER_MS);
  for (const button of feelings) button.classList.toggle("done", canCorrect && button.textContent === said.words);
}

for (const button of feelings) onPress(button, () => answer(button));
