/** The axes that every plot shares. */

import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { ComponentChildren, VNode } from "preact";
import { approximate, fromLog10, grouped } from "../text/numbers";
import { useWidth } from "../ui/hooks";
import { Raised } from "./Raised";

export type Scale = ScaleLinear<number, number>;
export type Range = [low: number, high: number];

export interface Axis {
  range: Range;
  title?: string;
  /** On a `log` axis the values are decimal logarithms, since the numbers themselves overflow. */
  kind: "integer" | "linear" | "log";
}

interface Props {
  /** The figure in words. */
  description: string;
  x: Axis;
  y: Axis;
  height?: number;
  /** Room on the right, for labels at the ends of lines. */
  gutter?: number;
  /** Without grid lines. */
  bare?: boolean;
  children(x: Scale, y: Scale): ComponentChildren;
}

const DIGIT_WIDTH = 6.6;

export function Plot({ description, x, y, height = 220, gutter = 14, bare = false, children }: Props): VNode {
  const [ref, width] = useWidth<HTMLDivElement>();
  const yTicks = ticks(y, height / 48);
  const left = 12 + DIGIT_WIDTH * Math.max(3, ...yTicks.map(({ text }) => text.length));
  const [top, bottom, right] = [y.title ? 28 : 12, height - (x.title ? 40 : 24), width - gutter];
  const toX = scaleLinear(x.range, [left, right]);
  const toY = scaleLinear(y.range, [bottom, top]).clamp(true);
  return (
    <div class="figure" ref={ref}>
      <svg viewBox={`0 0 ${width} ${height}`} role="img" aria-label={description}>
        {yTicks.map(({ value, text }) => (
          <g key={value} transform={`translate(0 ${toY(value)})`}>
            <line class={bare ? "axis" : "grid"} x1={bare ? left - 4 : left} x2={bare ? left : right} />
            <text class="tick" x={left - 7} y="4" text-anchor="end">
              <Raised text={text} />
            </text>
          </g>
        ))}
        {ticks(x, (right - left) / 64).map(({ value, text }) => (
          <g key={value} transform={`translate(${toX(value)} ${bottom})`}>
            <line class="axis" y2="4" />
            <text class="tick" y="17" text-anchor="middle">
              {text}
            </text>
          </g>
        ))}
        <line class="axis" x1={left} x2={right} y1={bottom} y2={bottom} />
        <text class="axis-title" x={(left + right) / 2} y={height - 5} text-anchor="middle">
          {x.title}
        </text>
        <text class="axis-title" x="1" y="13">
          {y.title}
        </text>
        {children(toX, toY)}
      </svg>
    </div>
  );
}

interface Tick {
  value: number;
  text: string;
}

function ticks({ range, kind }: Axis, room: number): Tick[] {
  const count = Math.max(2, Math.round(room));
  const values = scaleLinear(range, [0, 1]).ticks(count);
  if (kind === "linear") return values.map((value) => ({ value, text: approximate(String(value)) }));
  const whole = values.filter(Number.isInteger);
  if (kind === "integer") return whole.map((value) => ({ value, text: grouped(value) }));
  if (whole.length >= 2) return whole.map((value) => ({ value, text: value ? `10^${value}` : "1" }));
  // Within a decade or so, round mantissas read better than fractional exponents.
  const decade = Math.floor(range[0]);
  const coarse = [1, 2, 5, 10, 20, 50, 100].filter(
    (m) => range[0] <= decade + Math.log10(m) && decade + Math.log10(m) <= range[1],
  );
  const mantissas =
    coarse.length >= 3
      ? coarse
      : scaleLinear([10 ** (range[0] - decade), 10 ** (range[1] - decade)], [0, 1]).ticks(count);
  return mantissas
    .map((mantissa) => decade + Math.log10(mantissa))
    .map((value) => ({ value, text: fromLog10(value, 6) }));
}

/** The range of the finite values, with a margin, and at least `least` wide. */
export function extent(values: number[], least: number, margin = 0.05): Range {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return [0, least];
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
  const pad = Math.max(margin * (high - low), (least - (high - low)) / 2);
  return [low - pad, high + pad];
}

export function polyline(points: (readonly [number, number])[]): string {
  return points.map(([x, y], i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
}
