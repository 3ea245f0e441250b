/** A model as a graph: unary predicates mark its elements, and binary ones join them. */

import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import type { Sample } from "liftlab";
import { around, type Point } from "../../figure/geometry";

export interface Relation {
  name: string;
  /** Pairs of indices into the elements; a symmetric relation lists each edge once. */
  pairs: [number, number][];
  symmetric: boolean;
}

export interface Structure {
  elements: string[];
  properties: { name: string; members: Set<number> }[];
  relations: Relation[];
}

export function toStructure({ elements, atoms }: Sample): Structure {
  const indices = new Map(elements.map((name, i) => [name, i]));
  const properties = new Map<string, Set<number>>();
  const relations = new Map<string, [number, number][]>();
  for (const atom of atoms) {
    const [a, b] = atom.arguments.map((name) => indices.get(name));
    if (a === undefined) continue;
    if (atom.arguments.length === 1) {
      properties.set(atom.predicate, (properties.get(atom.predicate) ?? new Set<number>()).add(a));
    } else if (atom.arguments.length === 2 && b !== undefined) {
      const pairs = relations.get(atom.predicate) ?? [];
      relations.set(atom.predicate, pairs);
      pairs.push([a, b]);
    }
  }
  const byName = (a: { name: string }, b: { name: string }): number => a.name.localeCompare(b.name);
  return {
    elements,
    properties: [...properties].map(([name, members]) => ({ name, members })).sort(byName),
    relations: [...relations].map(([name, pairs]) => relation(name, pairs)).sort(byName),
  };
}

function relation(name: string, pairs: [number, number][]): Relation {
  const present = new Set(pairs.map(String));
  const symmetric = pairs.every(([a, b]) => present.has(`${b},${a}`));
  return { name, symmetric, pairs: symmetric ? pairs.filter(([a, b]) => a <= b) : pairs };
}

/** Springs untangle a sparse graph; a dense one is clearest on a circle. The result is the same every time. */
export function arrange(count: number, relations: Relation[]): Point[] {
  const nodes = Array.from({ length: count }, (_, i) =>
    around({ x: 0, y: 0 }, 40 + 8 * count, (2 * Math.PI * i) / count - Math.PI / 2),
  );
  const links = relations.flatMap(({ pairs }) =>
    pairs.flatMap(([source, target]) => (source === target ? [] : { source, target })),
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
