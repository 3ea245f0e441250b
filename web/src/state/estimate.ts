/** Bounds in place of an exact answer that would take too long. */

import { type Bounds, bounds, LiftlabError, type Options } from "liftlab";
import type { Problem } from "./problem";

/** Whether the work was well posed, but too large or too slow. */
export function isTooHard(error: unknown): boolean {
  return error instanceof LiftlabError && (error.kind === "limit" || error.kind === "timeout");
}

/** Hands each interval to `show` until the `timeout` of the options. To end there, or at a limit, is no failure. */
export async function watchBounds(problem: Problem, options: Options, show: (latest: Bounds) => void): Promise<void> {
  try {
    for await (const latest of bounds(problem.source, { ...problem.options, ...options })) show(latest);
  } catch (error) {
    if (!isTooHard(error)) throw error;
  }
}
