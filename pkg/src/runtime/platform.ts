/** All that differs between a browser and Node. Node's modules are not imported, so bundlers never see them. */

import type { Build, FromWorker, ToWorker } from "../protocol.js";

export interface Thread {
  post(message: ToWorker): void;
  /** Whether the thread keeps a Node process alive. */
  hold(held: boolean): void;
  end(): void;
}

interface Platform {
  canShareMemory: boolean;
  cores: number;
  compile(build: Build): Promise<WebAssembly.Module>;
  spawn(listener: (message: FromWorker) => void): Thread;
}

// Written out in the one form that bundlers recognise as a file to copy.
const script = new URL("./worker.js", import.meta.url);
const modules: Record<Build, URL> = {
  single: new URL("./single.wasm", import.meta.url),
  threaded: new URL("./threaded.wasm", import.meta.url),
};

function browser(): Platform {
  // A worker's script must come from the page's own origin, but may import from any.
  const address =
    script.origin === globalThis.origin
      ? script
      : URL.createObjectURL(new Blob([`import ${JSON.stringify(script.href)};`], { type: "text/javascript" }));
  return {
    canShareMemory: globalThis.crossOriginIsolated === true,
    cores: navigator.hardwareConcurrency || 1,
    async compile(build) {
      const response = await fetch(modules[build]);
      if (!response.ok) throw new Error(`${response.url} answered with status ${response.status}`);
      // Streaming needs the right media type, which not every static host sends.
      if (response.headers.get("Content-Type") === "application/wasm") return WebAssembly.compileStreaming(response);
      return WebAssembly.compile(await response.arrayBuffer());
    },
    spawn(listener) {
      const worker = new Worker(address, { type: "module", name: "liftlab" });
      worker.onmessage = (event) => listener(event.data);
      worker.onerror = (event) => listener({ type: "crashed", cause: event.message ?? `${script} did not load` });
      return { post: (message) => worker.postMessage(message), hold() {}, end: () => worker.terminate() };
    },
  };
}

function node(): Platform {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  const { readFile } = process.getBuiltinModule("node:fs/promises");
  return {
    canShareMemory: true,
    cores: process.getBuiltinModule("node:os").availableParallelism(),
    compile: async (build) => WebAssembly.compile(await readFile(modules[build])),
    spawn(listener) {
      // The parent's flags, such as --input-type, may not suit a worker.
      const worker = new Worker(script, { execArgv: [] });
      worker.on("message", listener);
      worker.on("error", (error) => listener({ type: "crashed", cause: String(error) }));
      return {
        post: (message) => worker.postMessage(message),
        hold: (held) => (held ? worker.ref() : worker.unref()),
        end: () => void worker.terminate(),
      };
    },
  };
}

export const platform: Platform = typeof globalThis.process?.getBuiltinModule === "function" ? node() : browser();
