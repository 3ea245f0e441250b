/** A Bayesian network with its marginals. A click on a value makes it evidence. */

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { arrowhead, type Box } from "../../figure/geometry";
import { approximate } from "../../text/numbers";
import { Scroller } from "../../ui/controls";
import type { ViewProps } from "../view";
import { layers, type Variable } from "./layers";

/** In sixteenths of an em, as in `style/views.css`. */
const CARD = { width: 150, head: 28, state: 24, across: 18, down: 40 };
/** Arrows between more variables than this help nobody. */
const MOST_DRAWN = 150;

interface Props extends Pick<ViewProps, "work" | "onChange"> {
  nodes: Variable[];
  marginals: Record<string, number>;
}

const em = (units: number): string => `${units / 16}em`;

/** `y` is the top of a card here, since arrows arrive there. */
function place(nodes: Variable[]): { cards: Box[]; width: number; height: number } {
  const columns = Array.from({ length: Math.ceil(nodes.length / 3) }, (_, i) => [3 * i, 3 * i + 1, 3 * i + 2]);
  const rows = nodes.length <= MOST_DRAWN ? layers(nodes) : columns;
  const pitch = CARD.width + CARD.across;
  const width = pitch * Math.max(...rows.map((row) => row.length)) - CARD.across;
  const cards: Box[] = [];
  let y = 0;
  for (const row of rows) {
    const heights = row.map((node) => CARD.head + CARD.state * (nodes[node]?.states.length ?? 0) + 4);
    for (const [i, node] of row.entries()) {
      cards[node] = {
        x: width / 2 + pitch * (i - (row.length - 1) / 2),
        y,
        width: CARD.width,
        height: heights[i] ?? 0,
      };
    }
    y += Math.max(...heights) + CARD.down;
  }
  return { cards, width, height: y - CARD.down };
}

export function Network({ nodes, marginals, work, onChange }: Props): VNode {
  const { cards, width, height } = useMemo(() => place(nodes), [nodes]);
  const toggle = (name: string, assignment: string): void => {
    const others = work.given.filter((given) => !given.startsWith(`${name}=`));
    onChange({ ...work, given: work.given.includes(assignment) ? others : [...others, assignment] });
  };
  const arrows = (nodes.length <= MOST_DRAWN ? nodes : []).flatMap(({ parents }, child) =>
    parents
      .flatMap((parent) => cards[parent] ?? [])
      .sort((a, b) => a.x - b.x)
      .map((from, i) => {
        const to = cards[child] ?? from;
        const tip = { x: to.x + (i - (parents.length - 1) / 2) * Math.min(26, 120 / parents.length), y: to.y };
        const start = { x: from.x, y: from.y + from.height };
        const curve = `M${start.x} ${start.y}C${start.x} ${start.y + 22} ${tip.x} ${tip.y - 30} ${tip.x} ${tip.y - 6}`;
        return { curve, head: arrowhead({ x: tip.x, y: tip.y - 1 }, tip) };
      }),
  );
  return (
    <figure>
      <Scroller label="The network">
        <div class="network" style={{ width: em(width), height: em(height) }}>
          <svg viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
            {arrows.map(({ curve, head }) => (
              <g key={curve}>
                <path class="link" d={curve} />
                <path class="head" d={head} />
              </g>
            ))}
          </svg>
          {nodes.map(({ name, states, parents }, i) => (
            <fieldset
              key={name}
              aria-label={`${name}, with ${parents.length ? `parents ${parents.map((parent) => nodes[parent]?.name).join(", ")}` : "no parent"}`}
              style={{
                left: em((cards[i]?.x ?? 0) - CARD.width / 2),
                top: em(cards[i]?.y ?? 0),
                width: em(CARD.width),
              }}
            >
              <strong title={name}>{name}</strong>
              {states.map((state) => {
                const assignment = `${name}=${state}`;
                const given = work.given.includes(assignment);
                const p = marginals[assignment] ?? marginals[assignment.replace(/\s/g, "")] ?? Number(given);
                return (
                  <button key={state} type="button" aria-pressed={given} onClick={() => toggle(name, assignment)}>
                    <span class="share" style={{ width: `${100 * p}%` }} />
                    <span>{state}</span> <span>{given ? "given" : approximate(String(p), 3)}</span>
                  </button>
                );
              })}
            </fieldset>
          ))}
        </div>
      </Scroller>
      <figcaption>
        Each variable with its marginal. Choose a value to make it evidence, and again to let it go.
      </figcaption>
    </figure>
  );
}
