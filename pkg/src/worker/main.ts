/** The script of every worker: one leads and takes requests, and any others are rayon's threads. */

import * as single from "../../build/single/solver.js";
import * as threaded from "../../build/threaded/solver.js";
import type { FromWorker, Request, ToWorker } from "../protocol.js";
import { listen, post } from "./port.js";

/** As on the leading thread: the solver recurses on formulas. */
const STACK_BYTES = 8 << 20;

let solver: Pick<typeof single, "run" | "decode">;
let memory: WebAssembly.Memory;
let leasesWork = false;

listen((message) => handle(message).catch((error) => post({ type: "crashed", cause: String(error) })));

async function handle(message: ToWorker): Promise<void> {
  switch (message.type) {
    case "lead":
      if (message.build === "single") leadAlone(message.module);
      else await leadPool(message.module, message.threads);
      break;
    case "help":
      threaded.initSync({ module: message.module, memory: message.pool.memory, thread_stack_size: STACK_BYTES });
      threaded.wbg_rayon_start_worker(message.pool.receiver);
      break;
    case "run":
      post(answer(message.request, leasesWork ? message.lease : undefined));
  }
}

function leadAlone(module: WebAssembly.Module): void {
  solver = single;
  memory = single.initSync({ module }).memory;
  // A page's security policy may forbid reading blobs, which would look like a request to stop.
  const probe = URL.createObjectURL(new Blob());
  leasesWork = typeof XMLHttpRequest === "function" && !single.isRevoked(probe);
  URL.revokeObjectURL(probe);
  post({ type: "ready", stopFlag: undefined });
}

async function leadPool(module: WebAssembly.Module, threads: number): Promise<void> {
  solver = threaded;
  memory = threaded.initSync({ module }).memory;
  await threaded.initThreadPool(threads);
  post({ type: "ready", stopFlag: new Uint8Array(memory.buffer, threaded.stopFlag(), 1) });
}

function answer(request: Request, lease: string | undefined): FromWorker {
  try {
    const result =
      request.command === "decode"
        ? solver.decode(request.bytes)
        : solver.run(request.command, request.source, request.options, lease);
    return { type: "done", result, bytes: memory.buffer.byteLength };
  } catch (thrown) {
    if (!isRefusal(thrown)) throw thrown;
    return { ...thrown, type: "refused", bytes: memory.buffer.byteLength };
  }
}

/** The solver throws plain data; anything else is a trap, after which its memory cannot be trusted. */
function isRefusal(thrown: unknown): thrown is Extract<FromWorker, { type: "refused" }> {
  return typeof thrown === "object" && thrown !== null && "diagnostics" in thrown;
}
