// A button that copies the text of another element. A page over plain HTTP has no clipboard, and shows no button.
const button = document.querySelector("[data-copies]");
button.hidden = !navigator.clipboard;
button.addEventListener("click", async () => {
  await navigator.clipboard.writeText(document.getElementById(button.dataset.copies).textContent);
  button.textContent = "Copied";
});
