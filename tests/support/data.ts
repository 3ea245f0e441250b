import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./server.ts";

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

export const GRAPHS = "forall x: ~E(x,x)\nforall x, y: E(x,y) -> E(y,x)\n";

export const PASCAL = "P subset V\n|P| = k";

/** Far too much work to finish, in little memory, so that there is always something to stop. */
export const ENDLESS = `${GRAPHS}not exists x, y, z: E(x,y) & E(y,z) & E(z,x)\nV = 14\n`;

/** Each example of the gallery, with its source and the options that the page would pass. */
export const EXAMPLES = JSON.parse(read("www-assets/gallery/lessons.json")).flatMap(({ folder, examples }) =>
  examples.map(({ file, title, view = "count", n, k, evidence, queries, given }) => ({
    ...{ file, title, view, id: file.replace(/\.\w+$/, "") },
    source: read(`www-assets/gallery/${folder}/${file}`),
    options: { n, k, evidence, queries, given },
  })),
);

/** The decimal logarithm of decimal text, which may lie far outside the range of a double. */
export function log10(text) {
  const [mantissa, exponent = 0] = text.split("e");
  return Math.log10(Number(mantissa)) + Number(exponent);
}
