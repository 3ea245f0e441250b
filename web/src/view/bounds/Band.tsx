/** The interval against the steps of the run, as a band that closes. */

import type { VNode } from "preact";
import { extent, Plot, polyline } from "../../figure/Plot";

/** An interval, as decimal logarithms. */
export interface Interval {
  lower: number;
  upper: number;
}

interface Props {
  intervals: Interval[];
  /** The first step to draw, and how far to go. */
  from: number;
  position: number;
  exact: number | undefined;
  title: string;
  description: string;
  height: number;
  /** Names the lines at their ends. */
  labelled?: boolean;
}

/** More points than pixels would only slow the drawing. */
const MOST_POINTS = 400;
const MOST_DOTS = 40;

export function Band({ intervals, from, position, exact, title, description, height, labelled }: Props): VNode {
  const stride = Math.ceil((intervals.length - from) / MOST_POINTS);
  const all = intervals.slice(from).flatMap(({ lower, upper }) => [lower, upper]);
  const [low, high] = extent([...all, exact ?? Number.NaN], 1e-4, 0.06);
  // A lower bound of 0 has no place on a logarithmic axis: it lies on the floor, well below the rest.
  const floor = all.includes(Number.NEGATIVE_INFINITY) ? low - Math.max(1, 0.15 * (high - low)) : low;
  const at = (step: number, side: keyof Interval): number => {
    const value = (i: number): number => Math.max(floor, intervals[i]?.[side] ?? floor);
    const whole = Math.floor(step);
    return value(whole) + (value(Math.ceil(step)) - value(whole)) * (step - whole);
  };
  const count = Math.max(0, Math.ceil((position - from) / stride));
  const steps = position < from ? [] : [...Array.from({ length: count }, (_, i) => from + i * stride), position];
  const last = Math.max(from + 1, intervals.length - 1);

  return (
    <Plot
      {...{ description, height }}
      x={{ range: [from, last], kind: "integer", title: "step" }}
      y={{ range: [floor, high], kind: "log", title }}
      gutter={labelled ? 52 : 14}
    >
      {(x, y) => {
        const edge = (side: keyof Interval) => steps.map((step) => [x(step), y(at(step, side))] as const);
        const [top, bottom] = [y(at(position, "upper")), y(at(position, "lower"))];
        // The three names keep a line apart, however close their lines come.
        const middle = exact === undefined ? (top + bottom) / 2 : y(exact);
        const gap = exact === undefined ? 7 : 14;
        return (
          <>
            {steps.length > 0 && (
              <path class="band" d={`${polyline([...edge("upper"), ...edge("lower").reverse()])}Z`} />
            )}
            {exact !== undefined && <line class="exact" x1={x(from)} x2={x(last)} y1={y(exact)} y2={y(exact)} />}
            {(["upper", "lower"] as const).map((side) => (
              <g key={side} class="series series-0">
                <path d={polyline(edge(side))} />
                {edge(side).map(([cx, cy], i) => {
                  const isTip = i === steps.length - 1;
                  return (isTip || last - from <= MOST_DOTS) && <circle key={i} cx={cx} cy={cy} r={isTip ? 3.5 : 2} />;
                })}
              </g>
            ))}
            {labelled && (
              <>
                <text class="line-name" x={x(position) + 9} y={Math.min(top, middle - gap)} dy="0.3em">
                  upper
                </text>
                <text class="line-name" x={x(position) + 9} y={Math.max(bottom, middle + gap)} dy="0.3em">
                  lower
                </text>
                {exact !== undefined && (
                  <text class="line-name exact-name" x={x(last) + 9} y={middle} dy="0.3em">
                    exact
                  </text>
                )}
              </>
            )}
          </>
        );
      }}
    </Plot>
  );
}
