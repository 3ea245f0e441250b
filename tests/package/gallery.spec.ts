import { expect, test } from "@playwright/test";
import { bounds, count, query } from "liftlab";
import { EXAMPLES, log10, read } from "../support/data.ts";

// Each value says in `source` how it is known without liftlab.
const KNOWN = JSON.parse(read("tests/package/gallery.json"));

test("there are at least 40 examples, each with a name of its own and a known value", () => {
  expect(new Set(EXAMPLES.map(({ id }) => id)).size).toBe(EXAMPLES.length);
  expect(EXAMPLES.length).toBeGreaterThanOrEqual(40);
  expect(Object.keys(KNOWN)).toEqual(EXAMPLES.map(({ file }) => file));
});

for (const { file, source, options } of EXAMPLES) {
  test(`example ${file}`, async () => {
    const known = KNOWN[file];
    if (known.probabilities) {
      const { probabilities } = await query(source, options);
      for (const [name, p] of Object.entries(known.probabilities)) expect(probabilities[name], name).toBeCloseTo(p, 10);
    } else if (known.within) {
      const { lower, upper } = await bounds(source, options);
      expect(log10(lower)).toBeLessThanOrEqual(log10(known.within));
      expect(log10(upper)).toBeGreaterThanOrEqual(log10(known.within));
    } else if (known.decimal) {
      expect(log10((await count(source, options)).decimal)).toBeCloseTo(log10(known.decimal), 10);
    } else {
      expect((await count(source, options)).count).toBe(known.count);
    }
  });
}
