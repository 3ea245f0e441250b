/** Places a Bayesian network in rows, each variable below all its parents. */

import type { Inspection } from "liftlab";

export type Variable = Inspection["network"][number];

/** The indices of the variables in each row, ordered so that few arrows cross. */
export function layers(nodes: Variable[]): number[][] {
  const depths = new Map<number, number>();
  const depth = (node: number): number => {
    const known = depths.get(node) ?? 1 + Math.max(-1, ...(nodes[node]?.parents ?? []).map(depth));
    depths.set(node, known);
    return known;
  };
  const children = nodes.map((_, node) => nodes.flatMap(({ parents }, child) => (parents.includes(node) ? child : [])));
  // A root sits just above its highest child, rather than far from it at the top.
  const level = (node: number): number => {
    const below = children[node] ?? [];
    return depth(node) === 0 && below.length > 0 ? Math.min(...below.map(depth)) - 1 : depth(node);
  };
  const rows: number[][] = [];
  for (const node of nodes.keys()) rows[level(node)] = [...(rows[level(node)] ?? []), node];

  // The barycentre heuristic: sweep down and up, moving each variable towards its neighbours.
  const offsets = new Map<number, number>();
  const sweep = (row: number[], neighbours: (node: number) => number[]): void => {
    const centre = (node: number): number => {
      const placed = neighbours(node).flatMap((other) => offsets.get(other) ?? []);
      return placed.length > 0 ? placed.reduce((a, b) => a + b) / placed.length : (offsets.get(node) ?? 0);
    };
    row.sort((a, b) => centre(a) - centre(b));
    for (const [i, node] of row.entries()) offsets.set(node, i - (row.length - 1) / 2);
  };
  const filled = rows.filter(Boolean);
  for (let round = 0; round < 3; round++) {
    for (const row of filled.toReversed()) sweep(row, (node) => children[node] ?? []);
    for (const row of filled) sweep(row, (node) => nodes[node]?.parents ?? []);
  }
  return filled;
}
