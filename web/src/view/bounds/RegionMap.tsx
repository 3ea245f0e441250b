/** The boxes of cardinalities that ApproxWFOMC has made so far, shaded by the weight that each may hold. */

import type { Bounds, Region } from "liftlab";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Plot, type Range } from "../../figure/Plot";
import { clipped } from "../../text/escape";
import { fromLog10, plural } from "../../text/numbers";
import { Select } from "../../ui/controls";

/** Shading spans this many decades below the heaviest region. */
const DECADES = 6;

interface Props {
  bounds: Bounds;
  /** The step before, so that what has just been split can be marked. */
  previous: Bounds | undefined;
  height: number;
}

export function RegionMap({ bounds: { axes, regions }, previous, height }: Props): VNode {
  const [chosen, setChosen] = useState<[number, number]>();
  if (axes.length === 0) return <p class="caption">ApproxWFOMC has no regions at this step.</p>;

  const largest = [...axes.keys()].sort((a, b) => (axes[b]?.size ?? 0) - (axes[a]?.size ?? 0));
  const [across = 0, up] = chosen?.every((axis) => axis < axes.length) ? chosen : largest.slice(0, 2).sort();
  const heaviest = Math.max(...regions.map(({ upper }) => upper ?? Number.NEGATIVE_INFINITY));
  const shade = ({ upper }: Region): number => (upper === null ? 0 : Math.max(0.2, 1 + (upper - heaviest) / DECADES));
  const span = (range: [number, number] | undefined): Range => (range ? [range[0] - 0.5, range[1] + 0.5] : [0, 1]);
  const title = (axis: number): string => `|${clipped(axes[axis]?.name ?? "", 34)}|`;
  const whole = (axis: number): Range => span([0, axes[axis]?.size ?? 0]);
  const old = new Set(previous?.regions.map(({ ranges }) => ranges.join()));
  const isNew = ({ ranges }: Region): boolean => previous !== undefined && !old.has(ranges.join());
  const choices = axes.map(({ name }, axis) => [axis, clipped(name, 28)] as const);

  return (
    <>
      <Plot
        description={`A map of ${plural(regions.length, "region")} of cardinalities.`}
        bare
        height={height}
        x={{ range: whole(across), kind: "integer", title: title(across) }}
        y={
          up === undefined
            ? { range: [-DECADES, 0], kind: "log", title: "weight, against the heaviest" }
            : { range: whole(up), kind: "integer", title: title(up) }
        }
      >
        {(x, y) =>
          regions
            .toSorted((a, b) => Number(isNew(a)) - Number(isNew(b)) || shade(a) - shade(b))
            .map((region) => {
              const [left, right] = span(region.ranges[across]);
              const [bottom, top] =
                up === undefined ? [-DECADES, DECADES * (shade(region) - 1)] : span(region.ranges[up]);
              const where = region.ranges.map(
                (range, axis) => `${range.join(" ≤ ").replace(" ", ` ≤ ${title(axis)} `)}`,
              );
              const [least, most] = [region.lower ?? -Infinity, region.upper ?? -Infinity];
              return (
                <rect
                  key={region.ranges.join()}
                  class={`region${region.upper === null ? " empty" : ""}${isNew(region) ? " new" : ""}`}
                  x={x(left)}
                  y={y(top)}
                  width={x(right) - x(left)}
                  height={y(bottom) - y(top)}
                  fill-opacity={0.8 * shade(region)}
                >
                  <title>
                    {[...where, `weight ${fromLog10(least, 3, "down")} to ${fromLog10(most, 3, "up")}`].join("\n")}
                  </title>
                </rect>
              );
            })
        }
      </Plot>
      {axes.length > 2 && up !== undefined && (
        <div class="row small">
          <Select label="Across" value={across} choices={choices} onChange={(axis) => setChosen([axis, up])} />
          <Select label="Up" value={up} choices={choices} onChange={(axis) => setChosen([across, axis])} />
        </div>
      )}
    </>
  );
}
