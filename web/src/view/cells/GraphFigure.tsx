/** Draws a layout. A collapsed clique is a miniature of itself, which grows into its members when it opens. */

import type { CellGraph } from "liftlab";
import type { RefObject, VNode } from "preact";
import { useState } from "preact/hooks";
import { around, type Point } from "../../figure/geometry";
import { polyline } from "../../figure/Plot";
import { Raised } from "../../figure/Raised";
import { plural } from "../../text/numbers";
import { useTween } from "../../ui/hooks";
import { edgeText, type Layout, LINE_HEIGHT, MOST_MEMBERS, type Node } from "./layout";
import { type Names, pair } from "./naming";

const OPENING_MS = 550;
/** A figure is scaled to its place, but no further than this: beyond it, it scrolls. */
const LEAST_SCALE = 0.68;
const MOST_SCALE = 1.15;

/** Where a cell is drawn, and where its edges to other cliques meet. */
interface Pose extends Point {
  radius: number;
  hub: Point;
}

interface Props {
  graph: CellGraph;
  names: Names;
  layout: Layout;
  open: ReadonlySet<number>;
  onToggle(clique: number): void;
  svg: RefObject<SVGSVGElement | null>;
}

function poses({ nodes }: Layout): Pose[] {
  const all: Pose[] = [];
  for (const node of nodes) {
    const members = Math.min(node.cells.length, MOST_MEMBERS);
    for (const [i, cell] of node.cells.entries()) {
      const angle = -Math.PI / 2 + (2 * Math.PI * (i - (members % 2 ? 0 : 0.5))) / members;
      const centre = members > 1 ? around(node, 0.56 * node.radius, angle) : node;
      const radius = members > 1 ? node.radius * Math.min(0.2, 1.2 / members) : node.radius;
      all[cell] = { x: centre.x, y: centre.y, radius, hub: { x: node.x, y: node.y } };
    }
  }
  return all;
}

