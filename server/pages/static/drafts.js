// Keeps what is typed in a form until it is saved or discarded: past a save of another row, a refusal, a lapsed
// sign-in or a cut in the network. It stays in this tab, for this user, and is never sent without a press.
//
// A draft that could hide a colleague's change keeps the `seen` that its form came with, so the server still refuses
// it. Only a refusal that has shown their change lets that go.
import { hasEdits, inWords, mayHideAChange, readRows, restoreEdits, restoreWhole, wasEdited } from "./draft-fields.js";
import { markUnsaved, pointTo, reveal, warn } from "./draft-notices.js";
import { forgetAll, load, pageOf, save } from "./draft-store.js";

const NO_ANSWER = "No answer came. Check whether it was saved before you send it again.";
const CHANGED_BESIDE = "Another part of a row that you edited has been changed since. Check all of it before you save.";
const CHECK_EVERY_ROW = "Anything that you typed there is now in a row of its own. Check every row before you save.";
const LAPSED = "Your sign-in had lapsed, so this was not done. Check it, and press again.";

const user = document.querySelector("[data-user]")?.dataset.user;
const onSignInPage = Boolean(document.getElementById("draft-kept"));
const refusal = document.querySelector("[data-refusal]");
const forms = [...document.querySelectorAll("main form")];
const withOldSeen = new Set(); // The forms that carry the `seen` of their draft
const notShown = {}; // By name, the drafts of forms that this page shows only with another query
let leavingOnPurpose = false;

// The address of a form that adds something is new at each load, so such a form has a name of its own.
function nameOf(form) {
  if (form.dataset.draft) return form.dataset.draft;
  const hidden = [...form.querySelectorAll("[type=hidden]:not([name=csrf], [name=seen])")];
  return JSON.stringify([form.getAttribute("action"), ...hidden.map((field) => field.value)]);
}

function formNamed(name) {
  return forms.find((form) => nameOf(form) === name);
}

function draftOf(form) {
  return {
    rows: readRows(form),
    query: location.search,
    action: form.getAttribute("action"),
    seen: form.elements.seen?.value,
    seenIsOld: withOldSeen.has(form),
    spare: form.dataset.spare, // The name of the form that adds such a thing
  };
}

// Stores the drafts of these forms in place of the page's earlier ones.
function keep(keptForms, sending = null) {
  const drafts = load();
  const page = pageOf(drafts, location.pathname);
  page.forms = { ...notShown };
  for (const form of keptForms.filter(hasEdits)) page.forms[nameOf(form)] = draftOf(form);
  drafts.user = user;
  drafts.sending = sending;
  save(drafts);
}

function postedForms() {
  return forms.filter((form) => form.method === "post");
}

function discard(form) {
  form.reset();
  keep(postedForms());
  leavingOnPurpose = true;
  location.reload(); // For the newest `seen`
}

// True if this page is the server's answer to a form, and not one that the user went to after the network failed.
function isAnswerTo(sending) {
  const [navigation] = performance.getEntriesByType("navigation");
  if (navigation.type === "back_forward") return false;
  if (document.body.hasAttribute("data-answers-a-form")) return true;
  return navigation.redirectCount > 0 && document.referrer.startsWith(location.origin + sending.path);
}

// Works out from this page what became of the form that was sent, and notes that for the form's own page.
function settle(drafts) {
  const sending = drafts.sending;
  const page = pageOf(drafts, sending.path);
  drafts.sending = null;
  page.outcome = { form: sending.form };
  if (refusal) {
    page.outcome.failure = refusal.textContent;
    page.outcome.stale = refusal.hasAttribute("data-stale");
  } else if (!sending.changes || (!onSignInPage && isAnswerTo(sending))) {
    delete page.forms[sending.form];
    if (location.pathname !== sending.path) page.outcome = null;
  } else if (onSignInPage) {
    page.outcome.failure = LAPSED;
  } else {
    page.outcome.failure = NO_ANSWER;
  }
}

function sayLost(rows) {
  const typed = rows.map(inWords).filter(Boolean).join("; ");
  if (typed) warn(`Not saved, since its row is not on this page any more: ${typed}.`);
}

// Sees that a restored form does not pass over what has been saved since it was typed.
function guardAgainstChanges(form, draft) {
  if (draft.seen === form.elements.seen.value) return;
  if (draft.seenIsOld || mayHideAChange(form, draft.rows)) {
    form.elements.seen.value = draft.seen;
    withOldSeen.add(form);
  } else {
    warn(CHANGED_BESIDE, form);
  }
}

