/** Estimates and bounds for the terms that are out of reach. */

import type { Bounds } from "liftlab";
import type { VNode } from "preact";
import { watchBounds } from "../../state/estimate";
import type { Problem } from "../../state/problem";
import { useTask } from "../../state/task";
import { Scroller } from "../../ui/controls";
import { Outcome } from "../../ui/Outcome";
import { confidence, ends, estimated } from "../bounds/wording";

const MOST_TERMS = 12;
const SECONDS_EACH = 2;

interface Props {
  problem: Problem;
  current: boolean;
  from: number;
  to: number;
}

export function EstimatedTerms({ problem, current, from, to }: Props): VNode {
  const length = Math.min(MOST_TERMS, to - from + 1);
  const sizes = Array.from({ length }, (_, i) => from + Math.round(((to - from) * i) / Math.max(1, length - 1)));
  const task = useTask<Map<number, Bounds>>(
    current
      ? async (controls, publish) => {
          const found = new Map<number, Bounds>();
          for (const n of sizes) {
            const options = { ...controls, n, queries: [], timeout: SECONDS_EACH };
            await watchBounds(problem, options, (latest) => publish(found.set(n, latest)));
          }
          return found;
        }
      : null,
    [problem],
  );
  return (
    <Outcome task={task} remark={`estimating up to n = ${to}`}>
      {(found) => (
        <>
          <Scroller label="The estimated terms">
            <table class="data">
              <tbody>
                <tr>
                  {["n", "estimate", "standard error", "lower", "upper", "confidence"].map((name) => (
                    <th key={name} scope="col">
                      {name}
                    </th>
                  ))}
                </tr>
                {[...found].map(([n, bounds]) => (
                  <Row key={n} {...{ n, bounds }} />
                ))}
              </tbody>
            </table>
          </Scroller>
          <p class="caption">The bounds hold with the confidence shown. An estimate has no guarantee.</p>
        </>
      )}
    </Outcome>
  );
}

function Row({ n, bounds }: { n: number; bounds: Bounds }): VNode {
  const guess = estimated(bounds);
  return (
    <tr>
      <th scope="row">{n}</th>
      {[guess?.value, guess?.error, ...ends(bounds), confidence(bounds)].map((value, column) => (
        <td key={column}>{value ?? "–"}</td>
      ))}
    </tr>
  );
}
