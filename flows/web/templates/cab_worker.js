// Keeps the cab page, so that it opens with no signal.

const PAGE = self.registration.scope;
const CACHE = `snowcore ${new URL(PAGE).pathname}`;
const PATIENCE_MS = 5000;

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.add(PAGE)).then(() => self.skipWaiting()));
});

self.addEventListener("fetch", (event) => {
  if (event.request.mode === "navigate" && event.request.url.split(/[?#]/)[0] === PAGE) {
    event.respondWith(page());
  }
});

async function page() {
  const cache = await caches.open(CACHE);
  const fresh = await fetch(PAGE, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
  if (fresh?.ok) await cache.put(PAGE, fresh.clone());
  else if (fresh?.headers.has("Snowcore-Withdrawn")) await caches.delete(CACHE);
  else return (await cache.match(PAGE)) ?? fresh ?? fetch(PAGE);
  return fresh;
}
