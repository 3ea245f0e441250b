// Bounds far beyond exact counting, in one runner of wasm.ts.

import { log10, read } from "../support/data.ts";
import { milliseconds, printHead, printRow } from "./table.ts";

const example = (name) => read(`www-assets/gallery/hard/${name}.fol`);
const mebibytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`;
const short = (decimal) => decimal?.replace(/^(\d\.\d{3})\d*/, "$1") ?? "none";

/** The example, n, the seconds that it gets, and the count from OEIS A001035 or A002860. */
const RUNS = [
  ["transitive-smokers", 10, 30],
  ["transitive-smokers", 20, 30],
  ["transitive-smokers", 100, 30],
  ["partial-orders", 18, 3, "241939392597201176602897820148085023"],
  ["latin-squares", 8, 10, "108776032459082956800"],
  ["latin-squares", 10, 10, "9982437658213039871725064756920320000"],
];

export async function measureBounds(runner) {
  const run = (name, options, lines) => runner.run({ command: "bounds", text: example(name), options, lines });
  printHead([`bounds, ${runner.name}`, "time", "lower", "upper", "estimate", "its error", "memory"]);

  const firsts = [];
  for (let n = 2; n <= 100; n++) {
    const first = await run("transitive-smokers", { n }, 1);
    if (![first.result.lower, first.result.upper].map(log10).every(Number.isFinite)) throw new Error(`open at ${n}`);
    firsts.push({ n, ...first });
  }
  const slowest = firsts.reduce((a, b) => (b.seconds > a.seconds ? b : a));
  const name = `first interval, transitive-smokers, slowest of n = 2 to 100 (${slowest.n})`;
  printRow([name, milliseconds(1000 * slowest.seconds), "", "", "", "", mebibytes(slowest.bytes)]);

  for (const [name, n, timeout, count] of RUNS) {
    const { result, seconds, bytes } = await run(name, { n, timeout, seed: 1 }, 1e9);
    const { lower, upper, estimate } = result;
    if (count && !(log10(lower) <= log10(count) && log10(count) <= log10(upper))) throw new Error(`missed ${name}`);
    const error = count && estimate ? `${(100 * (10 ** (log10(estimate) - log10(count)) - 1)).toFixed(1)}%` : "";
    const numbers = [lower, upper, estimate].map(short);
    printRow([`${name}, n = ${n}`, milliseconds(1000 * seconds), ...numbers, error, mebibytes(bytes)]);
  }
}
