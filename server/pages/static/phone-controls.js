// Buttons and questions for a hand that shakes.
const SLIDE_PX = 60; // A finger that goes further meant to scroll.
const STEADY_MS = 1200; // Several beats of a tremor, which has 4 to 6 a second
const UNANSWERED_MS = 2 * 60 * 1000;

export const element = (id) => document.getElementById(id);
export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

export function put(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text; // Or a screen reader says it again
}

let holding = null;
let beganHeld = false;

// When what is under the finger changes, nothing can be pressed until the hand has been off the screen for a moment.
export function hold() {
  element("lift").hidden = !(holding && beganHeld);
  clearTimeout(holding);
  document.body.classList.add("held");
  holding = setTimeout(() => {
    holding = null;
    element("lift").hidden = true;
    document.body.classList.remove("held");
  }, STEADY_MS);
}

addEventListener("pointerdown", () => (beganHeld = Boolean(holding)) && hold(), true);
addEventListener("pointerup", () => beganHeld && hold(), true);
addEventListener("keydown", (event) => (beganHeld = Boolean(holding) && event.key !== "Tab") && hold(), true);

// A shaking finger slides as it presses, and then the browser gives no click. So a short slide counts too.
export function onPress(button, act) {
  let pressed = null;
  button.addEventListener("click", (event) => holding || (beganHeld && event.detail) || act());
  button.addEventListener("touchstart", (event) => { pressed = event.changedTouches[0]; }, { passive: true });
  button.addEventListener("touchend", (event) => {
    const lifted = event.changedTouches[0];
    if (!holding && !beganHeld && Math.hypot(lifted.clientX - pressed.clientX, lifted.clientY - pressed.clientY) < SLIDE_PX) act();
  });
  button.addEventListener("contextmenu", (event) => event.preventDefault());
}

// `answers` are pairs of words and a value. It gives undefined if the patient goes away without answering.
// No answer is put above the foot of `clearOf`, where the finger may still be.
export function ask(question, answers, clearOf) {
  const dialog = element("asking");
  return new Promise((resolve) => {
    const timer = setTimeout(finish, UNANSWERED_MS);
    const leave = () => finish();
    function finish(value) {
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", leave);
      dialog.close();
      hold();
      resolve(value);
    }
    put("question", question);
    element("question").style.minHeight = `${Math.max(clearOf?.getBoundingClientRect().bottom ?? 0, 0)}px`;
    element("answers").replaceChildren(...answers.map(([words, value]) => {
      const button = make("button", { className: "quiet", textContent: words });
      onPress(button, () => finish(value));
      return button;
    }));
    dialog.oncancel = leave;
    document.addEventListener("visibilitychange", leave);
    dialog.showModal();
    element("question").focus();
    dialog.scrollTop = 0;
    hold();
  });
}
