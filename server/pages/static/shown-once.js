// For a page that answers a form with a secret that cannot be shown again.
const secret = document.querySelector("[data-on-reload]");
const button = document.getElementById("copy");

// A reload would otherwise send the form again, and so end the secret that is on the screen.
history.replaceState(null, "", secret.dataset.onReload);

button.hidden = !navigator.clipboard; // A page over plain HTTP has none.
button.addEventListener("click", async () => {
  await navigator.clipboard.writeText(secret.innerText);
  button.textContent = "Copied";
});
