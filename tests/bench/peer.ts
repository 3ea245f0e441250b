// Another counter as a runner, through a Python that already has it. A problem names its own in `peer`:
// { tool: "wfomc", algorithm } or { tool: "problog" | "ganak" | "approxmc" }.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PROGRAM } from "./native.ts";

export function peerRunner(python, timeout) {
  return {
    name: "peer",
    isPeer: true,
    run({ path, options, peer }) {
      const folder = mkdtempSync(join(tmpdir(), "liftlab-peer-"));
      try {
        const file = ["ganak", "approxmc"].includes(peer.tool) ? grounded(path, options, folder) : path;
        const args = [join(import.meta.dirname, "peer.py"), peer.tool, file, JSON.stringify({ ...options, ...peer })];
        const settings = { cwd: folder, encoding: "utf8", maxBuffer: 1 << 30, timeout: 1000 * timeout } as const;
        const { status, stdout, stderr, error } = spawnSync(python, args, settings);
        if (status !== 0) throw new Error(error?.message ?? stderr.trim().split("\n").at(-1));
        return JSON.parse(stdout.trim().split("\n").at(-1));
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}

/** The problem as competition CNF. Writing it is no part of the peer's time. */
function grounded(path, { n }, folder) {
  const size = n === undefined ? [] : ["-n", String(n)];
  const file = join(folder, "problem.cnf");
  writeFileSync(file, execFileSync(PROGRAM, ["convert", path, "--to", "cnf", ...size], { maxBuffer: 1 << 30 }));
  return file;
}
