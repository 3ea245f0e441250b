/** A stream of bounds, played back at a pace that can be watched. */

import type { Bounds } from "liftlab";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { approximate, duration, grouped, log10, plural } from "../../text/numbers";
import { Button, Fold, Scroller } from "../../ui/controls";
import { Band, type Logarithms } from "./Band";
import { Interval } from "./Interval";
import { usePlayback } from "./playback";
import { RegionMap } from "./RegionMap";
import { confidence, ends, estimated, ratio } from "./wording";

const MOST_ROWS = 100;
const COLUMNS = ["step", "lower", "upper", "ratio", "estimate", "lower from", "upper from", "calls", "regions"];

interface Props {
  steps: Bounds[];
  /** What is bounded, such as "count". */
  subject: string;
  /** The true value, where it is known. */
  exact: string | undefined;
  live: boolean;
}

export function Run({ steps, subject, exact, live }: Props): VNode | null {
  const intervals = useMemo(() => steps.map(logarithms), [steps, steps.length]);
  const last = steps.length - 1;
  const { position, playing, play, seek, follow } = usePlayback(last, steps);
  const step = Math.floor(position);
  const shown = steps[step];
  if (!shown) return null;

  const [lower, upper] = ends(shown);
  const truth = exact !== undefined && Number.isFinite(log10(exact)) ? log10(exact) : undefined;
  const moving = playing && (live || position < last);
  const from = closeUp(intervals);
  // Where other methods do the work, ApproxWFOMC may never split its first region.
  const hasMap = (steps[last]?.regions.length ?? 0) > 1;
  return (
    <div class="run" data-step={step} data-ended={!live && step === last}>
      <Interval bounds={shown} subject={subject} />
      <dl class="facts">
        {Object.entries({
          Ratio: ratio(shown),
          Confidence: confidence(shown),
          ...(shown.oracle !== "auto" && { "Oracle calls": grouped(shown.calls), Oracle: shown.oracle }),
          Time: duration(shown.seconds),
          ...(exact !== undefined && { "Exact value": approximate(exact, 5) }),
        }).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <Band
        {...{ intervals, position }}
        labelled
        from={0}
        exact={truth}
        height={230}
        title={`${subject} (log scale)`}
        description={`The bounds close in over ${plural(last, "step")}; at step ${step} they are ${lower} and ${upper}.`}
      />
      <div class="row transport">
        <Button primary disabled={last === 0} onClick={moving ? () => seek(step) : play}>
          {moving ? "Pause" : step === last && !live ? "Replay" : "Play"}
        </Button>
        <Button disabled={step === 0} onClick={() => seek(step - 1)}>
          Back
        </Button>
        <Button disabled={step === last} onClick={() => seek(step + 1)}>
          Step
        </Button>
        <Button disabled={step === last} onClick={follow}>
          End
        </Button>
        <input
          type="range"
          aria-label="Step of the run"
          max={last}
          value={step}
          onInput={(event) => seek(event.currentTarget.valueAsNumber)}
        />
      </div>
      <div class="pair">
        {from > 0 && (
          <figure>
            <Band
              {...{ intervals, position, from }}
              exact={truth}
              height={220}
              title="close-up"
              description={`The same bounds from step ${from} on, magnified.`}
            />
            <figcaption>The last steps, magnified.</figcaption>
          </figure>
        )}
        {hasMap && (
          <figure>
            <RegionMap bounds={shown} previous={steps[step - 1]} height={220} />
            {shown.axes.length > 0 && (
              <figcaption>
                {plural(shown.regions.length, "region")}, by numbers of true atoms. The stronger the colour, the more
                weight a region may hold; grey holds no model, and the latest split is outlined.
                {shown.oracle === "sampling" &&
                  " Under sampling this is an illustration: the bounds do not rest on it."}
              </figcaption>
            )}
          </figure>
        )}
      </div>
      <Fold title="The run as a table">
        <History steps={steps} />
      </Fold>
    </div>
  );
}

/** An estimate without error is the exact value, which has a line of its own. */
function logarithms(bounds: Bounds): Logarithms {
  const { lower, upper, estimate } = bounds;
  const guess = estimate !== null && estimated(bounds)?.error ? log10(estimate) : Number.NaN;
  return { lower: log10(lower), upper: log10(upper), estimate: guess };
}

/** The step from which the band is too thin to see in the whole run, or 0 if there is none. */
function closeUp(intervals: Logarithms[]): number {
  const gaps = intervals.map(({ lower, upper }) => upper - lower);
  const widest = gaps.find(Number.isFinite) ?? 0;
  const final = gaps.findLast((gap) => gap > 1e-9) ?? 0;
  const thin = gaps.findIndex((gap) => gap <= Math.min(widest / 5, 30 * final));
  return thin < 0 || intervals.length < 4 ? 0 : Math.min(thin, intervals.length - 3);
}

function cells(bounds: Bounds): (string | number)[] {
  const { sources, calls, regions } = bounds;
  const methods = [sources.lower.description, sources.upper.description];
  return [...ends(bounds), ratio(bounds), estimated(bounds)?.value ?? "–", ...methods, calls, regions.length];
}

function History({ steps }: { steps: Bounds[] }): VNode {
  const stride = Math.ceil(steps.length / MOST_ROWS);
  return (
    <Scroller label="The bounds at each step">
      <table class="data">
        <tbody>
          <tr>
            {COLUMNS.map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
          {steps.map(
            (bounds, i) =>
              (i % stride === 0 || i === steps.length - 1) && (
                <tr key={i}>
                  <th scope="row">{i}</th>
                  {cells(bounds).map((value, column) => (
                    <td key={column}>{value}</td>
                  ))}
                </tr>
              ),
          )}
        </tbody>
      </table>
    </Scroller>
  );
}
