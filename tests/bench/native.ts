// The command line as a runner. A runner has a `name`, and a `run` that gives { result, seconds, bytes }.

import { execFile, spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../support/server.ts";

export const PROGRAM = process.env.LIFTLAB ?? join(ROOT, "target/release/liftlab");
/** GNU time reports the peak resident set. Without it, memory is left out. */
const METER = spawnSync("time", ["-f", "%M", "true"]).status === 0 ? ["time", "-q", "-f", "%M"] : [];

function flags(options) {
  return Object.entries(options).flatMap(([name, value]) => {
    const flag = { n: "-n", k: "-k", queries: "-q" }[name] ?? `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
    return [value].flat().flatMap((each) => (each === true ? [flag] : [flag, String(each)]));
  });
}

export function nativeRunners(timeout) {
  return [1, availableParallelism()].map((threads) => ({
    name: `native, ${threads} thread${threads > 1 ? "s" : ""}`,
    run({ command, path, options }) {
      const [program, ...args] = [
        ...METER,
        PROGRAM,
        command,
        path,
        "--json",
        ...flags({ ...options, threads, timeout }),
      ];
      const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: "utf8", maxBuffer: 1 << 30 });
      if (status !== 0) throw new Error(error?.message ?? stderr.split("\n")[0]);
      const result = JSON.parse(stdout.trim().split("\n").at(-1));
      return {
        result,
        seconds: result.seconds,
        bytes: METER.length > 0 ? 1024 * Number(stderr.match(/\d+\s*$/)) : null,
      };
    },
  }));
}

/** The mean seconds of a one-thread count while every core runs one. Threads cannot gain more than such copies do. */
export async function crowded(path, options) {
  const args = ["count", path, "--json", ...flags({ ...options, threads: 1 })];
  const run = () => promisify(execFile)(PROGRAM, args, { maxBuffer: 1 << 30 });
  const runs = await Promise.all(Array.from({ length: availableParallelism() }, run));
  return runs.reduce((sum, { stdout }) => sum + JSON.parse(stdout).seconds, 0) / runs.length;
}
