/** A text that the solver has read: what every view starts from. */

import { type Inspection, inspect, type Options } from "liftlab";
import { isInSize, USUAL } from "./parameters";
import { type Task, useTask } from "./task";
import { solverOptions, type Work } from "./work";

export interface Problem {
  source: string;
  options: Options;
  inspection: Inspection;
}

export function useProblem(work: Work): Task<Problem> {
  const { source } = work;
  const given = solverOptions(work);
  return useTask<Problem>(({ signal }) => readProblem(source, given, signal), [source, JSON.stringify(given)]);
}

/** Reads the text alone first, because a slider left over from another text must not make this one an error. */
async function readProblem(source: string, given: Options, signal: AbortSignal): Promise<Problem> {
  const read = async (n?: number, k?: number): Promise<Problem> => {
    const options = { ...given, n, k };
    return { source, options, inspection: await inspect(source, { ...options, signal }) };
  };
  // A slider may mend a size that is refused with the text's own values.
  const readAtK = (k?: number): Promise<Problem> =>
    read(undefined, k).catch((error: unknown) => (given.n === undefined ? Promise.reject(error) : read(given.n, k)));
  let problem = await readAtK().catch((error: unknown) =>
    given.k !== undefined && isInSize("k", source) ? readAtK(given.k) : Promise.reject(error),
  );

  // k is settled first, since n and its least value may depend on it.
  const k = problem.inspection.usesK ? (given.k ?? problem.inspection.k ?? USUAL.k) : undefined;
  if (k !== undefined && k !== problem.inspection.k) problem = await readAtK(k);
  const { n, leastN } = problem.inspection;
  if (leastN === null) return problem;
  const wanted = Math.max(given.n ?? n ?? USUAL.n, leastN);
  return wanted === n ? problem : read(wanted, k);
}

/** WebAssembly runs at about a quarter of the native speed for which the planner estimates. */
export function expectedSeconds({ inspection: { plan } }: Problem): number {
  if (!plan) return Number.POSITIVE_INFINITY;
  const threads = crossOriginIsolated && plan.engine === "lifted" ? navigator.hardwareConcurrency : 1;
  return (4 * plan.seconds) / threads;
}

export function queriesOf({ inspection, options }: Problem): readonly string[] {
  return options.queries?.length ? options.queries : inspection.queries;
}

export function hasQueries(problem: Problem): boolean {
  return queriesOf(problem).length > 0 || problem.inspection.format === "bif";
}
