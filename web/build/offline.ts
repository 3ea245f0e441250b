import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "vite";

/** Tells the service worker which files make up this release. */
export function offline(): Plugin {
  return {
    name: "liftlab:offline",
    writeBundle({ dir = "" }) {
      const files = readdirSync(dir, { recursive: true, encoding: "utf8" })
        .map((file) => file.replaceAll("\\", "/"))
        .filter((file) => statSync(join(dir, file)).isFile() && !["sw.js", "_headers"].includes(file))
        .sort();
      const hash = createHash("sha256");
      for (const file of files) hash.update(file).update(readFileSync(join(dir, file)));
      const release = JSON.stringify({ version: hash.digest("hex").slice(0, 16), files });
      const script = join(dir, "sw.js");
      writeFileSync(script, `const RELEASE = ${release};\n${readFileSync(script, "utf8")}`);
    },
  };
}
