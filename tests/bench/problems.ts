// The problems are data. Each `problems/*.json` is a list of:
//
//   name      for the table and the filter
//   file      the source text, beside the list
//   command   count (the default), sequence, table, query, bounds or sample
//   options   as the JavaScript API takes them
//   expect    one or more of the checks below
//   peer      the counter to time beside it: see peer.ts
//   suite     a name for several problems: the filter takes it, and their ratios to their peers make one mean
//   source    how the answer is known

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { log10 } from "../support/data.ts";
import { SEQUENCES, TRIANGLES } from "./recurrences.ts";

const FOLDER = join(import.meta.dirname, "problems");

export function loadProblems() {
  const lists = readdirSync(FOLDER).filter((name) => name.endsWith(".json"));
  return lists
    .sort()
    .flatMap((list) => JSON.parse(readFileSync(join(FOLDER, list), "utf8")))
    .map((problem) => {
      const path = join(FOLDER, problem.file);
      return { command: "count", options: {}, ...problem, path, text: readFileSync(path, "utf8") };
    });
}

const sha256 = (text) => createHash("sha256").update(text).digest("hex");

const CHECKS = {
  count: (result, count) => result.count === count,
  /** Of a count too long to write out, or of a sequence's terms joined by commas. */
  sha256: (result, hash) => sha256(result.count ?? result.terms.join()) === hash,
  /** By the name of a recurrence. */
  terms: ({ terms }, name, _, { to }) => terms.join() === SEQUENCES[name](to).join(),
  rows: ({ rows }, name, _, { to }) => rows.join(";") === TRIANGLES[name](to).join(";"),
  decimal: (result, decimal) => Math.abs(log10(result.decimal) - log10(decimal)) < 1e-9,
  probabilities: (result, expected) =>
    Object.entries(expected).every(([name, p]) => Math.abs(result.probabilities[name] - p) <= 1e-9 * p),
  /** A value between the bounds, give or take a relative `slack` where it is itself an estimate. */
  contains: ({ lower, upper }, value, { slack = 1e-9 }) =>
    log10(lower) <= log10(value) + Math.log10(1 + slack) && log10(value) - Math.log10(1 + slack) <= log10(upper),
  slack: () => true,
  ratio: ({ lower, upper }, ratio) => log10(upper) - log10(lower) <= Math.log10(ratio) + 1e-9,
  /** In a sample, every element is the first argument of so many atoms. */
  degree: ({ atoms }, degree, _, { n }) => {
    const firsts = atoms.map((atom) => (typeof atom === "string" ? atom.match(/\((.*?),/)[1] : atom.arguments[0]));
    return firsts.length === n * degree && firsts.every((x) => firsts.filter((y) => y === x).length === degree);
  },
};

/** Throws unless the result is right. */
export function check({ expect, options }, result) {
  for (const [name, expected] of Object.entries(expect)) {
    if (!CHECKS[name](result, expected, expect, options)) throw new Error(`wrong ${name}`);
  }
}
