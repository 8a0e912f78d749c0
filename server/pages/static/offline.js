// Keeps the last copy of the patient's page, so that it opens and takes a dose with no signal.
const CACHE = "lidwatch";
const STATIC = [
  "site.css", "phone.css", "phone.js", "phone-clock.js", "phone-controls.js", "phone-outbox.js", "collect.js", "relay.js",
  "phone.webmanifest", "icon.svg", "icon-180.png", "icon-192.png", "icon-512.png",
];
const FILES = ["/me", ...STATIC.map((name) => `/static/${name}`)];
const PATIENCE_MS = 4000;

addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(FILES)).then(() => skipWaiting()));
});

addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const path = new URL(event.request.url).pathname;
  if (event.request.method === "GET" && FILES.includes(path)) event.respondWith(freshOrKept(event.request, path));
});

async function freshOrKept(request, path) {
  const cache = await caches.open(CACHE);
  // The page's own refresh must fail when there is no signal: that is how it knows that it is stale.
  const kept = request.headers.has("X-Refresh") ? undefined : await cache.match(path);
  const fresh = fetch(request).then(async (response) => {
    if (response.ok) await cache.put(path, response.clone());
    else if (response.status === 401) await cache.delete(path);
    else if (kept) return kept;
    return response;
  });
  if (!kept) return fresh;
  return Promise.race([fresh.catch(() => kept), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept))]);
}
