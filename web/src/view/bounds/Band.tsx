/** The interval against the steps of the run, as a band that closes. */

import type { VNode } from "preact";
import { extent, Plot, polyline } from "../../figure/Plot";

/** An interval and its estimate, as decimal logarithms. Without an estimate, that is NaN. */
export type Logarithms = Record<Side, number>;

const SIDES = ["upper", "lower", "estimate"] as const;
type Side = (typeof SIDES)[number];
type Point = [x: number, y: number];

interface Props {
  intervals: Logarithms[];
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
  const all = intervals.slice(from).flatMap((interval) => SIDES.map((side) => interval[side]));
  const [low, high] = extent([...all, exact ?? Number.NaN], 1e-4, 0.06);
  // A lower bound of 0 has no place on a logarithmic axis, so there the band runs off the bottom.
  const floor = all.includes(Number.NEGATIVE_INFINITY) ? low - Math.max(1, 0.15 * (high - low)) : low;
  const at = (step: number, side: Side): number => {
    const value = (i: number): number => intervals[i]?.[side] ?? Number.NaN;
    const [start, end] = [value(Math.floor(step)), value(Math.ceil(step))];
    return Number.isFinite(start + end) ? start + (end - start) * (step % 1) : start;
  };
  const count = Math.max(0, Math.ceil((position - from) / stride));
  const steps = position < from ? [] : [...Array.from({ length: count }, (_, i) => from + i * stride), position];
  const last = Math.max(from + 1, intervals.length - 1);
  const open = steps.filter((step) => !Number.isFinite(at(step, "lower")));

  return (
    <Plot
      {...{ description, height }}
      x={{ range: [from, last], kind: "integer", title: "step" }}
      y={{ range: [floor, high], kind: "log", title }}
      gutter={labelled ? 64 : 14}
    >
      {(x, y) => {
        const point = (step: number, side: Side): Point => [x(step), y(Math.max(floor, at(step, side)))];
        const edge = (side: Side): Point[] => steps.map((step) => point(step, side));
        const line = (side: Side): Point[] =>
          steps.filter((step) => Number.isFinite(at(step, side))).map((step) => point(step, side));
        const [[tip, top], [, bottom], [, guess]] = SIDES.map((side) => point(position, side)) as [Point, Point, Point];
        // The exact value and the estimate are too close to name both.
        const namesEstimate = exact === undefined && Number.isFinite(at(position, "estimate"));
        const inner = exact === undefined ? guess : y(exact);
        // The names keep a line apart, however close their lines come.
        const [middle, gap] = namesEstimate || exact !== undefined ? [inner, 14] : [(top + bottom) / 2, 7];
        const name = (text: string, [left, level]: Point, kind = ""): VNode => (
          <text class={`line-name ${kind}`} x={left + 9} y={level} dy="0.3em">
            {text}
          </text>
        );
        return (
          <>
            {steps.length > 0 && (
              <path class="band" d={`${polyline([...edge("upper"), ...edge("lower").reverse()])}Z`} />
            )}
            {open.length > 0 && <path class="open-edge" d={arrows(x(from), x(open.at(-1) ?? from), y(floor))} />}
            {exact !== undefined && <line class="exact" x1={x(from)} x2={x(last)} y1={y(exact)} y2={y(exact)} />}
            {SIDES.map((side) => (
              <g
                key={side}
                data-side={side}
                class={side === "estimate" ? "series series-2 estimate" : "series series-0"}
              >
                <path d={polyline(line(side))} />
                {line(side).map(([cx, cy], i, { length }) => {
                  const [isTip, isDotted] = [i === length - 1, side !== "estimate" && last - from <= MOST_DOTS];
                  return (isTip || isDotted) && <circle key={i} cx={cx} cy={cy} r={isTip ? 3.5 : 2} />;
                })}
              </g>
            ))}
            {labelled && (
              <>
                {name("upper", [tip, Math.min(top, middle - gap)])}
                {name(open.includes(position) ? "to 0" : "lower", [tip, Math.max(bottom, middle + gap)])}
                {exact !== undefined && name("exact", [x(last), middle], "exact-name")}
                {namesEstimate && name("estimate", [tip, middle], "estimate-name")}
              </>
            )}
          </>
        );
      }}
    </Plot>
  );
}

/** A row of arrowheads that point down, past the axis at `level`. */
function arrows(left: number, right: number, level: number): string {
  const places = Array.from(
    { length: 1 + Math.floor(Math.max(0, right - left - 10) / 22) },
    (_, i) => left + 6 + 22 * i,
  );
  return places.map((place) => `M${place - 4} ${level - 9}l4 5l4 -5`).join("");
}
