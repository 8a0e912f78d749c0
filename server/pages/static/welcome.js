// The link works once, so a second tap must not cancel the first one's answer.
let sent = false;
document.querySelector("form")?.addEventListener("submit", (event) => {
  if (sent) event.preventDefault();
  sent = true;
  setTimeout(() => { sent = false; }, 20000);
});

// The server refuses another patient's code, which would leave what waits here unsent.
function hasWaiting(key) {
  try {
    return key.startsWith("lidwatch-") && JSON.parse(localStorage.getItem(key)).queue.length > 0;
  } catch {
    return false;
  }
}

const form = document.getElementById("by-code");
if (form) {
  const patients = Object.keys(localStorage).filter(hasWaiting).map((key) => key.slice("lidwatch-".length));
  form.elements.waiting_for.value = patients.join(" ");
  document.getElementById("waiting").hidden = !patients.length;
}
