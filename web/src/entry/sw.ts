/**
 * `sw.js`: serves one whole release from a cache, with the headers that shared memory needs.
 *
 * A release is fetched completely before it takes over, so its files always match. The one before it
 * is kept for tabs that are still open. Other files on the host are left alone.
 */

/** Filled in by `web/build/offline.ts`. A new release changes this script, which is how browsers notice it. */
declare const RELEASE: { version: string; files: string[] };

interface LifeEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

/** The little that is needed of a service worker's scope, whose own types clash with the DOM's. */
const worker = self as unknown as {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: "install" | "activate" | "fetch", listener: (event: LifeEvent) => void): void;
};

const { version, files } = RELEASE;
const { scope } = worker.registration;
/** Several copies of the site may share an origin. */
const FAMILY = `liftlab ${scope} `;
const CACHE = FAMILY + version;

async function install(): Promise<void> {
  // A file under assets/ is named by its content, so only the others can be out of date in the HTTP cache.
  const requests = files.map(
    (file) => new Request(scope + file, file.startsWith("assets/") ? {} : { cache: "reload" }),
  );
  try {
    await (await caches.open(CACHE)).addAll(requests);
  } catch (error) {
    await caches.delete(CACHE);
    throw error;
  }
  await worker.skipWaiting();
}

async function activate(): Promise<void> {
  const earlier = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(earlier.slice(0, -1).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

async function respond(request: Request, file: string): Promise<Response> {
  const where = { ignoreVary: true, cacheName: files.includes(file) ? CACHE : undefined };
  const response = (await caches.match(scope + file, where)) ?? (await fetch(request));
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  headers.set("Cross-Origin-Resource-Policy", "cross-origin");
  return new Response(response.body, { status: response.status, headers });
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const { url, method } = event.request;
  if (method !== "GET" || !url.startsWith(scope)) return;
  const file = url.slice(scope.length).replace(/[?#].*/, "") || "index.html";
  if (files.includes(file) || file.startsWith("assets/")) event.respondWith(respond(event.request, file));
});

export {};
