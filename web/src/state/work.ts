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

export const LARGEST_N = 1_000_000_000;

export interface Work {
  source: string;
  /** Null leaves the size of the domain to the text. */
  n: number | null;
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
  const n = /^\d+$/.test(String(fields.n)) ? Number(fields.n) : null;
  return {
    source: text(fields.source),
    n: n === null ? null : Math.min(n, LARGEST_N),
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

const DOMAIN_LINE = /^([ \t]*[\p{L}_][\p{L}\p{N}_]*[ \t]*=[ \t]*)(\d+)(?=[ \t]*\.?[ \t]*(?:$|#|\/\/|%))/mu;

/** The size that the slider or the text asks for, as far as can be seen without the solver. */
export function statedN({ n, source }: Work): number | null {
  const size = DOMAIN_LINE.exec(source)?.[2];
  return n ?? (size === undefined ? null : Number(size));
}

/** The text and the slider never disagree: a line such as `V = 10` is rewritten where there is one. */
export function withN(work: Work, n: number, mayRewrite: boolean): Work {
  if (!mayRewrite || !DOMAIN_LINE.test(work.source)) return { ...work, n };
  return { ...work, n: null, source: work.source.replace(DOMAIN_LINE, (_, name: string) => `${name}${n}`) };
}

/** Typing a size into the text takes over from the slider. */
export function withSource(work: Work, source: string): Work {
  const size = DOMAIN_LINE.exec(source)?.[2];
  const resized = size !== undefined && size !== DOMAIN_LINE.exec(work.source)?.[2];
  return { ...work, source, n: resized ? null : work.n };
}
