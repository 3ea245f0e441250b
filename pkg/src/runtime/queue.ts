/**
 * Calls take turns on one solver. A call that has waited too long gets a solver of its own, so that
 * one long count holds up nobody else on the page; the spare ones end when they have been idle.
 */

import type { Request } from "../protocol.js";
import { type Listeners, Solver } from "./solver.js";

const MOST_SOLVERS = 4;
const LONGEST_WAIT_MS = 200;
const SPARE_LIFE_MS = 5000;

interface Call extends Listeners {
  request: Request;
  signal: AbortSignal;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

const waiting = new Set<Call>();
const busy = new Set<Solver>();
let idle: Solver[] = [];
let starting = false;
let growth: ReturnType<typeof setTimeout> | undefined;
let shrinkage: ReturnType<typeof setTimeout> | undefined;

/** Fails at once when `signal` aborts, whether the request is waiting or running. */
export function submit(request: Request, listeners: Listeners, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const call: Call = { ...listeners, request, signal, resolve, reject };
    signal.addEventListener("abort", () => {
      waiting.delete(call);
      reject(signal.reason);
    });
    waiting.add(call);
    dispatch();
  });
}

function dispatch(): void {
  idle = idle.filter((solver) => solver.alive);
  for (const call of waiting) {
    const solver = idle.shift();
    if (!solver) break;
    waiting.delete(call);
    void serve(call, solver);
  }
  if (waiting.size > 0 && busy.size === 0) void grow();
  else if (waiting.size > 0) growth ??= setTimeout(grow, LONGEST_WAIT_MS);
  if (idle.length > 1) shrinkage ??= setTimeout(shrink, SPARE_LIFE_MS);
  // In Node, a pending timer would keep the process alive.
  shrinkage?.unref?.();
}

async function serve(call: Call, solver: Solver): Promise<void> {
  clearTimeout(growth);
  growth = undefined;
  busy.add(solver);
  await solver.run(call.request, call, call.signal).then(call.resolve, call.reject);
  busy.delete(solver);
  idle.unshift(solver);
  dispatch();
}

async function grow(): Promise<void> {
  growth = undefined;
  if (starting || waiting.size === 0 || busy.size >= MOST_SOLVERS) return;
  starting = true;
  try {
    idle.push(await Solver.start());
  } catch (error) {
    // While another solver works, the calls can still have their turn on it.
    if (busy.size + idle.length > 0) return;
    for (const call of waiting) call.reject(error);
    waiting.clear();
  } finally {
    starting = false;
  }
  dispatch();
}

function shrink(): void {
  shrinkage = undefined;
  for (const solver of idle.splice(1)) solver.end();
}
