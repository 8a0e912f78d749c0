// The overview's two buttons, which are shown only if this script runs.
const paragraph = document.getElementById("paragraph");
const status = document.getElementById("copied");

async function copy() {
  try {
    await navigator.clipboard.writeText(paragraph.value);
    status.textContent = "Copied. Paste it into your notes.";
  } catch {
    // A browser may forbid the clipboard.
    status.textContent = "This browser would not copy it. It is selected below, for you to copy.";
    paragraph.hidden = false;
    paragraph.select();
  }
}

document.getElementById("copy").addEventListener("click", copy);
document.getElementById("print").addEventListener("click", () => print());
document.querySelector(".buttons").hidden = false;
