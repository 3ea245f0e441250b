/**
 * Places a cell graph. Nodes stand on a ring, so that no edge passes through one, with their captions
 * outside it; the ring grows until no two captions touch. An edge's label is drawn only where it is clear
 * of every node and every other label.
 */

import type { CellGraph } from "liftlab";
import { around, type Box, between, distanceToSegment, enclosing, overlap, type Point } from "../../figure/geometry";
import { textWidth } from "../../figure/measure";
import { clipped } from "../../text/escape";
import { plural } from "../../text/numbers";
import { type Names, type Pair, pair, ROLES } from "./naming";

/** Beyond this many nodes the graph is shown as a matrix. */
export const MOST_NODES = 30;
export const TEXT_SIZE = 13.5;
export const LINE_HEIGHT = 17;
/** Beyond this many nodes a caption is a single line, and beyond this many edges the commonest go undrawn. */
export const MOST_ROOMY_NODES = 10;
const MOST_EDGES = 21;
/** The members of a collapsed clique that are drawn inside it. */
export const MOST_MEMBERS = 12;

const ORIGIN: Point = { x: 0, y: 0 };

export interface Line {
  kind: "name" | "detail";
  text: string;
}

/** A single cell, or a whole clique while it is collapsed. */
export interface Node extends Point {
  clique: number;
  cells: [number, ...number[]];
  radius: number;
  caption: Box & { lines: Line[]; anchor: "start" | "middle" | "end" };
}

export interface Edge extends Pair {
  from: Node;
  to: Node;
  label?: Box;
}

export interface Layout {
  nodes: Node[];
  edges: Edge[];
  /** In a crowded graph, the commonest weight: edges that have it are left out, so that the others show. */
  usual: string | undefined;
  /** The radius of a single cell's disc. */
  disc: number;
  frame: Box;
}

export function nodeCount({ cliques }: CellGraph, open: ReadonlySet<number>): number {
  return cliques.reduce((count, { cells }, clique) => count + (open.has(clique) ? cells.length : 1), 0);
}

/** `width` is the room that there is; captions wrap sooner where there is little. */
export function layOut(graph: CellGraph, names: Names, open: ReadonlySet<number>, width: number): Layout {
  const groups = graph.cliques.flatMap(({ cells }, clique) =>
    (open.has(clique) ? cells.map((cell) => [cell]) : [cells]).map((cells) => ({
      clique,
      cells: cells as Node["cells"],
    })),
  );
  const count = groups.length;
  const roomy = count <= MOST_ROOMY_NODES;
  const disc = count <= 4 ? 20 : roomy ? 17 : 11;
  const wrap = count <= 2 ? width / count - 30 : Math.min(190, Math.max(95, width / 2 - 130));
  const captions = groups.map(({ clique, cells }) => caption(graph, names, clique, cells, roomy ? wrap : 0));

  const ring = (radius: number): Node[] =>
    groups.map((group, i) => {
      // Two nodes stand side by side, four as a square, and any odd number with one on top.
      const angle = -Math.PI / 2 + (2 * Math.PI * (i - (count % 2 ? 0 : 0.5))) / count;
      const centre = count === 1 ? ORIGIN : around(ORIGIN, radius, angle);
      const size = group.cells.length > 1 ? disc * (count === 1 ? 3 : 1.9) : disc;
      const lines = captions[i] ?? [];
      const clearance = size + (open.has(group.clique) ? 14 : 10);
      return {
        ...group,
        ...centre,
        radius: size,
        caption: beside(centre, clearance, count <= 2 ? null : angle, lines),
      };
    });
  let radius = count <= 4 ? Math.min(count === 4 ? 125 : 105, width / 3.8) : Math.min(roomy ? 135 : 165, width / 3.6);
  while (crowded(ring(radius))) radius *= 1.05;
  const nodes = ring(radius);

  const all = nodes.flatMap((from, i) =>
    nodes.slice(i + 1).map((to): Edge => ({ from, to, ...pair(graph, names, from.cells[0], to.cells[0]) })),
  );
  const usual = usualWeight(all);
  const edges = all.filter(({ text }) => text !== usual);
  const labels = label(nodes, edges);
  const halos = nodes.map((node) => square(node, node.radius + 9));
  const frame = enclosing([...halos, ...nodes.map((node) => node.caption), ...labels], 8);
  return { nodes, edges, usual, disc, frame };
}

