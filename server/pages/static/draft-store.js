// Keeps one user's drafts in this tab, and nowhere else.
//
//   pages:   by path, {forms, outcome}. `forms` has the draft of each edited form, by the form's name.
//            `outcome` is what became of the last form that was sent from there, until that has been shown.
//   sending: the form that is on its way, until the next page arrives
const STORED = "lidwatch-draft-2";

export function load() {
  let stored = null;
  try {
    stored = JSON.parse(sessionStorage.getItem(STORED));
  } catch {} // With storage forbidden, forms work as they do with no script.
  return stored ?? { user: null, pages: {}, sending: null };
}

export function save(drafts) {
  for (const [path, page] of Object.entries(drafts.pages)) {
    if (Object.keys(page.forms).length === 0 && !page.outcome) delete drafts.pages[path];
  }
  const isEmpty = Object.keys(drafts.pages).length === 0 && !drafts.sending;
  try {
    if (isEmpty) sessionStorage.removeItem(STORED);
    else sessionStorage.setItem(STORED, JSON.stringify(drafts));
  } catch {} // As above
}

export function pageOf(drafts, path) {
  drafts.pages[path] ??= { forms: {}, outcome: null };
  return drafts.pages[path];
}

export function forgetAll() {
  save({ pages: {} });
}
