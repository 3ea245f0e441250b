// The experiment of Dilkas and Belle, "Weighted Model Counting Without Parameter Variables": each encoding
// of some generated networks, counted with and without the transformation. Every count must be the same.

import { execFileSync, spawnSync } from "node:child_process";
import { PROGRAM } from "./native.ts";
import { milliseconds, printHead, printRow } from "./table.ts";

const ENCODINGS = ["d02", "sbk05", "cd05", "cd06", "bklm16"];
const range = (length) => Array.from({ length }, (_, index) => index);

/** A BIF file. A share of the rows is deterministic, and the others are in twentieths, so that entries repeat. */
function network(size, states, parentsOf, determinism) {
  let seed = 1;
  const random = (below) => {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  };
  const row = () => {
    const shares = range(states).map(() => 0);
    if (random(100) < 100 * determinism) shares[random(states)] = 20;
    else for (const share of range(20)) shares[share < states ? share : random(states)] += 1;
    return shares.map((share) => share / 20);
  };
  const blocks = range(size).map((node) => {
    const parents = [...new Set(parentsOf(node, random))];
    const rows = range(states ** parents.length).map(row);
    const table = range(states).flatMap((state) => rows.map((entries) => entries[state]));
    return `variable v${node} { type discrete [${states}] { ${range(states).join(", ")} }; }
      probability (${[node, ...parents].map((member) => `v${member}`).join(", ")}) { table ${table.join(", ")}; }`;
  });
  return { text: `network generated { }\n${blocks.join("\n")}`, given: `v${size - 1}=0` };
}

const grid = (side) => (node) => [node % side > 0 ? node - 1 : -1, node - side].filter((parent) => parent >= 0);
const recent = (node, random) => (node === 0 ? [] : range(3).map(() => node - 1 - random(Math.min(node, 6))));

const NETWORKS = {
  "grid 10 × 10": network(100, 2, grid(10), 0),
  "grid 12 × 12, half deterministic": network(144, 2, grid(12), 0.5),
  "40 nodes, 3 states, 3 parents": network(40, 3, recent, 0.2),
};

/** Adds two variables that must be true and weigh 1. They share a clause, so the transformation does not apply. */
function untransformable(cnf) {
  const variables = Number(cnf.match(/^p cnf (\d+)/m)[1]);
  const [a, b] = [variables + 1, variables + 2];
  const weights = [a, b].map((variable) => `c p weight ${variable} 1 0`).join("\n");
  return `${cnf.replace(/^p cnf \d+/m, `p cnf ${b}`)}${weights}\n${a} ${b} 0\n${a} 0\n${b} 0\n`;
}

/** The CPU time of the whole process on one thread, and the variables of the file. */
function measure(file, flags, expected, timeout) {
  const command = [PROGRAM, "count", "-", "--json", "--threads", "1", "--timeout", String(timeout), ...flags];
  const timed = ["-c", 'TIMEFORMAT="%U %S"; time "$@"', "bash", ...command];
  const { status, stdout, stderr } = spawnSync("bash", timed, { input: file, encoding: "utf8" });
  if (status === 3) return `over ${timeout} s`;
  if (status !== 0 || JSON.parse(stdout).count !== expected) throw new Error(`a wrong count ${stderr}`);
  const [user, system] = stderr.trim().split(" ").map(Number);
  return milliseconds(1000 * (user + system));
}

export function slidesExperiment(timeout) {
  printHead(["network", "encoding", "variables", "without", "variables left", "with"]);
  for (const [name, { text, given }] of Object.entries(NETWORKS)) {
    const run = (...args) =>
      execFileSync(PROGRAM, [...args, "-", "--given", given], { input: text, encoding: "utf8", maxBuffer: 1 << 30 });
    const expected = JSON.parse(run("count", "--json")).count;
    for (const encoding of ENCODINGS) {
      const convert = (target) => run("convert", "--encoding", encoding, "--to", target);
      const variables = (file) => file.match(/^p cnf (\d+)/m)[1];
      const [cnf, flags] = [convert("cnf"), encoding.startsWith("cd") ? ["--minimum-cardinality"] : []];
      const pbp = encoding === "sbk05" ? null : convert("pbp");
      const without = measure(pbp ? untransformable(cnf) : cnf, flags, expected, timeout);
      const transformed = pbp ? [variables(pbp), measure(pbp, [], expected, timeout)] : ["", ""];
      printRow([name, encoding, variables(cnf), without, ...transformed]);
    }
  }
}
