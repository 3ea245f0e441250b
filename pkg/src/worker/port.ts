/** A worker's line to the calling thread, in a browser and in Node. */

import type { FromWorker, ToWorker } from "../protocol.js";

const node = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort;

export function post(message: FromWorker): void {
  if (node) node.postMessage(message);
  else self.postMessage(message);
}

export function listen(listener: (message: ToWorker) => void): void {
  if (node) node.on("message", listener);
  else self.addEventListener("message", (event) => listener(event.data));
}
