// What a release promises. Anything may be added here; nothing may be taken away or renamed.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import * as liftlab from "liftlab";
import { GRAPHS, PASCAL, read } from "../support/data.ts";
import { ROOT } from "../support/server.ts";

const COINS = read("www-assets/gallery/probability/coins.fol");
const fields = (value) => Object.keys(value).sort().join(" ");

test("the exports", () => {
  expect(fields(liftlab)).toBe(
    "LiftlabError bounds cellGraph convert count decode distribution inspect models query sample sequence steps table",
  );
});

async function results() {
  const { value: term } = await liftlab.sequence(GRAPHS, { to: 1 })[Symbol.asyncIterator]().next();
  const { value: row } = await liftlab.table(PASCAL, { to: 1 })[Symbol.asyncIterator]().next();
  return {
    Count: await liftlab.count(GRAPHS, { n: 3 }),
    Term: term,
    Sequence: await liftlab.sequence(GRAPHS, { to: 1 }),
    Row: row,
    Table: await liftlab.table(PASCAL, { to: 1 }),
    Probabilities: await liftlab.query(GRAPHS, { n: 3, queries: ["exists x, y: E(x,y)"] }),
    Bounds: await liftlab.bounds(COINS, { n: 2 }),
    CellGraphs: await liftlab.cellGraph(GRAPHS, { n: 3 }),
    Sample: await liftlab.sample("P(x)", { n: 1 }),
    GroundAtom: (await liftlab.sample("f(x) = x", { n: 1 })).atoms[0],
    Models: await liftlab.models("e: V", { n: 2, unlabelled: true }),
    Distribution: await liftlab.distribution(GRAPHS, { n: 2, predicate: "E" }),
    Inspection: await liftlab.inspect(GRAPHS, { n: 3 }),
    Diagnostic: (await liftlab.count("c t mc\np cnf 1 0\nc p weight 1 0.3 0")).warnings[0],
    Step: (await liftlab.steps("forall x: exists y: E(x,y)", { n: 3 }))[0],
  };
}

test("the fields of each result", async () => {
  const all = await results();
  const graph = all.CellGraphs.graphs[0];
  const nested = { ...all, CellGraph: graph, Cell: graph.cells[0], Region: all.Bounds.regions[0] };
  Object.assign(nested, {
    Fix: all.Diagnostic.fix,
    Span: all.Diagnostic.fix.span,
    Source: all.Bounds.sources.lower,
    Entry: all.Row.entries[0],
    Model: all.Models.models[0],
    Sort: all.Sample.sorts[0],
  });
  expect(Object.fromEntries(Object.entries(nested).map(([name, value]) => [name, fields(value)]))).toEqual({
    Count: "count decimal engine reason seconds threads warnings",
    Term: "count decimal engine n",
    Sequence: "from terms warnings",
    Row: "engine entries n",
    Entry: "count decimal k",
    Table: "from kFrom rows warnings",
    Probabilities: "decimals engine probabilities reason seconds threads warnings",
    Bounds: "axes calls confidence estimate exact lower oracle regions seconds sources standardError upper warnings",
    Source: "description guarantee method",
    Region: "lower ranges upper",
    CellGraphs: "graphs omitted warnings",
    CellGraph: "cells cliques dot method ordered r savings sum title",
    Cell: "class counters literals s twins w",
    Sample: "atoms elements engine seconds sorts warnings",
    Models: "complete elements models reason seconds sorts warnings",
    Model: "atoms size weight",
    Sort: "name size",
    GroundAtom: "arguments predicate value",
    Distribution: "predicate probabilities warnings",
    Inspection:
      "boundable constants format functions k leastN n network obstacle plan predicates queries sorts statements unlabelled usesK warnings",
    Diagnostic: "fix help message span",
    Fix: "replacement span",
    Span: "end origin start",
    Step: "explanation lines title",
  });
});

const EVERY_OPTION = {
  ...{ n: 2, format: "fol", fileName: "a.fol", evidence: "", given: [], queries: [], engine: "auto" },
  ...{ minimumCardinality: false, from: 0, to: 2, tolerance: 0.1, delta: 0.1, oracle: "auto", split: "all" },
  ...{ seed: 1, predicate: "E", target: "pbp", encoding: "cd05", timeout: 60, memory: 256 },
  ...{ k: 1, kFrom: 0, kTo: 1, unlabelled: false, limit: 1 },
};

test("the declared types are those of the real results, and every option is taken", async () => {
  expect((await liftlab.count(PASCAL, EVERY_OPTION)).count).toBe("2");
  const values = Object.entries({ ...(await results()), Options: EVERY_OPTION });
  const program = values.map(([type, value]) => `export const a${type}: liftlab.${type} = ${JSON.stringify(value)};`);
  const folder = test.info().outputPath();
  writeFileSync(join(folder, "real.ts"), ['import type * as liftlab from "liftlab";', ...program].join("\n"));
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", types: [] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  expect(execFileSync("npx", ["tsc", "--project", folder], { cwd: ROOT, encoding: "utf8" })).toBe("");
});
