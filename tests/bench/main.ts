// `npm run bench`: every problem through every runner, with each answer checked.

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { chromium } from "@playwright/test";
import { chromiumOptions } from "../support/browsers.ts";
import { measureBounds } from "./bounds.ts";
import { nativeRunners } from "./native.ts";
import { slidesExperiment } from "./networks.ts";
import { measurePage } from "./page.ts";
import { peerRunner } from "./peer.ts";
import { check, loadProblems } from "./problems.ts";
import { STUDIES } from "./studies.ts";
import { median, milliseconds, printHead, printRow } from "./table.ts";
import { COMPILE_AHEAD, wasmRunners } from "./wasm.ts";

const USAGE = `usage: npm run bench -- [NAME…] [--on RUNNER] [--runs 3] [--timeout 60] [--peer PYTHON]
  NAME       only the problems with this in their name or their suite's, such as textbook, or the tables
             page, wide, networks, ${Object.keys(STUDIES).join(", ")}
  --on       only the runners with this in their name, such as native or Chromium
  --runs     runs of each, of which the median time and the greatest memory are given
  --timeout  seconds for one run
  --peer     a Python that has wfomc, problog, pyganak or pyapproxmc, to time them in the same run`;

const { values: settings, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    on: { type: "string", default: "" },
    runs: { type: "string", default: "3" },
    timeout: { type: "string", default: "60" },
    peer: { type: "string" },
    help: { type: "boolean" },
  },
});

const wanted = (name) => names.length === 0 || names.some((part) => name.includes(part));
const problems = loadProblems().filter(({ name, suite = "" }) => wanted(name) || wanted(suite));

if (settings.help || (problems.length === 0 && !["page", "wide", ...Object.keys(STUDIES)].some(wanted))) {
  console.error(USAGE);
  process.exit(settings.help ? 0 : 2);
}

/** The median seconds and the peak bytes, or the reason that there are none. */
async function measure(runner, problem) {
  try {
    const runs = [];
    while (runs.length < (runner.isPeer ? 1 : Math.max(1, Number(settings.runs)))) {
      runs.push(await runner.run(problem));
      check(problem, runs.at(-1).result);
    }
    return { seconds: median(runs.map((run) => run.seconds)), bytes: Math.max(...runs.map((run) => run.bytes ?? 0)) };
  } catch (error) {
    process.exitCode = 1;
    return { failure: error.message.split("\n")[0] };
  }
}

/** With the ratio of the peer's time to this one, where there is a peer. */
function cell({ seconds, bytes, failure }, peer) {
  if (failure) return `**${failure}**`;
  const memory = bytes ? `, ${Math.round(bytes / 2 ** 20)} MiB` : "";
  return milliseconds(1000 * seconds) + memory + (peer?.seconds ? `, ${times(peer.seconds / seconds)}` : "");
}

const times = (ratio) => `${Number(ratio.toPrecision(ratio < 100 ? 2 : 3))}×`;

const browser = await chromium.launch(chromiumOptions());
const eager = await chromium.launch({ ...chromiumOptions(), args: [...chromiumOptions().args, COMPILE_AHEAD] });
const timeout = Number(settings.timeout);
const runners = [...nativeRunners(timeout), ...wasmRunners(browser, eager, timeout)].filter(({ name }) =>
  name.includes(settings.on),
);

console.log(`${cpus()[0]?.model}, ${cpus().length} cores; Chromium ${browser.version()}`);
const peer = settings.peer && peerRunner(settings.peer, timeout);
if (problems.length > 0) printHead(["problem", ...runners.map(({ name }) => name), ...(peer ? ["peer"] : [])]);
const ratios = new Map();
for (const problem of problems) {
  const measured = [];
  for (const runner of runners) measured.push(await measure(runner, problem));
  const theirs = peer && problem.peer && (await measure(peer, problem));
  const last = theirs ? [`${problem.peer.tool}: ${cell(theirs, null)}`] : peer ? [""] : [];
  printRow([problem.name, ...measured.map((ours) => cell(ours, theirs)), ...last]);
  if (theirs?.seconds && problem.suite) {
    ratios.set(problem.suite, [
      ...(ratios.get(problem.suite) ?? []),
      measured.map((ours) => theirs.seconds / ours.seconds),
    ]);
  }
}
for (const [suite, rows] of ratios) {
  const mean = (column) => Math.exp(rows.reduce((sum, row) => sum + Math.log(row[column]), 0) / rows.length);
  printRow([`geometric mean, ${suite}`, ...runners.map((_, column) => times(mean(column))), ""]);
}
await eager.close();
if (wanted("page") && "Chromium".includes(settings.on)) {
  printHead(["the page", "single-threaded", "threaded"]);
  for (const row of await measurePage(browser)) printRow(row);
}
if (wanted("wide") && "Chromium".includes(settings.on)) await measureBounds(wasmRunners(browser, eager, timeout)[1]);
if (wanted("networks") && "native".includes(settings.on)) slidesExperiment(timeout);
await browser.close();
for (const [name, study] of Object.entries(STUDIES)) {
  if (wanted(name) && "native".includes(settings.on)) await study(timeout);
}
