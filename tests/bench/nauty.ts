// Orderly generation beside nauty's generators, each of which is written for one family and runs on one thread.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { nativeRunners } from "./native.ts";
import { median, milliseconds, printHead, printRow } from "./table.ts";

const FAMILIES = [
  { name: "triangle-free graphs", file: "triangle-free.fol", n: 12, program: "geng", args: ["-tu", "12"] },
  { name: "partial orders", file: "posets.fol", n: 10, program: "genposetg", args: ["10", "q"] },
];

/** Nothing if the program is not installed, under its own name or under Debian's. */
function generate(program, args) {
  for (const name of [program, `nauty-${program}`]) {
    const began = performance.now();
    const { status, stderr } = spawnSync(name, args, { encoding: "utf8" });
    if (status === 0) return { count: stderr.match(/>Z (\d+)/)[1], seconds: (performance.now() - began) / 1000 };
  }
}

/** The runs take turns, as the speed of a shared machine drifts. */
export function nauty(timeout) {
  const runners = nativeRunners(timeout);
  printHead(["unlabelled", "n", "nauty", ...runners.map(({ name }) => name)]);
  for (const { name, file, n, program, args } of FAMILIES) {
    const problem = {
      command: "count",
      path: join(import.meta.dirname, "problems", file),
      options: { n, unlabelled: true },
    };
    const rounds = [];
    while (rounds.length < 5) {
      const theirs = generate(program, args);
      if (!theirs) break;
      const ours = runners.map((runner) => runner.run(problem));
      if (ours.some(({ result }) => result.count !== theirs.count)) throw new Error(`wrong count of ${name}`);
      rounds.push([theirs, ...ours].map(({ seconds }) => seconds));
    }
    const time = (column) => milliseconds(1000 * median(rounds.map((round) => round[column])));
    const ratio = (column) => median(rounds.map((round) => round[column] / round[0])).toFixed(1);
    const cells = () => [
      `${program}: ${time(0)}`,
      ...runners.map((_, i) => `${time(i + 1)}, ${ratio(i + 1)}× as long`),
    ];
    printRow([name, String(n), ...(rounds.length > 0 ? cells() : [`no ${program}`, ...runners.map(() => "")])]);
  }
}
