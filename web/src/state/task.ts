/** Solver calls that follow the typing. */

import type { Progress } from "liftlab";
import { useLayoutEffect, useMemo, useReducer, useRef } from "preact/hooks";

export interface Controls {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
}

/** `publish` shows a partial result. */
type Start<T> = (controls: Controls, publish: (value: T) => void) => Promise<T>;

export type Status = "idle" | "running" | "done" | "stopped" | "failed";

export interface Task<T> {
  status: Status;
  /** The latest value of any run, */
  value: T | undefined;
  /** and whether that was an earlier run, so that it must not pass for the current answer. */
  stale: boolean;
  error: unknown;
  progress: Progress | undefined;
  stop(): void;
  restart(): void;
}

interface Run {
  status: Status;
  error?: unknown;
  progress?: Progress;
  controller: AbortController;
}

/**
 * Runs `start` whenever `inputs` change, cancelling the run before; null runs nothing.
 * A run is made while rendering, so there is no frame in which an old value looks current.
 */
export function useTask<T>(start: Start<T> | null, inputs: unknown[]): Task<T> {
  const [, render] = useReducer<number, void>((frames) => frames + 1, 0);
  const [attempt, restart] = useReducer<number, void>((attempts) => attempts + 1, 0);
  const latest = useRef<{ value: T; run: Run } | undefined>(undefined);
  const run = useMemo<Run>(
    () => ({ status: start ? "running" : "idle", controller: new AbortController() }),
    [attempt, start === null, ...inputs],
  );

  // An ordinary effect would wait for the next frame before it started the solver.
  useLayoutEffect(() => {
    if (!start) return;
    const { signal } = run.controller;
    let frame = 0;
    const update = (change: Partial<Run>, value?: T): void => {
      if (signal.aborted) return;
      Object.assign(run, change);
      if (value !== undefined) latest.current = { value, run };
      cancelAnimationFrame(frame);
      if (change.status) render();
      else frame = requestAnimationFrame(() => render());
    };
    start({ signal, onProgress: (progress) => update({ progress }) }, (value) => update({}, value)).then(
      (value) => update({ status: "done" }, value),
      (error: unknown) => update({ status: "failed", error }),
    );
    return () => run.controller.abort();
  }, [run]);

  return {
    status: run.status,
    value: latest.current?.value,
    stale: latest.current?.run !== run,
    error: run.error,
    progress: run.progress,
    stop() {
      if (run.status !== "running") return;
      run.controller.abort();
      run.status = "stopped";
      render();
    },
    restart: () => restart(),
  };
}

/** Gathers a stream, showing the list as it grows. */
export async function gather<T>(items: AsyncIterable<T>, publish: (list: T[]) => void): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) {
    list.push(item);
    publish(list);
  }
  return list;
}
