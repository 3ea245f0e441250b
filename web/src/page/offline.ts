/** The page's side of the service worker, which brings threads, offline use and new releases. */

import { attempt } from "../state/drafts";

const RELOADED = "liftlab.reloaded";

let touched = false;
for (const type of ["pointerdown", "keydown", "input", "wheel", "drop"]) {
  addEventListener(type, () => (touched = true), { capture: true, once: true, passive: true });
}

/** `onRelease` hears when a newer release has been fetched, and is one reload away. */
export function goOffline(onRelease: () => void): void {
  const workers = attempt(() => navigator.serviceWorker);
  if (!workers) return;
  let controlled = workers.controller !== null;
  workers.addEventListener("controllerchange", () => {
    if (controlled) onRelease();
    else isolate();
    controlled = true;
  });
  // Without it the page still works, on one thread and online.
  workers.register("sw.js").catch(() => {});
}

/**
 * Isolation starts with the next load. That is brought forward only while the visitor has done nothing,
 * and only if it can be recorded, so it can neither lose text nor loop.
 */
function isolate(): void {
  if (crossOriginIsolated || touched || window.top !== window) return;
  attempt(() => {
    if (sessionStorage.getItem(RELOADED)) return;
    sessionStorage.setItem(RELOADED, "yes");
    location.reload();
  });
}
