// Finding, making and filling the elements of a patient's page. What is already so is left untouched.

export function element(id) {
  return document.getElementById(id);
}

export function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// A screen reader would say the same words again if they were put in afresh.
export function put(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function showIf(target, shown) {
  target.toggleAttribute("hidden", !shown);
}
