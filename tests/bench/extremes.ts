// Generated inputs that strain one part each: the fixed costs, long texts, and texts beyond a limit.
// These are timed as whole processes, reading and printing included.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PROGRAM } from "./native.ts";
import { median, milliseconds, printHead, printRow } from "./table.ts";

const list = (length, item, separator = "\n") => Array.from({ length }, (_, i) => item(i)).join(separator);
const REFUSED = 3;

/** The median milliseconds of a command on this text, which must end with `status`. */
function time([name, text, command = "count", ...flags], status, timeout) {
  const folder = mkdtempSync(join(tmpdir(), "liftlab-"));
  writeFileSync(join(folder, name), text);
  const run = () => {
    const began = performance.now();
    const args = [command, join(folder, name), "--json", "--timeout", String(timeout), ...flags];
    const ended = spawnSync(PROGRAM, args, { stdio: ["ignore", "ignore", "pipe"], encoding: "utf8" });
    if (ended.status !== status) throw new Error(`status ${ended.status}: ${ended.stderr.slice(0, 80).trim()}`);
    return performance.now() - began;
  };
  try {
    const first = run();
    return median([first, ...(first < 1000 ? [run(), run()] : [])]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function cell(input, status, timeout) {
  try {
    return milliseconds(time(input, status, timeout));
  } catch (error) {
    process.exitCode = 1;
    return `**${error.message.split("\n")[0]}**`;
  }
}

/** Each colour forbids the next as a neighbour, so no two cells are alike. */
const colours = (k) => `ExactlyOne[${list(k, (i) => `C${i}`, ", ")}]
E(x,y) -> E(y,x)
${list(k, (i) => `E(x,y) -> ~(C${i}(x) & C${(i + 1) % k}(y))`)}
V = 2`;
const people = (k) => `V = {${list(k, (i) => `p${i}`, ", ")}}`;
const star = (k) => list(k, (i) => `1 ${i + 2} 0`);
const chain = (k) => list(k, (i) => `${i + 1} ${i + 2} 0\nw ${i + 1} 0.3`);
const cnf = (variables, clauses) => `p cnf ${variables} 0\n${clauses}\n`;

/** With the size to time, and the input at any size. */
const LONG = [
  ["cells", 200, (k) => ["a.fol", colours(k), "count", "--engine", "lifted"]],
  ["digits in the count", 1_000_000, (k) => ["a.fol", `P(x) | Q(x)\nV = ${Math.ceil(k / Math.log10(3))}`]],
  ["threads in the pool", 20, (k) => ["a.fol", "P\nV = 1", "count", "--threads", String(k)]],
  ["conjuncts", 20_000, (k) => ["a.fol", `${list(k, (i) => `(P${i}(x) -> P${i + 1}(x))`, " & ")}\nV = 10`]],
  ["unary evidence literals", 20_000, (k) => ["a.fol", `${people(k)}\nP(x) | Q(x)\n${list(k, (i) => `P(p${i})`)}`]],
  [
    "binary evidence literals",
    20_000,
    (k) => {
      const n = Math.ceil(Math.sqrt(k));
      return ["a.fol", `${people(n)}\nE(x,y) -> F(x,y)\n${list(k, (i) => `E(p${Math.floor(i / n)},p${i % n})`)}`];
    },
  ],
  ["ground clauses", 20_000, (k) => ["a.fol", `${people(k + 1)}\n${list(k, (i) => `P(p${i}) | P(p${i + 1})`)}`]],
  ["`<->` in a chain", 40, (k) => ["a.fol", `${list(k + 1, (i) => `P${i}(${"xy"[i % 2]})`, " <-> ")}\nV = 10`]],
  ["literals in a clause", 20_000, (k) => ["a.cnf", cnf(k, `${list(k, (i) => i + 1, " ")} 0`)]],
  ["clauses around one variable", 200_000, (k) => ["a.cnf", cnf(k + 1, star(k))]],
  ["weighted clauses in a chain", 20_000, (k) => ["a.cnf", cnf(k + 1, chain(k))]],
  ["variables in no clause", 2_000_000, (k) => ["a.cnf", cnf(k, "1 0")]],
];

const BEYOND = [
  ["200,000 nested brackets", ["a.fol", `${"(".repeat(200_000)}P${")".repeat(200_000)}`]],
  ["200,000 implications", ["a.fol", `${"P -> ".repeat(200_000)}P`]],
  ["a domain of 10¹² elements", ["a.fol", "P(x)\nV = 1000000000000"]],
  ["a weight of `1e999999999999`", ["a.fol", "P(x)\nweight P = 1e999999999999, 1\nV = 2"]],
  ["a six-place predicate at n = 1,000", ["a.fol", "R(x,y,z,u,v,w) -> R(y,x,z,u,v,w)\nV = 1000"]],
  ["a CNF header with 10¹² variables", ["a.cnf", cnf(1e12, "1 0")]],
  ["a ProbLog recursion without end", ["a.pl", "p(N) :- M is N + 1, p(M).\nquery(p(0)).", "query"]],
];

export function extremes(timeout) {
  printHead(["input", "a tenth of it", "all of it"]);
  for (const [what, size, input] of LONG) {
    printRow([`${size.toLocaleString("en")} ${what}`, ...[size / 10, size].map((k) => cell(input(k), 0, timeout))]);
  }
  printHead(["beyond a limit", "refused after"]);
  for (const [what, input] of BEYOND) printRow([what, cell(input, REFUSED, timeout)]);
}
