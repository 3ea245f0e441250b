/** One running instance of the WebAssembly module: a leading worker and, with shared memory, rayon's pool. */

import { failure, LiftlabError } from "../error.js";
import type { Build, FromWorker, Request } from "../protocol.js";
import type { Diagnostic, Progress } from "../types.js";
import { platform, type Thread } from "./platform.js";

const MOST_THREADS = 16;
/** How long a solver may take to notice a request to stop before its workers are ended. */
const PATIENCE_MS = 500;
/** A pool that takes longer to assemble is given up for the single-threaded build. */
const POOL_PATIENCE_MS = 10_000;
/** A module's memory never shrinks, so one that has grown past this is not used again. */
const WORN_OUT_BYTES = 512 << 20;

export interface Listeners {
  onProgress(progress: Progress): void;
  onWarning(warning: Diagnostic): void;
  onItem(item: unknown): void;
}

const compiled = new Map<Build, Promise<WebAssembly.Module>>();
let preferred: Build = platform.canShareMemory && platform.cores > 1 ? "threaded" : "single";

/** Fetches a build once, unless that fails. */
function compile(build: Build): Promise<WebAssembly.Module> {
  const module = compiled.get(build) ?? platform.compile(build);
  compiled.set(build, module);
  module.catch(() => compiled.delete(build));
  return module;
}

export class Solver {
  /** False once its workers have ended. */
  alive = true;
  readonly #leader: Thread;
  readonly #helpers: Thread[];
  #stopFlag: Uint8Array | undefined;
  #listener: (message: FromWorker) => void = () => {};

  /** Starts the threaded build where it can run, and the other where it cannot. */
  static async start(): Promise<Solver> {
    if (preferred === "threaded") {
      // An isolated page may still be refused the shared memory, as on iOS.
      const solver = await Solver.#launch("threaded").catch(() => undefined);
      if (solver) return solver;
    }
    try {
      const solver = await Solver.#launch("single");
      preferred = "single";
      return solver;
    } catch (error) {
      const cause = error instanceof Error ? error.message : error;
      throw failure("load", `the solver could not be loaded: ${cause}`, "check the connection, and try again");
    }
  }

  static async #launch(build: Build): Promise<Solver> {
    const solver = new Solver(build === "threaded" ? Math.min(platform.cores, MOST_THREADS) : 0);
    try {
      await solver.#boot(build);
      return solver;
    } catch (error) {
      solver.end();
      throw error;
    }
  }

  private constructor(helpers: number) {
    const spawn = (): Thread => platform.spawn((message) => this.#hear(message));
    this.#leader = spawn();
    this.#helpers = Array.from({ length: helpers }, spawn);
    for (const helper of this.#helpers) helper.hold(false);
  }

  #boot(build: Build): Promise<void> {
    return new Promise((resolve, reject) => {
      let module: WebAssembly.Module;
      let watchdog: ReturnType<typeof setTimeout> | undefined;
      this.#listener = (message) => {
        clearTimeout(watchdog);
        if (message.type === "pool") {
          watchdog = setTimeout(() => reject(new Error("its threads did not start")), POOL_PATIENCE_MS);
          for (const helper of this.#helpers) helper.post({ type: "help", module, pool: message.pool });
        } else if (message.type === "ready") {
          this.#stopFlag = message.stopFlag;
          this.#leader.hold(false);
          resolve();
        } else if (message.type === "crashed") {
          reject(new Error(message.cause));
        }
      };
      compile(build)
        .then((result) => {
          module = result;
          this.#leader.post({ type: "lead", build, module, threads: this.#helpers.length });
        })
        .catch(reject);
    });
  }

  #hear(message: FromWorker): void {
    if (!this.alive) return;
    if (message.type === "crashed" || ("bytes" in message && message.bytes > WORN_OUT_BYTES)) this.end();
    this.#listener(message);
  }

  /** Settles when the solver is free again, which after `signal` may be a little later than the caller cares. */
  async run(request: Request, listeners: Listeners, signal: AbortSignal): Promise<unknown> {
    // A busy worker reads no messages. It watches a shared flag or, without one, a URL that can be revoked.
    const flag = this.#stopFlag;
    const lease = flag ? undefined : URL.createObjectURL(new Blob());
    let watchdog: ReturnType<typeof setTimeout> | undefined;
    const stop = (): void => {
      if (flag) Atomics.store(flag, 0, 1);
      if (lease) URL.revokeObjectURL(lease);
      watchdog = setTimeout(() => this.#hear({ type: "crashed", cause: "it did not stop" }), PATIENCE_MS);
    };
    signal.addEventListener("abort", stop);
    this.#leader.hold(true);
    try {
      this.#leader.post({ type: "run", request, lease });
      return await this.#outcome(listeners);
    } finally {
      signal.removeEventListener("abort", stop);
      clearTimeout(watchdog);
      if (flag) Atomics.store(flag, 0, 0);
      if (lease) URL.revokeObjectURL(lease);
      this.#listener = () => {};
      this.#leader.hold(false);
    }
  }

  #outcome({ onProgress, onWarning, onItem }: Listeners): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#listener = (message) => {
        if (message.type === "progress") onProgress(message.progress);
        else if (message.type === "warning") onWarning(message.warning);
        else if (message.type === "item") onItem(message.item);
        else if (message.type === "done") resolve(message.result);
        else if (message.type === "refused") reject(new LiftlabError(message.kind, message.diagnostics));
        else if (message.type === "crashed") reject(crash(message.cause));
      };
    });
  }

  end(): void {
    this.alive = false;
    for (const thread of [this.#leader, ...this.#helpers]) thread.end();
  }
}

function crash(cause: string): LiftlabError {
  if (/out of memory|capacity overflow|allocation/i.test(cause)) {
    return failure("limit", "the solver ran out of memory", "try a smaller domain");
  }
  if (/call stack|too much recursion/i.test(cause)) {
    return failure("limit", "the solver ran out of stack", "try a smaller problem, or the command line");
  }
  return failure("internal", `the solver crashed: ${cause}`, "this is a bug in liftlab; the next call starts afresh");
}
