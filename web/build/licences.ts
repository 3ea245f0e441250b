import { appendFileSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Plugin } from "vite";

export const LICENCES = "licences.md";

/** Vite lists the licences of the scripts that it bundles. The typeface comes in through CSS, and is added here. */
export function typefaceLicence(): Plugin {
  return {
    name: "liftlab:typeface-licence",
    writeBundle({ dir = "" }) {
      const licence = createRequire(import.meta.url).resolve("@fontsource-variable/source-serif-4/LICENSE");
      appendFileSync(join(dir, LICENCES), `\n## Source Serif 4 (OFL-1.1)\n\n${readFileSync(licence, "utf8")}`);
    },
  };
}
