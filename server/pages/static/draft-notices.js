// What a page says of its drafts.

function element(tag, className, textContent) {
  return Object.assign(document.createElement(tag), { className, textContent });
}

// Opens whatever a part of the page is folded away in.
export function reveal(part) {
  let details = part.closest("details");
  while (details) {
    details.open = true;
    details = details.parentElement.closest("details");
  }
}

// Shows a warning beside a form, or else at the head of the page, and takes the reader to it.
export function warn(words, form) {
  const line = element("p", "warning refusal", words);
  line.role = "alert";
  line.tabIndex = -1;
  const beside = form?.closest("table, .entry") ?? form?.closest(".confirm") ?? form;
  if (!beside) document.querySelector("main").prepend(line);
  else if (beside.matches(".card")) beside.prepend(line);
  else beside.before(line);
  reveal(line);
  // After the browser's own jump to the address's #part
  addEventListener("pageshow", () => setTimeout(() => line.focus()), { once: true });
}

export function markUnsaved(form, discard) {
  const button = element("button", "discard", "Discard");
  button.type = "button";
  button.addEventListener("click", discard);
  const flag = element("span", "flag unsaved", "Not saved yet ");
  flag.append(button);
  form.append(flag);
  reveal(form);
}

// Points to a draft whose form is not shown, such as that of another schedule.
export function pointTo(query) {
  const link = element("a", "", "Go back to it");
  link.href = location.pathname + query;
  const line = element("p", "warning", "Something else that you typed is not saved yet. ");
  line.append(link);
  document.querySelector("main").prepend(line);
}
