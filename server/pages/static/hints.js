// Shows a chart's hint as soon as its stretch is pointed at or touched. A browser's own is slow, and ignores a finger.
const GAP_PX = 6;

const bubble = document.createElement("div");
bubble.className = "hint";
bubble.hidden = true;
document.body.append(bubble);

// The words leave their title, or the browser would show them too.
for (const title of document.querySelectorAll(".hints title")) {
  title.parentElement.dataset.hint = title.textContent;
  title.remove();
}

function showUnder(stretch) {
  bubble.textContent = stretch.dataset.hint;
  bubble.hidden = false;
  bubble.style.left = "0"; // So that its last place does not narrow it
  const box = stretch.getBoundingClientRect();
  const centred = box.left + (box.width - bubble.offsetWidth) / 2;
  const furthest = document.documentElement.clientWidth - bubble.offsetWidth - GAP_PX;
  let top = box.bottom + GAP_PX;
  if (top + bubble.offsetHeight > innerHeight) top = box.top - GAP_PX - bubble.offsetHeight;
  bubble.style.left = `${scrollX + Math.max(GAP_PX, Math.min(centred, furthest))}px`;
  bubble.style.top = `${scrollY + top}px`;
}

document.addEventListener("pointerover", (event) => {
  if (event.target.dataset.hint) showUnder(event.target);
  else bubble.hidden = true;
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") bubble.hidden = true;
});
addEventListener("resize", () => {
  bubble.hidden = true;
});
