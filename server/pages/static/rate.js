// Says so when a rating has lapsed, and keeps the tablet awake until then.
for (const line of document.querySelectorAll("[data-lapses-in]")) {
  const lapsesAt = Date.now() + 1000 * line.dataset.lapsesIn;
  const timer = setInterval(() => {
    if (Date.now() < lapsesAt) return;
    clearInterval(timer);
    line.className = "warning";
    line.querySelector("span").textContent = "has lapsed. Press a grade to go on.";
    if (line.dataset.shown) Object.assign(document.querySelector(".held"), { className: "quiet", ariaPressed: "false" });
  }, 1000);
}
navigator.wakeLock?.request("screen").catch(() => {});
