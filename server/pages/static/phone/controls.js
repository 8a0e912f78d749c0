// Buttons and questions for a hand that shakes.
import { element, make, put, showIf } from "./elements.js";

const SLIDE_PX = 60; // A finger that goes further meant to scroll.
const STEADY_MS = 1200; // Several beats of a tremor, which has 4 to 6 a second
const UNANSWERED_MS = 2 * 60 * 1000;

let holding = null;
let beganHeld = false;

// When what is under the finger changes, nothing can be pressed until the hand has been off the screen for a moment.
export function hold() {
  showIf(element("lift"), holding && beganHeld);
  clearTimeout(holding);
  document.body.classList.add("held");
  holding = setTimeout(release, STEADY_MS);
}

function release() {
  holding = null;
  showIf(element("lift"), false);
  document.body.classList.remove("held");
}

function beginPress(event) {
  beganHeld = Boolean(holding) && event.key !== "Tab";
  if (beganHeld) hold();
}

function endPress() {
  if (beganHeld) hold();
}

addEventListener("pointerdown", beginPress, true);
addEventListener("keydown", beginPress, true);
addEventListener("pointerup", endPress, true);

// A shaking finger slides as it presses, and then the browser gives no click. So a short slide counts too.
export function onPress(button, act) {
  let pressed = null;
  button.addEventListener("click", (event) => {
    const tooSoon = holding || (beganHeld && event.detail);
    if (!tooSoon) act();
  });
  button.addEventListener("touchstart", (event) => { pressed = event.changedTouches[0]; }, { passive: true });
  button.addEventListener("touchend", (event) => {
    const lifted = event.changedTouches[0];
    const slide = Math.hypot(lifted.clientX - pressed.clientX, lifted.clientY - pressed.clientY);
    if (!holding && !beganHeld && slide < SLIDE_PX) act();
  });
  button.addEventListener("contextmenu", (event) => event.preventDefault());
}

// Asks a question on a screen of its own. `answers` are pairs of words and a value.
// It gives the chosen value, or undefined if the patient goes away without answering.
// No answer is put above the foot of `clearOf`, where the finger may still be.
export function ask(question, answers, clearOf) {
  const dialog = element("asking");
  return new Promise((resolve) => {
    const leave = () => finish(undefined);
    const timer = setTimeout(leave, UNANSWERED_MS);

    function finish(value) {
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", leave);
      dialog.close();
      hold();
      resolve(value);
    }

    function buttonFor([words, value]) {
      const button = make("button", { className: "quiet", textContent: words });
      onPress(button, () => finish(value));
      return button;
    }

    const clearance = clearOf?.getBoundingClientRect().bottom ?? 0;
    put(element("question"), question);
    element("question").style.minHeight = `${Math.max(clearance, 0)}px`;
    element("answers").replaceChildren(...answers.map(buttonFor));
    dialog.oncancel = leave;
    document.addEventListener("visibilitychange", leave);
    dialog.showModal();
    element("question").focus();
    dialog.scrollTop = 0;
    hold();
  });
}
