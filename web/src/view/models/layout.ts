/** Where a model's elements go. Each sort has a band of the figure's width, one below the other. */

import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { around, enclosing, type Point } from "../../figure/geometry";
import type { Relation, Structure } from "./structure";

/** Around the elements of a band, for their loops and labels. */
const MARGIN = 38;
/** Between two bands, for the arrows. */
const GAP = 34;
/** The most that a band may take, when it is alone and when it is not. */
const HEIGHT = { alone: 360, shared: 260 };
/** Elements that stand in rows are this far apart, before scaling. */
const SPACING = 46;
const LONGEST_ROW = 20;

export interface Layout {
  /** For each element. The origin is at the middle of the top edge. */
  spots: Point[];
  /** For each sort. */
  bands: { top: number; height: number }[];
  radius: number;
  height: number;
}

/** The places of each sort's elements, at no particular scale. The result is the same every time. */
export function arrange(sorts: Structure["sorts"], relations: Relation[]): Point[][] {
  return sorts.map(({ first, size }) => {
    const links = relations
      .flatMap(({ pairs }) => pairs.map(([a, b]) => ({ source: a - first, target: b - first })))
      .filter(({ source, target }) => source !== target && [source, target].every((end) => end >= 0 && end < size));
    return sorts.length > 1 && links.length === 0 ? inRows(size) : untangled(size, links);
  });
}

function inRows(count: number): Point[] {
  const length = Math.ceil(count / Math.ceil(count / LONGEST_ROW));
  return Array.from({ length: count }, (_, i) => ({ x: SPACING * (i % length), y: SPACING * Math.floor(i / length) }));
}

/** Springs untangle a sparse graph; a dense one is clearest on a circle. */
function untangled(count: number, links: { source: number; target: number }[]): Point[] {
  const nodes = Array.from({ length: count }, (_, i) =>
    around({ x: 0, y: 0 }, 40 + 8 * count, (2 * Math.PI * i) / count - Math.PI / 2),
  );
  if (links.length === 0 ? count <= 16 : links.length > 2.5 * count) return nodes;
  forceSimulation(nodes)
    .force("springs", forceLink(links).distance(55))
    .force("repulsion", forceManyBody().strength(-220))
    .force("room", forceCollide(22))
    .force("across", forceX().strength(0.05))
    .force("down", forceY().strength(0.1))
    .stop()
    .alphaDecay(count > 100 ? 0.06 : 0.02)
    .tick(count > 100 ? 90 : 300);
  return nodes;
}

/** Scales each sort into its band. */
export function fit(arranged: Point[][], width: number): Layout {
  const most = arranged.length > 1 ? HEIGHT.shared : HEIGHT.alone;
  const layout: Layout = { spots: [], bands: [], radius: 15, height: 0 };
  for (const points of arranged) {
    const boxes = (points.length > 0 ? points : [{ x: 0, y: 0 }]).map((point) => ({ ...point, width: 1, height: 1 }));
    const frame = enclosing(boxes, 0);
    const scale = Math.min(1.6, (width - 2 * MARGIN) / frame.width, (most - 2 * MARGIN) / frame.height);
    const top = layout.bands.length > 0 ? layout.height + GAP : 0;
    const height = frame.height * scale + 2 * MARGIN;
    const middle = top + height / 2;
    layout.spots.push(...points.map(({ x, y }) => ({ x: (x - frame.x) * scale, y: middle + (y - frame.y) * scale })));
    layout.bands.push({ top, height });
    layout.radius = Math.max(3, Math.min(layout.radius, 19 * scale));
    layout.height = top + height;
  }
  return layout;
}
