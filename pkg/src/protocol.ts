/** The messages between the calling thread and the workers. `crate/wasm` posts some of them itself. */

import type { ErrorKind } from "./error.js";
import type { Diagnostic, Options, Progress } from "./types.js";

export type Build = "single" | "threaded";

export type Command =
  | "inspect"
  | "count"
  | "sequence"
  | "table"
  | "query"
  | "bounds"
  | "cellGraph"
  | "steps"
  | "sample"
  | "models"
  | "distribution"
  | "convert";

export type Request =
  | { command: Command; source: string; options: Omit<Options, "signal" | "onProgress" | "onWarning"> }
  | { command: "decode"; bytes: Uint8Array };

/** What the threads of one pool share. */
export interface Pool {
  memory: WebAssembly.Memory;
  /** The address of the channel on which rayon hands out its threads. */
  receiver: number;
}

export type ToWorker =
  | { type: "lead"; build: Build; module: WebAssembly.Module; threads: number }
  | { type: "help"; module: WebAssembly.Module; pool: Pool }
  | { type: "run"; request: Request; lease: string | undefined };

export type FromWorker =
  | { type: "pool"; pool: Pool }
  | { type: "ready"; stopFlag: Uint8Array | undefined }
  | { type: "progress"; progress: Progress }
  | { type: "warning"; warning: Diagnostic }
  | { type: "item"; item: unknown }
  | { type: "done"; result: unknown; bytes: number }
  | { type: "refused"; kind: ErrorKind; diagnostics: Diagnostic[]; bytes: number }
  | { type: "crashed"; cause: string };