function fillOwnForm(form, draft) {
  const { moved, lost } = restoreEdits(form, draft.rows);
  sayLost(lost);
  if (moved.length > 0) {
    const names = moved.map((row) => row.name).join("; ");
    warn(`You edited or emptied ${names}, which has since been changed or removed. ${CHECK_EVERY_ROW}`, form);
  }
}

// Puts back a draft that the server has not refused as stale.
function restoreUnrefused(name, draft) {
  const form = formNamed(name);
  if (form) {
    fillOwnForm(form, draft);
    if (!draft.seen || !hasEdits(form)) return;
    form.setAttribute("action", draft.action); // With the same id, what was added after all is not added twice.
    guardAgainstChanges(form, draft);
  } else if (draft.query !== location.search) {
    notShown[name] = draft;
    pointTo(draft.query);
  } else {
    sayLost(draft.rows.filter(wasEdited));
  }
}

// Puts back the draft of a stale form, under the refusal. If its subject has gone, the form that adds one takes it.
function restoreStale(name, draft, failure) {
  const own = formNamed(name);
  const spare = formNamed(draft.spare);
  if (own) {
    fillOwnForm(own, draft);
    warn(failure, own);
  } else if (spare && !hasEdits(spare)) {
    sayLost(restoreWhole(spare, draft.rows));
    warn(`${failure} What you typed is below, and would be added afresh.`, spare);
  } else {
    sayLost(draft.rows.filter(wasEdited));
    warn(failure);
  }
}

function restore(page) {
  const outcome = page.outcome ?? {};
  const staleDraft = outcome.stale && page.forms[outcome.form];
  for (const [name, draft] of Object.entries(page.forms)) {
    if (draft !== staleDraft) restoreUnrefused(name, draft);
  }

  const sent = formNamed(outcome.form);
  if (sent && !sent.closest(".confirm")) reveal(sent); // One dose is seldom the last to be typed.
  if (staleDraft) restoreStale(outcome.form, staleDraft, outcome.failure);
  else if (outcome.failure) warn(outcome.failure, sent);
  for (const form of postedForms().filter(hasEdits)) markUnsaved(form, () => discard(form));
}

function arrive() {
  const drafts = load();
  if (user && drafts.user !== user) return forgetAll();
  const sending = drafts.sending;
  if (sending) settle(drafts);
  save(drafts);

  if (onSignInPage) {
    const anyTyped = Object.values(drafts.pages).some((page) => Object.keys(page.forms).length > 0);
    document.getElementById("draft-kept").hidden = !anyTyped;
  } else if (refusal) {
    if (sending) location.replace(sending.path + sending.query);
  } else if (user && drafts.pages[location.pathname]) {
    restore(drafts.pages[location.pathname]);
    delete drafts.pages[location.pathname];
    save(drafts);
    keep(postedForms());
  }
}

function onSubmit(event) {
  const form = event.target;
  if (event.defaultPrevented || event.submitter?.hasAttribute("formaction")) return;
  if (!form.closest("main")) return forgetAll(); // Signing out
  const changes = form.method === "post";
  leavingOnPurpose = changes;

  // A row that is being removed takes its edits with it.
  const removedRow = form.closest(".confirm")?.closest("tr, .entry");
  const staying = postedForms().filter((each) => !removedRow?.contains(each));
  keep([...staying, form], { form: nameOf(form), path: location.pathname, query: location.search, changes });
}

function warnOfUnsaved(event) {
  const marked = forms.filter((form) => form.querySelector(".unsaved"));
  if (marked.some(hasEdits) && !leavingOnPurpose) event.preventDefault();
}

arrive();
if (user && !onSignInPage) {
  // The browser's own memory of a form goes by the order of its fields.
  for (const form of forms.filter((each) => each.elements.seen)) form.autocomplete = "off";
  addEventListener("input", () => keep(postedForms()));
  addEventListener("submit", onSubmit);
  addEventListener("beforeunload", warnOfUnsaved);
  // A page that comes back from the browser's memory has run none of this.
  addEventListener("pageshow", (event) => {
    if (!event.persisted || !load().sending) return;
    leavingOnPurpose = true;
    location.reload();
  });
}
