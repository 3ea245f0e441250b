/** Short names for cells and weights, so that a figure can carry them. */

import type { CellGraph, Inspection, Notation } from "liftlab";
import { subscript } from "../../text/numbers";

/** A longer weight is written as a letter, and explained under the figure. */
const LONGEST_WEIGHT = 9;
/** A cell with more literals is named by its true atoms alone. */
const MOST_LITERALS = 3;
/** Not those that already mean something: e, n, r, s, w, x and y. */
const LETTERS = "abcdfghkmpqtuvz";

export interface Names {
  /** What tells each cell from the others. */
  cells: string[][];
  /** The literals that hold in every cell. */
  shared: string[];
  /** Whether false atoms were left out of the names. */
  trueOnly: boolean;
  weight(weight: Notation): string;
  abbreviations: [letter: string, weight: Notation][];
}

export function nameGraph({ cells, r }: CellGraph, drawn: boolean): Names {
  const variants = cells.flatMap((cell) => [cell.literals, ...cell.twins]);
  const everywhere = (literal: string): boolean => variants.every((literals) => literals.includes(literal));
  const shared = cells.length > 1 ? (variants[0] ?? []).filter(everywhere) : [];
  const own = cells.map(({ literals }) => literals.filter((literal) => !shared.includes(literal)));
  const positive = own.map((literals) => literals.filter((literal) => !literal.startsWith("¬")));
  const distinct = (names: string[][]): number => new Set(names.map(String)).size;
  const alwaysOne = positive.every((literals) => literals.length === 1) && own.some(({ length }) => length > 2);
  const crowded = own.some(({ length }) => length > MOST_LITERALS);
  const trueOnly = cells.length > 1 && (alwaysOne || crowded) && distinct(positive) === distinct(own);

  const letters = new Map<string, [string, Notation]>();
  const weights = drawn ? [...cells.flatMap(({ w, s }) => [w, s]), ...r.flat()] : [];
  for (const weight of weights) {
    if (weight.text.length <= LONGEST_WEIGHT || letters.has(weight.text)) continue;
    const round = Math.floor(letters.size / LETTERS.length);
    letters.set(weight.text, [LETTERS.charAt(letters.size % LETTERS.length) + (round ? subscript(round) : ""), weight]);
  }
  return {
    cells: trueOnly ? positive.map((literals) => (literals.length > 0 ? literals : ["all false"])) : own,
    shared,
    trueOnly,
    weight: ({ text }) => letters.get(text)?.[0] ?? text.replaceAll("-", "−"),
    abbreviations: [...letters.values()],
  };
}

/** How an edge is drawn: r = 0 forbids a pair, and r = 1 means that the two cells ignore each other. */
export type Tie = "zero" | "one" | "other";

export interface Pair {
  tie: Tie;
  text: string;
}

/** Under an order the weight depends on which element is first; the lower-numbered cell's case comes first. */
export function pair({ r }: CellGraph, names: Names, i: number, j: number): Pair {
  const [low, high] = [Math.min(i, j), Math.max(i, j)];
  const [forth, back] = [r[low]?.[high], r[high]?.[low]].map((weight) => (weight ? names.weight(weight) : ""));
  const text = forth === back ? (forth ?? "") : `${forth} ⇄ ${back}`;
  return { tie: tieOf(text), text };
}

export function tieOf(weight: string): Tie {
  return weight === "0" ? "zero" : weight === "1" ? "one" : "other";
}

export const ROLES = { i1: "I₁", i2: "I₂", outer: "" } as const;

/** The predicates in the cells that the solver made up, which it names by a capital and a number. */
export function addedPredicates({ cells }: CellGraph, written: Inspection["predicates"]): string[] {
  const names = cells.flatMap(({ literals }) =>
    literals.flatMap((literal) => /^¬?([A-Z]\d+)\(/.exec(literal)?.[1] ?? []),
  );
  return [...new Set(names)].filter((name) => !written.some((predicate) => predicate.name === name));
}
