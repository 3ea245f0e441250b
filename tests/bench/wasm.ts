// The two WebAssembly builds in Chromium, as runners. Each run has a fresh page, and so a solver that is
// started but not warm. Memory is the size of the module's memory, which never shrinks.
// A third runner shows what the browser's own compiling costs, by having it done at start-up.

import { availableParallelism } from "node:os";
import { BUILDS, servePackage } from "../support/server.ts";

/** With `lines`, it follows a stream for so many, or until its timeout, and gives the last. */
async function solve({ command, text, options, lines }) {
  let bytes = 0;
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      this.addEventListener("message", ({ data }) => {
        bytes = Math.max(bytes, data.bytes ?? 0);
      });
    }
  };
  const liftlab = await import("./index.js");
  await liftlab.count("P", { n: 1 });
  const began = performance.now();
  if (lines) {
    let [result, seconds, left] = [undefined, 0, lines];
    try {
      for await (result of liftlab[command](text, options)) {
        seconds = (performance.now() - began) / 1000;
        if (--left === 0) break;
      }
    } catch (error) {
      if (error.kind !== "timeout") throw error;
    }
    // The size of the memory comes with the end of a call.
    await liftlab.count("P", { n: 1 });
    return { result, seconds, bytes };
  }
  const result = await liftlab[command](text, options);
  return { result, seconds: result.seconds ?? (performance.now() - began) / 1000, bytes };
}

/** By default Chromium compiles each function when it is first called, and optimises it once it is hot. */
export const COMPILE_AHEAD = "--js-flags=--no-liftoff --no-wasm-lazy-compilation";

/** The `eager` browser was launched with `COMPILE_AHEAD`. */
export function wasmRunners(plain, eager, timeout) {
  const threaded = `Chromium, ${availableParallelism()} threads`;
  return [
    ["Chromium, 1 thread", plain, "single"],
    [threaded, plain, "threaded"],
    [`${threaded}, compiled ahead`, eager, "threaded"],
  ].map(([name, browser, build]) => ({
    name,
    async run({ command, text, file, options, lines }) {
      const server = await servePackage(BUILDS[build]);
      const page = await browser.newPage();
      try {
        await page.goto(server.url);
        return await page.evaluate(solve, { command, text, lines, options: { timeout, ...options, fileName: file } });
      } finally {
        await page.close();
        server.close();
      }
    },
  }));
}
