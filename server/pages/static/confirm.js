// Cancel closes the question that a destructive button asked.
addEventListener("reset", ({ target }) => {
  const question = target.closest("details.confirm");
  if (!question) return;
  question.open = false;
  question.querySelector("summary").focus();
});
