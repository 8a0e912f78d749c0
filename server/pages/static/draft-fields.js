// Reads what was typed in a form, and puts it back.
//
// A row is what belongs together: one line of a schedule (`data-row`, which names it), or else the rest of a form.
// What was typed goes back only to the row that it was typed in. If that has gone, the whole row goes to an empty one.
const NEVER_KEPT = ["password", "hidden", "file"];
const REST_OF_FORM = "(the rest)";
const EMPTY_LINE = "";

function fieldsOf(form) {
  const fields = [...form.elements].filter((each) => each.matches("input, select, textarea"));
  return fields.filter((each) => !NEVER_KEPT.includes(each.type) && each.autocomplete !== "one-time-code");
}

function rowsOf(form) {
  const rows = new Map();
  for (const field of fieldsOf(form)) {
    const line = field.closest("[data-row]") ?? form;
    if (!rows.has(line)) rows.set(line, { line, name: line.dataset.row ?? REST_OF_FORM, fields: [] });
    rows.get(line).fields.push(field);
  }
  return [...rows.values()];
}

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  return field.value;
}

// The value that a field came with
function savedValueOf(field) {
  if (field.type === "checkbox") return field.defaultChecked;
  if (!field.options) return field.defaultValue.replace(/[\r\n]/g, "");
  const chosen = [...field.options].find((each) => each.defaultSelected) ?? field.options[0];
  return chosen?.value ?? "";
}

function isEdited(field) {
  return valueOf(field) !== savedValueOf(field);
}

export function hasEdits(form) {
  return fieldsOf(form).some(isEdited);
}

// Every row of a form: its name and place, the value of each field, and what each edited field came with.
export function readRows(form) {
  return rowsOf(form).map((row, place) => ({
    name: row.name,
    place,
    values: Object.fromEntries(row.fields.map((field) => [field.name, valueOf(field)])),
    replaced: Object.fromEntries(row.fields.filter(isEdited).map((field) => [field.name, savedValueOf(field)])),
  }));
}

export function wasEdited(typed) {
  return Object.keys(typed.replaced).length > 0;
}

// True if putting these edits back could hide a change that has been saved since they were typed.
export function mayHideAChange(form, typedRows) {
  if (typedRows.length > 1) return true; // The lines of a table belong together.
  const [{ replaced }] = typedRows;
  return fieldsOf(form).some((field) => field.name in replaced && savedValueOf(field) !== replaced[field.name]);
}

export function inWords(typed) {
  const values = Object.values(typed.values);
  return values.filter((value) => typeof value === "string" && value !== "").join(", ");
}

function fill(row, typed, names) {
  for (const field of row.fields) {
    if (!names.includes(field.name)) continue;
    if (field.type === "checkbox") field.checked = typed.values[field.name];
    else field.value = typed.values[field.name];
  }
}

function reads(row, typed) {
  return row.fields.every((field) => valueOf(field) === typed.values[field.name]);
}

// Puts a whole line of a table in an empty one, and says whether there was room.
function fillEmptyLine(rows, typed) {
  if (inWords(typed) === "") return true;
  const empty = rows.filter((row) => row.name === EMPTY_LINE && !row.fields.some(isEdited));
  const chosen = empty.find((row) => row === rows[typed.place]) ?? empty[0];
  if (chosen) fill(chosen, typed, Object.keys(typed.values));
  return Boolean(chosen);
}

// Only the edited fields go back, so that a colleague's change to the others shows. But a form that adds something
// shows nothing that is saved, and the date that it suggests may be another by now.
function namesToRestore(form, typed) {
  if (form.dataset.draft && typed.name === REST_OF_FORM) return Object.keys(typed.values);
  return Object.keys(typed.replaced);
}

// Puts what was typed back in its form.
// Returns the edited lines that are no longer in it (`moved`), and those that found no room (`lost`).
export function restoreEdits(form, typedRows) {
  const rows = rowsOf(form);
  const unclaimed = new Set(rows.filter((row) => row.name !== EMPTY_LINE));
  const homeless = [];
  for (const typed of typedRows) {
    const own = [...unclaimed].find((row) => row.name === typed.name);
    if (own) {
      unclaimed.delete(own);
      fill(own, typed, namesToRestore(form, typed));
    } else if (wasEdited(typed)) {
      homeless.push(typed);
    }
  }

  const moved = [];
  const lost = [];
  for (const typed of homeless) {
    const savedAlready = [...unclaimed].some((row) => reads(row, typed));
    if (savedAlready) continue;
    if (!fillEmptyLine(rows, typed)) lost.push(typed);
    else if (typed.name !== EMPTY_LINE) moved.push(typed);
  }
  return { moved, lost };
}

// Fills a form with all of another, which is no longer on the page. Returns the rows that found no room.
export function restoreWhole(form, typedRows) {
  const rows = rowsOf(form);
  const lost = [];
  const lines = rows.filter((row) => row.name !== REST_OF_FORM);
  for (const line of lines) {
    for (const field of line.fields) field.value = "";
  }
  for (const typed of typedRows) {
    let row = rows.find((each) => each.name === REST_OF_FORM);
    if (typed.name !== REST_OF_FORM) row = lines.shift();
    if (row) fill(row, typed, Object.keys(typed.values));
    else lost.push(typed);
  }
  return lost;
}
