/** An interval in large type, and under it the method behind each end. */

import type { Bounds } from "liftlab";
import type { VNode } from "preact";
import { ends, estimated, origin } from "./wording";

/** `subject` is what is bounded, such as "count". */
export function Interval({ bounds, subject }: { bounds: Bounds; subject: string }): VNode {
  const [[lower, upper], { sources }, guess] = [ends(bounds), bounds, estimated(bounds)];
  return (
    <>
      <p class="interval">
        <span data-testid="lower">{lower}</span> ≤ <i>{subject}</i> ≤ <span data-testid="upper">{upper}</span>
      </p>
      <dl class="sources">
        <dt>Lower</dt>
        <dd>{origin(sources.lower, bounds)}</dd>
        <dt>Upper</dt>
        <dd>{origin(sources.upper, bounds)}</dd>
        <dt>Estimate</dt>
        <dd data-testid="estimate">
          {guess ? <strong>{guess.value}</strong> : "none yet"}
          {guess?.error && ` ± ${guess.error} (standard error)`}
          {guess && `, from ${sources.estimate?.description}`}
          {guess?.error && ", with no guarantee"}
        </dd>
      </dl>
    </>
  );
}
