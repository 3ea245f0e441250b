import { execFileSync } from "node:child_process";
import { getEventListeners } from "node:events";
import { expect, test } from "@playwright/test";
import { bounds, cellGraph, convert, count, inspect, models, query, sample, sequence, table } from "liftlab";
import { ENDLESS, GRAPHS, PASCAL, read } from "../support/data.ts";
import { ROOT } from "../support/server.ts";

const COINS = read("www-assets/gallery/probability/coins.fol");

test("count gives an exact value in lowest terms", async () => {
  const result = await count("exists x: P(x)\nweight P = 1/2, 1/2", { n: 2 });
  expect([result.count, Number(result.decimal), result.engine]).toEqual(["3/4", 0.75, "lifted"]);
});

test("real weights give a decimal alone", async () => {
  const result = await count("1 P(x)", { n: 3 });
  expect(result.count).toBeNull();
  expect(Number(result.decimal)).toBeCloseTo((1 + Math.E) ** 3, 9);
});

test("models count up to isomorphism, or the command refuses", async () => {
  expect((await count(GRAPHS, { n: 5, unlabelled: true })).count).toBe("34");
  for (const command of [sample, cellGraph, convert, bounds]) {
    const refusal = Promise.resolve(command(GRAPHS, { n: 3, unlabelled: true }));
    await expect(refusal).rejects.toThrow("unlabelled");
  }
});

test("models can be awaited, or looped over until there are enough", async () => {
  const classes = await models(GRAPHS, { n: 3, unlabelled: true });
  expect([classes.models.map(({ size }) => size).sort(), classes.complete]).toEqual([["1", "1", "3", "3"], true]);
  const seen = new Set();
  for await (const { atoms } of models(GRAPHS, { n: 20, limit: 1e9 })) {
    if (seen.add(JSON.stringify(atoms)).size === 50) break;
  }
  expect(seen.size).toBe(50);
  expect((await models(GRAPHS, { n: 20, limit: 3 })).complete).toBe(false);
});

test("a sequence can be looped over or awaited", async () => {
  const terms = [];
  for await (const { n, count } of sequence(GRAPHS, { to: 3 })) terms.push([n, count]);
  expect(terms).toEqual([
    [0, "1"],
    [1, "1"],
    [2, "2"],
    [3, "8"],
  ]);
  expect(await sequence(GRAPHS, { from: 3, to: 4 })).toEqual({ from: 3, terms: ["8", "64"], warnings: [] });
});

test("a table can be looped over or awaited", async () => {
  const rows = [];
  for await (const { n, entries } of table(PASCAL, { from: 1, to: 3, kFrom: 2 })) {
    rows.push([n, ...entries.map(({ k, count }) => `${k}: ${count}`)]);
  }
  expect(rows).toEqual([[1], [2, "2: 1"], [3, "2: 3", "3: 1"]]);
  expect(await table(PASCAL, { to: 1, kTo: 2 })).toEqual({
    from: 0,
    kFrom: 0,
    rows: [
      ["1", "0", "0"],
      ["1", "1", "0"],
    ],
    warnings: [],
  });
  await expect(Promise.resolve(table(GRAPHS, { to: 1 }))).rejects.toMatchObject({ kind: "input" });
});

test("the rows of a table come before it is finished", async () => {
  for await (const { n, entries } of table(`${ENDLESS}|E| >= 2k`, { to: 14 })) {
    if (n < 3) continue;
    expect(entries.map(({ count }) => count)).toEqual(["7", "6", "3", "0"]);
    return;
  }
  throw new Error("there was no row 3");
});

test("k comes from the options, or else from the text", async () => {
  const source = `${PASCAL}\nk = 1`;
  expect((await count(source, { n: 5 })).count).toBe("5");
  expect((await count(source, { n: 5, k: 2 })).count).toBe("10");
  expect((await sequence(source, { to: 4, k: 2 })).terms).toEqual(["0", "0", "1", "3", "6"]);
});

