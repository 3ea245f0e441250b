/** The frame around every result: progress and Stop, refusals, and the dimming of what is out of date. */

import { type Diagnostic, LiftlabError } from "liftlab";
import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Task } from "../state/task";
import { Button } from "./controls";
import { noteResult } from "./deferred";
import { useSettled } from "./hooks";
import { Prose, sentence } from "./Typeset";

export function diagnosticsOf(error: unknown): Diagnostic[] {
  return error instanceof LiftlabError ? error.diagnostics : [{ message: String(error), span: null, help: null }];
}

/** Whether the fault lies with the solver rather than the text, so that a second try may work. */
export function isFault(error: unknown): boolean {
  return !(error instanceof LiftlabError) || error.kind === "load" || error.kind === "internal";
}

export function Explanation({ diagnostic: { message, help } }: { diagnostic: Diagnostic }): VNode {
  return (
    <>
      <Prose text={sentence(message)} />{" "}
      {help && (
        <span class="help">
          <Prose text={sentence(help)} />
        </span>
      )}
    </>
  );
}

export function Refusal({ task, children }: { task: Task<unknown>; children?: ComponentChildren }): VNode {
  return (
    <div class="notice warning" role="alert">
      {diagnosticsOf(task.error).map((diagnostic, i) => (
        <p key={i}>
          <Explanation diagnostic={diagnostic} />
        </p>
      ))}
      {isFault(task.error) ? <Button onClick={task.restart}>Try again</Button> : children}
    </div>
  );
}

interface ActivityProps {
  task: Task<unknown>;
  /** Said beside the stage, such as the expected time. */
  remark?: string;
}

/** Always takes its line, so that nothing jumps when long work begins. */
export function Activity({ task, remark }: ActivityProps): VNode {
  const { status, progress } = task;
  const long = useSettled(status, 150) && status === "running";
  const stopped = status === "stopped";
  return (
    <div class="activity">
      {long && <progress aria-label="Progress" value={progress?.fraction ?? undefined} />}
      {long && <span>{[progress?.stage ?? "working", remark].filter(Boolean).join(" · ")}</span>}
      {stopped && <span role="status">Stopped.</span>}
      {(long || stopped) && <Button onClick={long ? task.stop : task.restart}>{long ? "Stop" : "Start again"}</Button>}
    </div>
  );
}

interface OutcomeProps<T> extends ActivityProps {
  task: Task<T>;
  /** A way out, offered with a refusal. */
  otherwise?: ComponentChildren;
  children(value: T): ComponentChildren;
}

export function Outcome<T>({ task, remark, otherwise, children }: OutcomeProps<T>): VNode {
  const { status, value, stale } = task;
  const superseded = stale && status === "failed";
  useEffect(() => {
    if (value !== undefined) noteResult();
  }, [value]);
  return (
    <div class="outcome" data-status={status}>
      <Activity task={task} remark={remark} />
      {status === "failed" && <Refusal task={task}>{otherwise}</Refusal>}
      {value !== undefined && !superseded && (
        <div class="result" data-stale={stale} inert={stale && status !== "running"} aria-busy={status === "running"}>
          {children(value)}
        </div>
      )}
    </div>
  );
}
