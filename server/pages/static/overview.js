// The overview's two buttons, which are shown only if this script runs.
const copyButton = document.getElementById("copy");
const paragraph = document.getElementById("paragraph");
const status = document.getElementById("copied");

async function copy() {
  try {
    await navigator.clipboard.writeText(copyButton.dataset.paragraph);
    status.textContent = "Copied. Paste it into your notes.";
  } catch {
    // A browser may forbid the clipboard.
    status.textContent = "This browser would not copy it. It is selected below, for you to copy.";
    paragraph.value = copyButton.dataset.paragraph;
    paragraph.hidden = false;
    paragraph.select();
  }
}

copyButton.addEventListener("click", copy);
document.getElementById("print").addEventListener("click", () => print());
document.querySelector(".buttons").hidden = false;
