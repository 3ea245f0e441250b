/** A run of ApproxWFOMC, played back at a pace that can be watched. */

import type { Bounds } from "liftlab";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { approximate, duration, fromLog10, grouped, log10, plural } from "../../text/numbers";
import { Button, Fold, Scroller } from "../../ui/controls";
import { Band, type Interval } from "./Band";
import { usePlayback } from "./playback";
import { RegionMap } from "./RegionMap";

const MOST_ROWS = 100;

interface Props {
  steps: Bounds[];
  /** What is bounded, such as "count". */
  subject: string;
  /** The true value, where it is known. */
  exact: string | undefined;
  live: boolean;
}

export function Run({ steps, subject, exact, live }: Props): VNode | null {
  const intervals = useMemo(
    () => steps.map(({ lower, upper }): Interval => ({ lower: log10(lower), upper: log10(upper) })),
    [steps, steps.length],
  );
  const last = steps.length - 1;
  const { position, playing, play, seek, follow } = usePlayback(last, steps);
  const step = Math.floor(position);
  const shown = steps[step];
  if (!shown) return null;

  const [lower, upper] = ends(shown);
  const truth = exact !== undefined && Number.isFinite(log10(exact)) ? log10(exact) : undefined;
  const moving = playing && (live || position < last);
  const from = closeUp(intervals);
  return (
    <div class="run" data-step={step} data-ended={!live && step === last}>
      <p class="interval">
        <span data-testid="lower">{lower}</span> ≤ <i>{subject}</i> ≤ <span data-testid="upper">{upper}</span>
      </p>
      <dl class="facts">
        {Object.entries({
          Ratio: ratio(shown),
          Confidence: shown.confidence === 1 ? "certain" : `${Math.floor(shown.confidence * 1e4 + 1e-6) / 100}%`,
          "Oracle calls": grouped(shown.calls),
          Oracle: shown.oracle,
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
        <figure>
          <RegionMap bounds={shown} previous={steps[step - 1]} height={220} />
          {shown.axes.length > 0 && (
            <figcaption>
              {plural(shown.regions.length, "region")}, by numbers of true atoms. The stronger the colour, the more
              weight a region may hold; grey holds no model, and the latest split is outlined.
            </figcaption>
          )}
        </figure>
      </div>
      <Fold title="The run as a table">
        <History steps={steps} />
      </Fold>
    </div>
  );
}

/** The ends with enough digits to tell them apart. */
function ends({ lower, upper, exact }: Bounds): [string, string] {
  if (exact) return [approximate(lower, 8), approximate(lower, 8)];
  const digits = Math.min(10, Math.max(4, 1 - Math.floor(Math.log10(log10(upper) - log10(lower) || 1))));
  return [approximate(lower, digits, "down"), approximate(upper, digits, "up")];
}

function ratio({ lower, upper, exact }: Bounds): string {
  return exact ? "1 (exact)" : fromLog10(log10(upper) - log10(lower) || 0, 4, "up");
}

/** The step from which the band is too thin to see in the whole run, or 0 if there is none. */
function closeUp(intervals: Interval[]): number {
  const gaps = intervals.map(({ lower, upper }) => upper - lower);
  const widest = gaps.find(Number.isFinite) ?? 0;
  const final = gaps.findLast((gap) => gap > 1e-9) ?? 0;
  const thin = gaps.findIndex((gap) => gap <= Math.min(widest / 5, 30 * final));
  return thin < 0 || intervals.length < 4 ? 0 : Math.min(thin, intervals.length - 3);
}

function History({ steps }: { steps: Bounds[] }): VNode {
  const stride = Math.ceil(steps.length / MOST_ROWS);
  return (
    <Scroller label="The bounds at each step">
      <table class="data">
        <tbody>
          <tr>
            {["step", "lower", "upper", "ratio", "calls", "regions"].map((name) => (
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
                  {[...ends(bounds), ratio(bounds), bounds.calls, bounds.regions.length].map((value, column) => (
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
