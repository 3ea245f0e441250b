/** A text that the solver has read: what every view starts from. */

import { type Inspection, inspect, type Options } from "liftlab";
import { type Task, useTask } from "./task";
import { solverOptions, type Work } from "./work";

/** The size of the domain when neither the text nor the slider gives one. */
const USUAL_N = 4;

export interface Problem {
  source: string;
  options: Options;
  inspection: Inspection;
}

export function useProblem(work: Work): Task<Problem> {
  const { source } = work;
  const given = solverOptions(work);
  return useTask<Problem>(
    async ({ signal }) => {
      const read = async (n: number | undefined): Promise<Problem> => {
        const options = { ...given, n };
        return { source, options, inspection: await inspect(source, { ...options, signal }) };
      };
      const problem = await read(undefined).catch((error: unknown) => {
        if (given.n === undefined) throw error;
      });
      if (!problem) return read(given.n);
      // A slider left over from another text must not make this one an error.
      const { n, leastN } = problem.inspection;
      if (leastN === null) return problem;
      const wanted = Math.max(given.n ?? n ?? USUAL_N, leastN);
      return wanted === n ? problem : read(wanted);
    },
    [source, JSON.stringify(given)],
  );
}

/** WebAssembly runs at about a quarter of the native speed for which the planner estimates. */
export function expectedSeconds({ inspection: { plan } }: Problem): number {
  if (!plan) return Number.POSITIVE_INFINITY;
  const threads = crossOriginIsolated && plan.engine === "lifted" ? navigator.hardwareConcurrency : 1;
  return (4 * plan.seconds) / threads;
}

export function hasQueries({ inspection, options }: Problem): boolean {
  return inspection.queries.length > 0 || Boolean(options.queries?.length) || inspection.format === "bif";
}