test("inspect reports functions, sorts and parameters, with or without their values", async () => {
  const source = "Balls = 2n\nBoxes = k\nf: Balls -> Boxes\nRed(f(x))";
  expect(await inspect(source)).toMatchObject({ n: null, k: null, usesK: true, plan: null });
  expect(await inspect(source, { n: 3, k: 2 })).toMatchObject({
    ...{ n: 3, k: 2, predicates: [{ name: "Red", arity: 1 }], functions: [{ name: "f", arity: 1 }] },
    sorts: [
      { name: "Balls", size: 6 },
      { name: "Boxes", size: 2 },
    ],
  });
});

test("query keys are the queries without their spaces", async () => {
  const { probabilities } = await query("P(x) | Q(x)", { n: 2, queries: ["exists x: P(x)"] });
  expect(probabilities["existsx:P(x)"]).toBeCloseTo(8 / 9, 12);
});

test("the coins' bounds start at the paper's and close on 0.6^6", async () => {
  const intervals = [];
  for await (const { lower, upper } of bounds(COINS, { n: 6, tolerance: 0.01, oracle: "exact" })) {
    intervals.push([Number(lower), Number(upper)]);
  }
  expect(intervals[0][0]).toBeCloseTo(1e-6, 12);
  expect(intervals[0][1]).toBeCloseTo(64, 6);
  const [lower, upper] = intervals.at(-1);
  expect(lower <= 0.046656 && 0.046656 <= upper && upper / lower <= 1.01).toBe(true);
  expect(Number((await bounds(COINS, { n: 6, tolerance: 0.01, oracle: "exact" })).upper)).toBe(upper);
});

test("the four colours are one clique", async () => {
  const { graphs } = await cellGraph(read("www-assets/gallery/graphs/four-colours.fol"));
  expect(graphs[0].cliques.map(({ cells }) => cells.length)).toEqual([4]);
});

test("a sample satisfies its sentence, and depends only on the seed", async () => {
  const draw = (seed) => sample(`${GRAPHS}forall x: exists=3 y: E(x,y)`, { n: 10, seed });
  const { elements, atoms } = await draw(1);
  expect(elements.map((x) => atoms.filter((atom) => atom.arguments[0] === x).length)).toEqual(Array(10).fill(3));
  expect((await draw(1)).atoms).toEqual(atoms);
  expect((await draw(2)).atoms).not.toEqual(atoms);
});

test("a converted sentence counts the same", async () => {
  expect((await count(await convert(GRAPHS, { n: 4 }))).count).toBe("64");
});

test("a signal stops the work, which has left the calling thread free", async () => {
  const controller = new AbortController();
  const stages = [];
  const onProgress = ({ stage }) => stages.push(stage) > 2 && controller.abort();
  await expect(count(ENDLESS, { signal: controller.signal, onProgress })).rejects.toMatchObject({ name: "AbortError" });
  expect(stages).toHaveLength(3);
  expect((await count(GRAPHS, { n: 4 })).count).toBe("64");
});

test("a timeout is an error of its own kind", async () => {
  await expect(count(ENDLESS, { timeout: 0.05 })).rejects.toMatchObject({ kind: "timeout" });
});

test("a long call holds up no other", async () => {
  const controller = new AbortController();
  const long = count(ENDLESS, { signal: controller.signal });
  expect((await count(GRAPHS, { n: 3 })).count).toBe("8");
  controller.abort();
  await expect(long).rejects.toMatchObject({ name: "AbortError" });
});

test("calls made together each get their own answer, and leave no listener on a shared signal", async () => {
  const { signal } = new AbortController();
  const sizes = Array.from({ length: 9 }, (_, n) => n);
  const results = await Promise.all(sizes.map((n) => count("P(x) | Q(x)", { n, signal })));
  expect(results.map(({ count }) => count)).toEqual(sizes.map((n) => String(3 ** n)));
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test("leaving a loop stops the work, and the process then ends by itself", () => {
  const program = `import { sequence } from "liftlab";
    for await (const { n, count } of sequence(${JSON.stringify(ENDLESS)}, { to: 14 })) if (n === 3) { console.log(count); break; }`;
  const options = { cwd: ROOT, encoding: "utf8", timeout: 60_000, env: { ...process.env, FORCE_COLOR: "0" } };
  expect(execFileSync("node", ["--input-type=module", "--eval", program], options)).toBe("7\n");
});