function caption(graph: CellGraph, names: Names, clique: number, cells: Node["cells"], wrap: number): Line[] {
  const cell = graph.cells[cells[0]];
  if (!cell) return [];
  const role = ROLES[graph.cliques[clique]?.role ?? "outer"];
  const collapsed = cells.length > 1;
  const weights = (name: "w" | "s"): string => {
    const values = new Set(cells.flatMap((i) => graph.cells[i] ?? []).map((member) => names.weight(member[name])));
    return `${name} = ${[...values].slice(0, 3).join(" or ")}${values.size > 3 ? "…" : ""}`;
  };
  const name = (i: number): string[] => names.cells[i] ?? [];
  if (wrap === 0) {
    const short = collapsed
      ? `${cells.length} cells`
      : name(cells[0])
          .join(" ")
          .replace(/\(x(,x)*\)/g, "");
    return [
      { kind: "name", text: clipped(short, 20) },
      { kind: "detail", text: `${weights("w")}, ${weights("s")}`.replaceAll(" = ", "=") },
    ];
  }
  const words = collapsed
    ? cells.map((i, place) => name(i).join(" ") + (place < cells.length - 1 ? " |" : ""))
    : name(cells[0]).map((literal, i, all) => (i < all.length - 1 ? `${literal},` : literal));
  const inside = collapsed ? [`r = ${pair(graph, names, cells[0], cells[1] ?? 0).text} within`] : [];
  const numbers = [weights("w"), weights("s"), ...inside].map((text, i, all) =>
    i < all.length - 1 ? `${text},` : text,
  );
  const marks = [
    cell.class,
    ...cell.counters,
    cell.twins.length > 0 && `with ${plural(cell.twins.length, "twin")}`,
    role && `in ${role}`,
  ].filter((mark): mark is string => Boolean(mark));
  const lines = (kind: Line["kind"], words: string[], most: number): Line[] =>
    wrapped(words, wrap, most).map((text) => ({ kind, text }));
  const dotted = marks.map((mark, i) => (i < marks.length - 1 ? `${mark} ·` : mark));
  return [...lines("name", words, 4), ...lines("detail", numbers, 3), ...lines("detail", dotted, 3)];
}

function wrapped(words: string[], width: number, most: number): string[] {
  const lines: string[] = [];
  for (const word of words.map((word) => clipped(word, 40))) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(joined, TEXT_SIZE) <= width) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines.length > most ? [...lines.slice(0, most - 1), `${lines[most - 1]} …`] : lines;
}

/** A caption that touches the circle of `clearance` about a node, in the direction of `angle`, or else below it. */
function beside(centre: Point, clearance: number, angle: number | null, lines: Line[]): Node["caption"] {
  const width = Math.max(0, ...lines.map(({ text }) => textWidth(text, TEXT_SIZE)));
  const height = lines.length * LINE_HEIGHT;
  const direction = around(ORIGIN, 1, angle ?? Math.PI / 2);
  const reach = Math.max(Math.abs(direction.x), Math.abs(direction.y));
  const side = Math.abs(direction.x) < 0.01 ? 0 : Math.sign(direction.x);
  return {
    x: centre.x + direction.x * clearance + (side * width) / 2,
    y: centre.y + direction.y * clearance + ((direction.y / reach) * height) / 2,
    anchor: side > 0 ? "start" : side < 0 ? "end" : "middle",
    ...{ width, height, lines },
  };
}

function square(centre: Point, radius: number): Box {
  return { x: centre.x, y: centre.y, width: 2 * radius, height: 2 * radius };
}

function crowded(nodes: Node[]): boolean {
  return nodes.some((a) =>
    nodes.some(
      (b) =>
        a !== b &&
        (Math.hypot(a.x - b.x, a.y - b.y) < a.radius + b.radius + (nodes.length > MOST_ROOMY_NODES ? 8 : 34) ||
          overlap(a.caption, b.caption, 3) ||
          overlap(a.caption, square(b, b.radius), 1)),
    ),
  );
}

function usualWeight(edges: Edge[]): string | undefined {
  if (edges.length <= MOST_EDGES) return undefined;
  const tally = new Map<string, number>();
  for (const { text } of edges) tally.set(text, (tally.get(text) ?? 0) + 1);
  return [...tally].sort((a, b) => b[1] - a[1])[0]?.[0];
}

const PLACES = [0.5, 0.34, 0.66, 0.27, 0.73, 0.42, 0.58, 0.2, 0.8];

/** Labels each edge where it is furthest from the others, shortest edges first as they have least choice. */
function label(nodes: Node[], edges: Edge[]): Box[] {
  const length = ({ from, to }: Edge): number => Math.hypot(from.x - to.x, from.y - to.y);
  const wanted = edges.filter(({ tie }) => tie === "other" || edges.length <= 6);
  if (wanted.length > 2 * MOST_EDGES) return [];
  const taken = nodes.flatMap((node) => [square(node, node.radius), node.caption]);
  const drawn = edges.filter(({ tie }) => tie !== "one" || edges.length <= 6);
  for (const edge of wanted.sort((a, b) => length(a) - length(b))) {
    const size = { width: textWidth(edgeText(edge, edges), TEXT_SIZE) + 8, height: LINE_HEIGHT };
    const clarity = (place: Box): number =>
      Math.min(24, ...drawn.map((other) => (other === edge ? 24 : distanceToSegment(place, other.from, other.to))));
    const free = PLACES.map((share) => ({ ...between(edge.from, edge.to, share), ...size })).filter(
      (place) => !taken.some((box) => overlap(place, box, 1)),
    );
    edge.label = free.sort((a, b) => clarity(b) - clarity(a))[0];
    if (edge.label) taken.push(edge.label);
  }
  return edges.flatMap((edge) => edge.label ?? []);
}

export function edgeText({ text }: Edge, edges: Edge[]): string {
  return edges.length <= 6 ? `r = ${text}` : text;
}
