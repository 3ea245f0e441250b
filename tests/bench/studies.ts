// The tables that explain the speed: growth with n, threads, the ablation, the inner loops, the planner and the extremes.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { read } from "../support/data.ts";
import { ROOT } from "../support/server.ts";
import { extremes } from "./extremes.ts";
import { crowded, nativeRunners, PROGRAM } from "./native.ts";
import { nauty } from "./nauty.ts";
import { plot } from "./plot.ts";
import { loadProblems } from "./problems.ts";
import { median, milliseconds, printHead, printRow } from "./table.ts";

const PROBLEMS = join(import.meta.dirname, "problems");

/** The lines that `crate/solver/examples/internals.rs` prints, as words. */
function internals(...args) {
  const output = execFileSync(join(dirname(PROGRAM), "examples/internals"), args, { encoding: "utf8" });
  return output
    .trim()
    .split("\n")
    .map((line) => line.split(" "));
}

/** With the sizes to time. The first four are the families of the FastWFOMC paper. */
const FAMILIES = [
  ["3-regular.wfomcs", [50, 100, 200, 400, 800, 1600]],
  ["4-coloured.wfomcs", [50, 100, 200, 400, 800, 1600]],
  ["derangements.wfomcs", [50, 200, 800, 3200, 6400, 12800]],
  ["3-matchings.wfomcs", [10, 20, 40, 80, 160, 320]],
  ["4-regular.wfomcs", [100, 200]],
  ["ordered-smokers.wfomcs", [100, 200]],
  ["smokers-drinkers.mln", [160, 320]],
  ["no-isolated-with-edge-count.wfomcs", [200, 400]],
  ["three-existentials.wfomcs", [20, 40]],
];

function growth(timeout) {
  const [runner] = nativeRunners(timeout);
  printHead(["family", "n", "time", "memory", "exponent of time", "of memory"]);
  const curves = FAMILIES.map(([file, sizes]) => {
    const measure = (on, n) => {
      const run = () => on.run({ command: "count", path: join(PROBLEMS, file), options: { n } });
      const first = run();
      const more = first.seconds < 2 ? [run().seconds, run().seconds] : [];
      return { n, seconds: median([first.seconds, ...more]), bytes: first.bytes };
    };
    const points = sizes.map((n) => measure(runner, n));
    const [name, [half, full]] = [file.split(".")[0], points.slice(-2)];
    const exponent = (key) => Math.log2(full[key] / half[key]).toFixed(1);
    const memory = `${Math.round(full.bytes / 2 ** 20)} MiB`;
    const time = milliseconds(1000 * full.seconds);
    printRow([name, String(full.n), time, memory, exponent("seconds"), exponent("bytes")]);
    return { name, points };
  });
  writeFileSync(join(ROOT, "docs/growth.svg"), plot(curves.slice(0, 4)));
}

/** Sizes at which each lifted method takes some tenths of a second. */
const LONG = [
  ["4-coloured-weighted.wfomcs", 800],
  ["7-coloured-weighted.wfomcs", 600],
  ["three-existentials.wfomcs", 34],
  ["smokers-drinkers.mln", 160],
  ["no-isolated-with-edge-count.wfomcs", 500],
  ["ordered-smokers.wfomcs", 140],
  ["derangements.wfomcs", 6400],
  ["3-regular.wfomcs", 800],
  ["4-regular.wfomcs", 200],
  ["3-matchings.wfomcs", 640],
  ["2-regular-digraphs.wfomcs", 70],
  ["ordered-cycles.fol", 24],
  ["dags.fol", 300],
] as const;

/** The runs take turns, as the speed of a shared machine drifts. */
async function threads(timeout) {
  printHead(["problem", "n", "one thread", "gain from all threads", "from as many processes"]);
  for (const [file, n] of LONG) {
    const [path, rounds] = [join(PROBLEMS, file), []];
    while (rounds.length < 9) {
      const [one, all] = nativeRunners(timeout).map((on) => on.run({ command: "count", path, options: { n } }).seconds);
      rounds.push([one, one / all, (availableParallelism() * one) / (await crowded(path, { n }))]);
    }
    const [time, ...gains] = [0, 1, 2].map((column) => median(rounds.map((round) => round[column])));
    printRow([file.split(".")[0], String(n), milliseconds(1000 * time), ...gains.map((gain) => `${gain.toFixed(2)}×`)]);
  }
}

function ablation() {
  printHead(["problem", "plain sum", "with independent sets", "and with cliques"]);
  for (const [file, n] of [
    ["4-coloured.wfomcs", "150"],
    ["smokers-drinkers.mln", "100"],
  ]) {
    const [times] = internals("ablation", join(PROBLEMS, file), n);
    printRow([`${file.split(".")[0]}, n = ${n}`, ...times.map((seconds) => milliseconds(1000 * seconds))]);
  }
}

function kernels() {
  const [[clock, dot, product, multiplication]] = internals("kernels").map((line) => line.map(Number));
  printHead([`loop, at ${clock.toFixed(1)} GHz`, "cycles for eight residues", "the multiplier alone", "its share"]);
  for (const [loop, cycles, multiplications] of [
    ["dot product", dot, 2],
    ["multiply, reduce and add", product, 6],
  ] as const) {
    const floor = multiplications * multiplication;
    printRow([loop, cycles.toFixed(1), floor.toFixed(1), `${Math.round((100 * floor) / cycles)}%`]);
  }
}

function planner() {
  const gallery = JSON.parse(read("www-assets/gallery/lessons.json")).flatMap(({ folder, examples }) =>
    examples
      .filter(({ k }) => k === undefined)
      .map(({ file, n }) => [join(ROOT, "www-assets/gallery", folder, file), n]),
  );
  const counts = loadProblems().filter(({ command }) => command === "count" || command === "query");
  const files = [...counts.map(({ path, options }) => [path, options.n]), ...gallery].flat().map(String);
  // The costs in `tuning.rs` were fitted on seeds below 1,000.
  const sets = { files: internals("planner", ...files), generated: internals("generated", "1000000", "500") };
  printHead(["problems", "the planner", "of those", "the others"]);
  for (const [set, lines] of Object.entries(sets)) {
    // Below a millisecond, fixed costs decide, and nobody waits.
    const rows = lines.map(([estimate, taken, best, ...path]) => {
      const [guess, time, least] = [estimate, taken, best].map((seconds) => Math.max(Number(seconds), 1e-3));
      return { name: basename(path.join(" ")), error: Math.max(guess / time, time / guess), regret: time / least };
    });
    for (const [title, key, most] of [
      ["estimate within 10× of the time", "error", 10],
      ["choice within 2× of the better engine", "regret", 2],
    ] as const) {
      const misses = rows.filter((row) => row[key] > most).map((row) => `${row.name} (${Math.round(row[key])}×)`);
      printRow([set, title, `${rows.length - misses.length} of ${rows.length}`, misses.join(", ")]);
    }
  }
}

export const STUDIES = { growth, threads, ablation, kernels, planner, extremes, nauty };
