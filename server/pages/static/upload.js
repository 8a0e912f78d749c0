// Sends each file to be read, and shows what was found. Nothing joins the patient's days until it is added.
const { base, csrf, limit } = document.getElementById("upload").dataset;
const HOW = ["site", "start", "rate", "units", "date_order", "utc_offset"];
let turn = Promise.resolve(); // One file at a time

const parsed = (html) => new DOMParser().parseFromString(html, "text/html");

function refusal(url, html) {
  if (new URL(url).pathname === "/sign-in") return "You have been signed out. Sign in, and drop the file again.";
  return parsed(html).querySelector("main p")?.textContent ?? "The server did not take it. Try again.";
}

// XMLHttpRequest, since fetch cannot say how much has been sent.
function send(file, choices, show) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    const streaming = () => request.getResponseHeader("Content-Type")?.includes("ndjson");
    const last = () => JSON.parse(request.responseText.split("\n").at(-2) ?? "{}");
    request.open("POST", `${base}/readings?${new URLSearchParams([["name", file.name], ...choices])}`);
    request.setRequestHeader("X-CSRF-Token", csrf);
    request.upload.onprogress = (event) => show("Sending", event.loaded / (event.total || 1));
    request.upload.onload = () => show("Measuring", 0);
    request.onprogress = () => streaming() && show("Measuring", last().done ?? 1);
    request.onloadend = () => {
      const word = streaming() ? last() : request.status ? { error: refusal(request.responseURL, request.responseText) } : {};
      resolve(word.id || word.error ? word : { error: "the connection was lost, and nothing was added; read it again" });
    };
    request.send(file);
  });
}

async function call(method, path, body) {
  const response = await fetch(base + path, { method, body, headers: { "X-CSRF-Token": csrf } });
  if (!response.ok || response.redirected) throw new Error(refusal(response.url, await response.text()));
  return response.json();
}

function add(file) {
  const form = document.getElementById("file").content.firstElementChild.cloneNode(true);
  const [bar, status, found, controls] = ["progress", "[role=status]", ".read", "fieldset"].map((name) => form.querySelector(name));
  const fields = form.elements;
  const choices = () => HOW.map((name) => [name, fields[name].value]).filter(([, value]) => value);
  const besideSite = () => String(choices().filter(([name]) => name !== "site"));
  let [held, named, doubted] = [null, null, null];

  function say(words, failed = false) {
    status.textContent = words && words[0].toUpperCase() + words.slice(1);
    status.className = failed ? "warning" : "";
  }

  const drop = () => held && call("DELETE", `/readings/${held.id}`).catch(() => {}); // It lapses anyway.

  async function read() {
    drop();
    [held, controls.hidden, bar.hidden, bar.value] = [null, true, false, 0];
    found.replaceChildren();
    say("Waiting.");
    const show = (doing, share) => { bar.value = share; if (!status.textContent.startsWith(doing)) say(`${doing}.`); };
    const tooLarge = { error: `it is over ${limit / 2 ** 30} GB; compress it with gzip, or split it` };
    const word = file.size > limit ? tooLarge : await (turn = turn.then(() => send(file, choices(), show)));
    [controls.hidden, bar.hidden, fields.keep.hidden] = [false, true, !word.id];
    form.querySelector("details").open ||= Boolean(word.error?.includes("“"));
    if (word.error) return say(word.error, true);
    held = { ...word, how: besideSite() };
    found.innerHTML = word.html; // Escaped by the server
    if (!fields.site.value && word.site?.includes("_")) named = word.site; // With a side, which is the easy slip
    fields.site.value ||= word.site ?? "";
    say("");
  }

  async function keep(event) {
    event.preventDefault();
    // In a file with several sensors, the site says which is read.
    const several = /accelerometers|devices|sensors/.test(found.textContent);
    if (!held || held.how !== besideSite() || (several && fields.site.value && fields.site.value !== held.site)) return read();
    if (!fields.site.value) return say("Say where it was worn.", true);
    if (named && named !== fields.site.value && doubted !== fields.site.value) {
      doubted = fields.site.value;
      return say(`Its name says ${named.replace("_", " ")}. If the site is right all the same, press Add again.`, true);
    }
    controls.disabled = true;
    try {
      const { page } = await call("POST", `/readings/${held.id}`, new URLSearchParams({ site: fields.site.value }));
      controls.hidden = true;
      found.replaceChildren(Object.assign(document.createElement("a"), { href: page, textContent: "Open its first day" }));
      say("Added.");
      document.getElementById("sources").replaceWith(parsed(await (await fetch(`${base}/recordings`)).text()).getElementById("sources"));
    } catch (error) {
      say(error.message, true);
    }
    controls.disabled = false;
  }

  form.querySelector("h2").textContent = file.name;
  form.addEventListener("submit", keep);
  fields.again.addEventListener("click", read);
  fields.discard.addEventListener("click", () => { drop(); form.remove(); });
  document.getElementById("files").append(form);
  read();
}

const chooser = document.querySelector("#upload input");
chooser.addEventListener("change", () => { [...chooser.files].forEach(add); chooser.value = ""; });
addEventListener("beforeunload", (event) => {
  if (document.querySelector("#files progress:not([hidden]), #files fieldset:not([hidden]) [name=keep]:not([hidden])")) event.preventDefault();
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (event.target.matches?.("[name=file]")) return; // The file of doses
  event.preventDefault();
  [...event.dataTransfer.files].forEach(add);
});
