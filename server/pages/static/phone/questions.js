// Questions, each on a screen of its own.
import { element, make, put } from "./elements.js";
import { showMore } from "./more.js";

const UNANSWERED_MS = 2 * 60 * 1000;

let latest = Promise.resolve();

// Asks a question, once any that is open has been answered. `answers` are pairs of words and a value.
// It gives the chosen value, or undefined if the patient goes away without answering.
export function ask(question, answers) {
  latest = latest.then(() => askNow(question, answers));
  return latest;
}

function askNow(question, answers) {
  if (document.hidden) return undefined;
  const dialog = element("asking");
  return new Promise((resolve) => {
    const leave = () => finish(undefined);
    const timer = setTimeout(leave, UNANSWERED_MS);

    function finish(value) {
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", leave);
      dialog.close();
      resolve(value);
    }

    function buttonFor([words, value]) {
      return make("button", { className: "quiet", textContent: words, onclick: () => finish(value) });
    }

    put(element("question"), question);
    element("answers").replaceChildren(...answers.map(buttonFor));
    dialog.oncancel = (event) => {
      event.preventDefault(); // Or the browser would go on to close the next question
      leave();
    };
    document.addEventListener("visibilitychange", leave);
    dialog.showModal();
    element("question").focus();
    dialog.scrollTop = 0;
    showMore();
  });
}
