/**
 * A model, arranged for drawing. Unary predicates and chosen elements mark the elements, binary predicates and unary
 * functions join them, and functions of two arguments are tables. An element is its index.
 */

import type { GroundAtom, Sample, Sort } from "liftlab";

export interface Relation {
  name: string;
  /** A symmetric relation lists each edge once. */
  pairs: [number, number][];
  symmetric: boolean;
}

export interface Operation {
  name: string;
  /** Its value for each first argument, and then each second one. */
  values: Map<number, Map<number, number>>;
}

export interface Structure {
  /** The label is the name, short of its sort's where that is followed by a number. */
  elements: { name: string; label: string }[];
  /** Each is a run of the elements. */
  sorts: { name: string; first: number; size: number }[];
  properties: { name: string; members: Set<number> }[];
  chosen: { name: string; element: number }[];
  relations: Relation[];
  operations: Operation[];
}

export function toStructure(sample: Sample): Structure {
  const names = [...new Set(sample.elements)];
  // Alchemy's types can share a name, and an atom does not say which element it means: they are drawn as one sort.
  const isSorted = sample.sorts.length > 0 && names.length === sample.elements.length;
  const sorts = isSorted ? toRuns(sample.sorts) : [{ name: "", first: 0, size: names.length }];
  const elements = sorts.flatMap(({ name: sort, first, size }) =>
    names.slice(first, first + size).map((name) => {
      const isNumbered = name.startsWith(sort) && /^\d+$/.test(name.slice(sort.length));
      return { name, label: isNumbered ? name.slice(sort.length) : name };
    }),
  );
  const structure: Structure = { elements, sorts, properties: [], chosen: [], relations: [], operations: [] };
  const indices = new Map(names.map((name, i) => [name, i]));
  for (const [name, atoms] of bySymbol(sample.atoms)) {
    const isFunction = atoms[0]?.value !== undefined;
    // A function's value takes the last place.
    const tuples = atoms.map((atom) =>
      atom.arguments.concat(atom.value ?? []).flatMap((each) => indices.get(each) ?? []),
    );
    const places = tuples[0]?.length;
    if (places === 1 && isFunction) structure.chosen.push(...tuples.flat().map((element) => ({ name, element })));
    else if (places === 1) structure.properties.push({ name, members: new Set(tuples.flat()) });
    else if (places === 2) structure.relations.push(relation(name, tuples as [number, number][], isFunction));
    else if (places === 3 && isFunction)
      structure.operations.push(operation(name, tuples as [number, number, number][]));
  }
  return structure;
}

function toRuns(sorts: Sort[]): Structure["sorts"] {
  let end = 0;
  return sorts.map(({ name, size }) => {
    const first = end;
    end += size ?? 0;
    return { name, first, size: end - first };
  });
}

function bySymbol(atoms: GroundAtom[]): [string, GroundAtom[]][] {
  const groups = new Map<string, GroundAtom[]>();
  for (const atom of atoms) {
    const group = groups.get(atom.predicate) ?? [];
    groups.set(atom.predicate, group);
    group.push(atom);
  }
  return [...groups].sort(([a], [b]) => a.localeCompare(b));
}

/** A function keeps its arrows, even one that is its own inverse. */
function relation(name: string, pairs: [number, number][], isFunction: boolean): Relation {
  const present = new Set(pairs.map(String));
  const symmetric = !isFunction && pairs.every(([a, b]) => present.has(`${b},${a}`));
  return { name, symmetric, pairs: symmetric ? pairs.filter(([a, b]) => a <= b) : pairs };
}

function operation(name: string, triples: [number, number, number][]): Operation {
  const values: Operation["values"] = new Map();
  for (const [a, b, value] of triples.toSorted((s, t) => s[0] - t[0] || s[1] - t[1])) {
    values.set(a, (values.get(a) ?? new Map<number, number>()).set(b, value));
  }
  return { name, values };
}