export function GraphFigure({ graph, names, layout, open, onToggle, svg }: Props): VNode {
  const { nodes, edges, frame } = layout;
  const [pointed, setPointed] = useState<number>();
  const target = poses(layout).flatMap(({ x, y, radius, hub }) => [x, y, radius, hub.x, hub.y]);
  const [numbers, moving] = useTween([frame.x, frame.y, frame.width, frame.height, ...target], OPENING_MS);
  const [midX = 0, midY = 0, width = 1, height = 1] = numbers;
  const pose = (cell: number): Pose => {
    const [x = 0, y = 0, radius = 0, hubX = 0, hubY = 0] = numbers.slice(4 + 5 * cell, 9 + 5 * cell);
    return { x, y, radius, hub: { x: hubX, y: hubY } };
  };
  const members = (clique: number): number[] =>
    graph.cliques[clique]?.cells.slice(0, open.has(clique) ? undefined : MOST_MEMBERS) ?? [];
  const line = (a: Point, b: Point, i: number, j: number): VNode => {
    const faded = pointed !== undefined && pointed !== i && pointed !== j;
    const kind = `edge ${pair(graph, names, i, j).tie}${faded ? " faded" : ""}`;
    return <line key={`${i} ${j}`} class={kind} x1={a.x} y1={a.y} x2={b.x} y2={b.y} />;
  };
  // While a clique moves, each member trails its own edges; at rest a collapsed one needs just one set.
  const ends = (node: Node): number[] =>
    moving ? members(node.clique).filter((i) => node.cells.includes(i)) : [node.cells[0]];
  const opened = graph.cliques.flatMap(({ cells }, clique) => (cells.length > 1 && open.has(clique) ? clique : []));
  const closed = nodes.filter(({ cells }) => cells.length > 1);

  return (
    <svg
      ref={svg}
      aria-busy={moving}
      class={edges.length > 45 ? "cell-graph dense" : "cell-graph"}
      viewBox={`${midX - width / 2} ${midY - height / 2} ${width} ${height}`}
      style={{ minWidth: `${(LEAST_SCALE * width) / 16}em`, maxWidth: `${(MOST_SCALE * width) / 16}em` }}
      aria-label={`A cell graph of ${plural(graph.cells.length, "cell")}. The tables below give every weight.`}
    >
      {opened.map((clique) => (
        <path
          key={clique}
          class="hull"
          d={`${polyline(members(clique).map((cell) => [pose(cell).x, pose(cell).y]))}Z`}
          stroke-width={2 * pose(members(clique)[0] ?? 0).radius + 18}
        />
      ))}
      {edges
        .filter(({ from, to }) => from.clique !== to.clique)
        .flatMap(({ from, to }) =>
          ends(from).flatMap((i) => ends(to).map((j) => line(pose(i).hub, pose(j).hub, i, j))),
        )}
      {closed.map((node) => (
        <circle
          key={node.clique}
          class={`shell ${graph.cliques[node.clique]?.role}${moving ? " moving" : ""}`}
          cx={pose(node.cells[0]).hub.x}
          cy={pose(node.cells[0]).hub.y}
          r={node.radius}
        />
      ))}
      {graph.cliques.flatMap((_, clique) =>
        members(clique).flatMap((i, place, all) =>
          all
            .slice(place + 1)
            .filter((j) => !open.has(clique) || pair(graph, names, i, j).text !== layout.usual)
            .map((j) => line(pose(i), pose(j), i, j)),
        ),
      )}
      {graph.cliques.flatMap(({ role }, clique) =>
        members(clique).map((cell) => {
          const { x, y, radius } = pose(cell);
          const whole = radius > 0.9 * layout.disc;
          return (
            <g
              key={cell}
              class={`cell ${role}`}
              onPointerEnter={() => setPointed(whole ? cell : undefined)}
              onPointerLeave={() => setPointed(undefined)}
            >
              <title>{graph.cells[cell]?.literals.join(" ∧ ")}</title>
              <circle cx={x} cy={y} r={radius} />
              {role === "i2" && whole && <circle class="inner" cx={x} cy={y} r={radius - 3} />}
              {whole && (
                <text x={x} y={y} dy="0.34em" text-anchor="middle">
                  {cell + 1}
                </text>
              )}
            </g>
          );
        }),
      )}
      {!moving && <Labels layout={layout} pointed={pointed} />}
      {graph.cliques.map(({ cells }, clique) => {
        if (cells.length < 2) return null;
        const node = closed.find((node) => node.clique === clique);
        const handles = node ? [node] : nodes.filter((node) => node.clique === clique);
        return (
          // biome-ignore lint/a11y/useSemanticElements: SVG has no button element.
          <g
            key={clique}
            class="handle"
            role="button"
            tabindex={0}
            aria-expanded={!node}
            aria-label={`Symmetric clique of ${cells.length} cells`}
            onClick={() => onToggle(clique)}
            onKeyDown={(event) => {
              if (event.key !== "Enter" && event.key !== " ") return;
              event.preventDefault();
              onToggle(clique);
            }}
          >
            {handles.map(({ x, y, radius }, i) => (
              <circle key={i} cx={x} cy={y} r={radius + 4} />
            ))}
          </g>
        );
      })}
    </svg>
  );
}

function Labels({ layout: { nodes, edges }, pointed }: { layout: Layout; pointed: number | undefined }): VNode {
  return (
    <g class="labels">
      {edges.map((edge, i) => {
        const { label, from, to, tie } = edge;
        if (!label || (pointed !== undefined && from.cells[0] !== pointed && to.cells[0] !== pointed)) return null;
        return (
          <g key={i} class={`edge-label ${tie}`} transform={`translate(${label.x} ${label.y})`}>
            <rect x={-label.width / 2} y={-label.height / 2} width={label.width} height={label.height} rx="8" />
            <text y="4.5" text-anchor="middle">
              <Raised text={edgeText(edge, edges)} />
            </text>
          </g>
        );
      })}
      {nodes.map(({ caption: { x, y, width, height, lines, anchor }, cells }) => (
        <g key={cells[0]} text-anchor={anchor}>
          {lines.map(({ kind, text }, i) => (
            <text
              key={i}
              class={kind}
              x={x + ({ start: -1, middle: 0, end: 1 }[anchor] * width) / 2}
              y={y - height / 2 + LINE_HEIGHT * (i + 0.75)}
            >
              {kind === "name" ? text : <Raised text={text} />}
            </text>
          ))}
        </g>
      ))}
      {nodes
        .filter(({ cells }) => cells.length > 1)
        .map((node) => {
          // On the side that faces away from the caption, where no text can be.
          const away = Math.atan2(node.y - node.caption.y, node.x - node.caption.x);
          const { x, y } = around(node, node.radius + 6, away + Math.PI / 3);
          return (
            <g key={node.clique} class="multiplicity" transform={`translate(${x} ${y})`}>
              <circle r="12" />
              <text dy="0.34em" text-anchor="middle">
                ×{node.cells.length}
              </text>
            </g>
          );
        })}
    </g>
  );
}
