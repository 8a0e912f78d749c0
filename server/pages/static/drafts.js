// Carries what was typed, in every form of a page, across the sending of one of them: past a save of another row,
// a refusal, or a lapsed sign-in. It stays in this tab, for this user, and is never sent without a press.
const STORED = "lidwatch-draft-1";
const NEVER_KEPT = ["password", "hidden", "file"];
const user = document.querySelector("[data-user]")?.dataset.user;
let sending = false;

const forms = () => [...document.querySelectorAll("main form")];
const fieldsOf = (form) => [...form.elements].filter((each) => each.matches("input, select, textarea") && !NEVER_KEPT.includes(each.type));
const property = (field) => (["checkbox", "radio"].includes(field.type) ? "checked" : "value");

// The address of a row that adds something is new at each load, so such a form has a name of its own.
function nameOf(form) {
  const hidden = [...form.querySelectorAll("[type=hidden]:not([name=csrf])")].map((field) => field.value);
  return JSON.stringify([form.dataset.draft ?? form.getAttribute("action"), ...hidden]);
}

function isEdited(field) {
  if (field.options) return field.selectedIndex !== Math.max([...field.options].findIndex((each) => each.defaultSelected), 0);
  return property(field) === "checked" ? field.checked !== field.defaultChecked : field.value !== field.defaultValue.replace(/[\r\n]/g, "");
}

function placeOf(field) {
  return `${field.name} ${fieldsOf(field.form).filter((each) => each.name === field.name).indexOf(field)}`;
}

// Only the edited fields, so that a colleague's change to the others shows.
const editsIn = (form) => Object.fromEntries(fieldsOf(form).filter(isEdited).map((field) => [placeOf(field), field[property(field)]]));

function keep(draft) {
  try {
    if (draft) sessionStorage.setItem(STORED, JSON.stringify(draft));
    else sessionStorage.removeItem(STORED);
  } catch {} // With storage forbidden, forms work as they do with no script.
}

function kept() {
  try {
    return JSON.parse(sessionStorage.getItem(STORED));
  } catch {
    return null;
  }
}

const element = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

function reveal(within) {
  for (let details = within.closest("details"); details; details = details.parentElement.closest("details")) details.open = true;
}

function say(words, form) {
  const line = element("p", "warning refusal", words);
  const beside = form?.closest("table, .entry") ?? form?.closest(".confirm") ?? form;
  line.role = "alert";
  line.tabIndex = -1;
  if (!beside) document.querySelector("main").prepend(line);
  else if (beside.matches(".card")) beside.prepend(line);
  else beside.before(line);
  reveal(line);
  // After the browser's own jump to the address's #part
  addEventListener("pageshow", () => setTimeout(() => line.focus()), { once: true });
}

function restore(form, edits) {
  for (const field of fieldsOf(form)) if (placeOf(field) in edits) field[property(field)] = edits[placeOf(field)];
  if (form.method !== "post" || !fieldsOf(form).some(isEdited)) return;
  form.append(element("span", "flag unsaved", "Not saved yet"));
  reveal(form);
}

function arriveBack(draft) {
  const unanswered = draft.changes && !draft.answered && performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const failure = draft.failure ?? (unanswered ? "No answer came. Check whether it was saved before you send it again." : null);
  const byName = new Map(forms().map((form) => [nameOf(form), form]));
  const waiting = Object.entries(draft.edits).filter(([name]) => failure || name !== draft.sent);
  for (const [name, edits] of waiting) if (byName.has(name)) restore(byName.get(name), edits);
  const sent = byName.get(draft.sent);
  if (sent && !sent.closest(".confirm")) reveal(sent); // One dose is seldom the last to be typed.
  const lost = waiting.filter(([name]) => !byName.has(name)).flatMap(([, edits]) => Object.values(edits).filter((each) => each && each !== true));
  if (lost.length) say(`Not saved, since its row is not on this page any more: ${lost.join(", ")}`);
  if (failure) say(failure, sent);
}

function arrive(draft) {
  const refusal = document.querySelector("[data-refusal]");
  const signIn = document.getElementById("draft-kept");
  if (signIn) {
    if (!draft.answered && draft.changes) draft.failure = "Your sign-in had lapsed, so this was not done. Check it, and press again.";
    signIn.hidden = !(draft.failure && Object.keys(draft.edits).length);
    return keep({ ...draft, answered: true });
  }
  if (user && user !== draft.user) return keep(null);
  if (refusal) {
    if (draft.answered) return; // Its own page cannot be shown either.
    keep({ ...draft, answered: true, failure: refusal.textContent });
    return location.replace(draft.path + draft.query);
  }
  // It outlasts one other page, such as a QR code's.
  if (location.pathname !== draft.path) return keep(draft.answered ? null : { ...draft, answered: true });
  keep(null);
  arriveBack(draft);
}

addEventListener("submit", ({ target: form, submitter, defaultPrevented }) => {
  if (defaultPrevented || !user || document.getElementById("draft-kept") || submitter?.hasAttribute("formaction")) return;
  const signingOut = !form.closest("main");
  sending = form.method === "post" && !signingOut;
  if (signingOut) return keep(null);
  // A row that is being removed takes its edits with it.
  const removed = form.closest(".confirm")?.closest("tr, .entry");
  const edited = forms().filter((each) => !removed?.contains(each) && fieldsOf(each).some(isEdited));
  const edits = Object.fromEntries(edited.map((each) => [nameOf(each), editsIn(each)]));
  keep({ user, path: location.pathname, query: location.search, sent: nameOf(form), changes: form.method === "post", edits });
});

addEventListener("beforeunload", (event) => {
  const unsaved = [...document.querySelectorAll(".unsaved")].some((flag) => fieldsOf(flag.closest("form")).some(isEdited));
  if (unsaved && !sending) event.preventDefault();
});

if (kept()) arrive(kept());
