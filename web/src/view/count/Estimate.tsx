/** The estimate and the bounds, where the exact answer is out of reach. */

import type { Bounds } from "liftlab";
import type { VNode } from "preact";
import { watchBounds } from "../../state/estimate";
import { queriesOf } from "../../state/problem";
import { useTask } from "../../state/task";
import { clipped } from "../../text/escape";
import { Outcome } from "../../ui/Outcome";
import { Interval } from "../bounds/Interval";
import { SwitchView, type ViewProps } from "../view";

/** Nobody asked for this work, so it does not go on for long. */
const SECONDS = 8;

export function Estimate(props: ViewProps): VNode | null {
  const { problem, current } = props;
  const queries = queriesOf(problem).slice(0, 1);
  const task = useTask<Bounds | undefined>(
    current
      ? (controls, publish) =>
          watchBounds(problem, { ...controls, queries, timeout: SECONDS }, publish).then(() => undefined)
      : null,
    [problem],
  );
  // A query for every atom of a predicate has no one probability to bound.
  if (task.status === "failed" || (task.status === "done" && task.stale)) return null;
  return (
    <Outcome task={task}>
      {(latest) =>
        latest && (
          <>
            <p class="label">In its place, bounds and an estimate</p>
            <Interval bounds={latest} subject={queries[0] ? `P(${clipped(queries[0], 30)})` : "count"} />
            <div class="row">
              <SwitchView {...props} view="bounds">
                Watch the bounds tighten
              </SwitchView>
            </div>
          </>
        )
      }
    </Outcome>
  );
}
