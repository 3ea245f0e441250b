import type { Diagnostic } from "./types.js";

/**
 * Why a call gave no answer: the text or the options are at fault (`input`), the work is beyond a
 * `limit` or its `timeout`, the solver could not be fetched or started (`load`), or it broke (`internal`).
 */
export type ErrorKind = "input" | "limit" | "timeout" | "load" | "internal";

/** A refusal, with everything that is known about its cause. */
export class LiftlabError extends Error {
  override readonly name = "LiftlabError";
  readonly kind: ErrorKind;
  /** At least one, in the order of the text. */
  readonly diagnostics: Diagnostic[];

  constructor(kind: ErrorKind, diagnostics: Diagnostic[]) {
    super(diagnostics[0]?.message);
    this.kind = kind;
    this.diagnostics = diagnostics;
  }
}

/** An error that has no place in the text. */
export function failure(kind: ErrorKind, message: string, help: string | null = null): LiftlabError {
  return new LiftlabError(kind, [{ message, span: null, help, fix: null }]);
}
