import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { around, arrowhead, between, type Point } from "../../figure/geometry";
import { plural } from "../../text/numbers";
import { Checkbox } from "../../ui/controls";
import { useWidth } from "../../ui/hooks";
import { arrange, fit } from "./layout";
import type { Relation, Structure } from "./structure";

/** The number of styles that `style/figures.css` has for a series. */
const STYLES = 4;
const MOST_NAMED = 60;
const ORIGIN: Point = { x: 0, y: 0 };

export function ModelFigure({ structure }: { structure: Structure }): VNode {
  const { elements, sorts, properties, chosen, relations } = structure;
  const [ref, width] = useWidth<HTMLDivElement>();
  // An order relates every pair, which would bury the rest.
  const [hidden, setHidden] = useState(["LEQ"]);
  const shown = relations.filter(({ name }) => relations.length === 1 || !hidden.includes(name));
  const arranged = useMemo(() => arrange(sorts, shown), [structure, hidden]);
  const { spots, bands, radius, height } = fit(arranged, width);
  // Measured from the middle, so that loops point outwards.
  const at = (i: number): Point => ({ x: spots[i]?.x ?? 0, y: (spots[i]?.y ?? 0) - height / 2 });
  const named = elements.length <= MOST_NAMED && radius >= 8;

  return (
    <div class="figure model" ref={ref}>
      <svg viewBox={`${-width / 2} ${-height / 2} ${width} ${height}`} role="img" aria-label={description(structure)}>
        {bands.length > 1 &&
          bands.map((band, i) => (
            <g key={i} class="sort" transform={`translate(${-width / 2} ${band.top - height / 2})`}>
              <rect width={width} height={band.height} rx="8" />
              <text x="9" y="16">
                {sorts[i]?.name}
              </text>
            </g>
          ))}
        {shown.map((relation) => (
          <Links key={relation.name} {...{ relation, at, radius }} index={relations.indexOf(relation)} />
        ))}
        {elements.map(({ name, label }, i) => {
          const held = properties.flatMap(({ members }, property) => (members.has(i) ? property : []));
          const chosenAs = chosen.flatMap(({ name, element }) => (element === i ? name : []));
          return (
            <g key={i} transform={`translate(${at(i).x} ${at(i).y})`}>
              <title>{[name, ...chosenAs, ...held.map((property) => properties[property]?.name)].join(": ")}</title>
              <circle class="element" r={radius} />
              {held.map((property, place) => (
                <path
                  key={property}
                  class={`property property-${property % 6}`}
                  d={sector(radius, place, held.length)}
                />
              ))}
              <circle class="rim" r={radius} />
              {chosenAs.length > 0 && (
                <g class="chosen">
                  <circle r={radius + 3.5} />
                  <text x={radius + 7} dy="0.3em">
                    {chosenAs.join(", ")}
                  </text>
                </g>
              )}
              {named && (
                <text y={label.length > 2 ? radius + 11 : 0} dy="0.34em" text-anchor="middle">
                  {label}
                </text>
              )}
            </g>
          );
        })}
      </svg>
      <ul class="legend">
        {properties.map(({ name }, i) => (
          <li key={name}>
            <svg viewBox="-14 -7 28 14" aria-hidden="true">
              <circle class={`property property-${i % 6}`} r="6.5" />
              <circle class="rim" r="6.5" />
            </svg>
            {name}
          </li>
        ))}
        {relations.map(({ name }, i) => (
          <li key={name}>
            <svg class={`links series-${i % STYLES}`} viewBox="0 0 28 14" aria-hidden="true">
              <path d="M0 7H28" />
            </svg>
            {relations.length === 1 ? (
              name
            ) : (
              <Checkbox
                checked={!hidden.includes(name)}
                onChange={(on) => setHidden(on ? hidden.filter((other) => other !== name) : [...hidden, name])}
              >
                {name}
              </Checkbox>
            )}
          </li>
        ))}
      </ul>
    </div>
  );
}

function description({ elements, sorts, chosen, relations }: Structure): string {
  const parts = [
    ...sorts.map(({ name, size }) => plural(size, "element") + (sorts.length > 1 ? ` of ${name}` : "")),
    ...relations.map(
      ({ name, pairs, symmetric }) => `${plural(pairs.length, symmetric ? "edge" : "arrow")} of ${name}`,
    ),
    ...chosen.map(({ name, element }) => `${name} = ${elements[element]?.name}`),
  ];
  return `A model with ${parts.join(", ")}. Its atoms are listed below.`;
}

/** One of `count` equal slices of a disc. */
function sector(radius: number, place: number, count: number): string {
  const angle = (share: number): number => (2 * Math.PI * (place + share)) / count + Math.PI / 2;
  const [a, b, c] = [0, 0.5, 1].map((share) => around(ORIGIN, radius, angle(share))).map(({ x, y }) => `${x} ${y}`);
  return `M0 0L${a}A${radius} ${radius} 0 0 1 ${b}A${radius} ${radius} 0 0 1 ${c}Z`;
}

interface LinksProps {
  relation: Relation;
  index: number;
  radius: number;
  at(element: number): Point;
}

function Links({ relation: { pairs, symmetric }, index, radius, at }: LinksProps): VNode {
  const curves: string[] = [];
  const heads: string[] = [];
  for (const [i, j] of pairs) {
    const [a, b] = [at(i), at(j)];
    if (i === j) {
      const outward = Math.atan2(a.y, a.x) + index;
      const [p, q] = [-0.7, 0.7].map((turn) => around(a, radius * 3.6, outward + turn)).map(({ x, y }) => `${x} ${y}`);
      curves.push(`M${a.x} ${a.y}C${p} ${q} ${a.x} ${a.y}`);
      continue;
    }
    // Arrows bend, so that the two directions and the different relations stay apart.
    const bend = 9 * index + (symmetric ? 0 : 9);
    const control = around(between(a, b, 0.5), bend, Math.atan2(b.y - a.y, b.x - a.x) + Math.PI / 2);
    const tip = around(b, radius, Math.atan2(control.y - b.y, control.x - b.x));
    curves.push(`M${a.x} ${a.y}Q${control.x} ${control.y} ${tip.x} ${tip.y}`);
    if (!symmetric) heads.push(arrowhead(control, tip, Math.min(9, radius + 2)));
  }
  return (
    <g class={`links series-${index % STYLES}${pairs.length > 150 ? " many" : ""}`}>
      <path d={curves.join("")} />
      <path class="head" d={heads.join("")} />
    </g>
  );
}
