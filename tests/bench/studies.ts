// The tables that explain the speed: growth with n, the ablation, the inner loops and the planner.

import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ROOT } from "../support/server.ts";
import { nativeRunners, PROGRAM } from "./native.ts";
import { plot } from "./plot.ts";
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
  ["3-matchings.wfomcs", [10, 20, 40, 80, 160]],
  ["4-regular.wfomcs", [100, 200]],
  ["ordered-smokers.wfomcs", [100, 200]],
  ["smokers-drinkers.mln", [160, 320]],
];

function growth(timeout) {
  const [runner] = nativeRunners(timeout);
  printHead(["family", "n", "time", "memory", "exponent of time", "of memory"]);
  const curves = FAMILIES.map(([file, sizes]) => {
    const points = sizes.map((n) => {
      const run = () => runner.run({ command: "count", path: join(PROBLEMS, file), options: { n } });
      const first = run();
      const more = first.seconds < 0.5 ? [run().seconds, run().seconds] : [];
      return { n, seconds: median([first.seconds, ...more]), bytes: first.bytes };
    });
    const [name, [half, full]] = [file.split(".")[0], points.slice(-2)];
    const exponent = (key) => Math.log2(full[key] / half[key]).toFixed(1);
    const memory = `${Math.round(full.bytes / 2 ** 20)} MiB`;
    printRow([name, String(full.n), milliseconds(1000 * full.seconds), memory, exponent("seconds"), exponent("bytes")]);
    return { name, points };
  });
  writeFileSync(join(ROOT, "docs/growth.svg"), plot(curves.slice(0, 4)));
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
  const [[clock, dot, product]] = internals("kernels");
  printHead([`loop, at ${Number(clock).toFixed(1)} GHz`, "cycles for eight residues"]);
  printRow(["dot product", Number(dot).toFixed(1)]);
  printRow(["multiply, reduce and add", Number(product).toFixed(1)]);
}

function planner() {
  const files = [PROBLEMS, join(ROOT, "www-assets/gallery")]
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name))))
    .filter((path) => /\.(fol|wfomcs|mln|pl|cnf|pbp|bif)$/.test(path));
  // Below a millisecond, fixed costs decide, and nobody waits.
  const rows = internals("planner", ...files).map(([estimate, taken, best, ...path]) => {
    const [guess, time, least] = [estimate, taken, best].map((seconds) => Math.max(Number(seconds), 1e-3));
    return { name: basename(path.join(" ")), error: Math.max(guess / time, time / guess), regret: time / least };
  });
  printHead(["the planner", "problems", "the others"]);
  for (const [title, key, most] of [
    ["estimate within 10× of the time", "error", 10],
    ["choice within 2× of the better engine", "regret", 2],
  ] as const) {
    const misses = rows.filter((row) => row[key] > most).map((row) => `${row.name} (${Math.round(row[key])}×)`);
    printRow([title, `${rows.length - misses.length} of ${rows.length}`, misses.join(", ")]);
  }
}

export const STUDIES = { growth, ablation, kernels, planner };
