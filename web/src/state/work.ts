/** What a visitor makes: the one value that links, drafts, examples and embeds all hold. */

import type { Format, Options } from "liftlab";

export const VIEWS = ["count", "cell-graph", "bounds", "sequence", "steps", "models"] as const;
export type View = (typeof VIEWS)[number];

export const FORMATS: Record<Format, { name: string; extension: string }> = {
  fol: { name: "First-order logic", extension: "fol" },
  alchemy: { name: "Alchemy MLN", extension: "mln" },
  problog: { name: "ProbLog", extension: "pl" },
  cnf: { name: "Weighted CNF", extension: "cnf" },
  pbp: { name: "Pseudo-Boolean", extension: "pbp" },
  bif: { name: "Bayesian network", extension: "bif" },
};

export const LARGEST_PARAMETER = 1_000_000_000;

export interface Work {
  source: string;
  /** Null leaves a parameter to the text. */
  n: number | null;
  k: number | null;
  view: View;
  /** Null leaves the language to be told from the text. */
  format: Format | null;
  evidence: string;
  queries: string[];
  given: string[];
  minimumCardinality: boolean;
}

/** A well-formed work from fields that anyone may have written. */
export function toWork(fields: { [Field in keyof Work]?: unknown }): Work {
  const text = (value: unknown): string => (typeof value === "string" ? value.replace(/\r\n?/g, "\n") : "");
  const list = (value: unknown): string[] => (Array.isArray(value) ? value.map(text).filter(Boolean) : []);
  const parameter = (value: unknown): number | null =>
    /^\d+$/.test(String(value)) ? Math.min(Number(value), LARGEST_PARAMETER) : null;
  return {
    source: text(fields.source),
    n: parameter(fields.n),
    k: parameter(fields.k),
    view: VIEWS.find((view) => view === fields.view) ?? "count",
    format: Object.hasOwn(FORMATS, String(fields.format)) ? (fields.format as Format) : null,
    evidence: text(fields.evidence),
    queries: list(fields.queries),
    given: list(fields.given),
    minimumCardinality: fields.minimumCardinality === true,
  };
}

export function solverOptions(work: Work): Options {
  return {
    n: work.n ?? undefined,
    k: work.k ?? undefined,
    format: work.format ?? undefined,
    evidence: work.evidence.trim() ? work.evidence : undefined,
    queries: work.queries,
    given: work.given,
    minimumCardinality: work.minimumCardinality,
  };
}

/** Whether two works differ in what was typed, rather than in how it is looked at. */
export function textDiffers(a: Work, b: Work): boolean {
  return a.source !== b.source || a.evidence !== b.evidence || a.queries.join("\n") !== b.queries.join("\n");
}
