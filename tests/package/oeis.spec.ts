import { expect, test } from "@playwright/test";
import { inspect, sequence } from "liftlab";
import { findMatches, ruleText, searchUrl } from "../../web/src/oeis/match.ts";
import { read } from "../support/data.ts";

const ENTRIES = JSON.parse(read("www-assets/oeis/entries.json")).map((entry) => ({
  ...entry,
  terms: entry.terms.split(","),
}));

const counted = (counts, from = 0) => counts.map((count, i) => ({ n: from + i, count: String(count) }));

function best(counts) {
  const [match] = findMatches(counted(counts), ENTRIES);
  return match && `${match.entry.id} ${ruleText(match.rule)}`;
}

test("at least 100 entries are bundled", () => {
  expect(new Set(ENTRIES.map(({ id }) => id)).size).toBe(ENTRIES.length);
  expect(ENTRIES.length).toBeGreaterThanOrEqual(100);
});

for (const entry of ENTRIES) {
  test(`${entry.id} is produced by its sentence`, async () => {
    const source = entry.sentence.join("\n");
    const lifts = (await inspect(source)).obstacle === null;
    const terms = [];
    for await (const term of sequence(source, { to: lifts ? 12 : 5 })) terms.push(term);
    const [match] = findMatches(terms, [entry]);
    expect(match?.agreed, terms.map(({ count }) => count).join()).toBeGreaterThanOrEqual(lifts ? 6 : 5);
  });
}

test("matching allows for an offset, every other term and a factor n!", () => {
  expect(best([1, 1, 1, 2, 8, 64, 1024, 32768])).toBe("A006125 a(n − 1)");
  expect(best([1, 0, 0, 0, 1, 0, 70, 0, 19355, 0, 11180820])).toBe("A002829 a(n/2) for even n");
  expect(best([1, 2, 6, 30, 192, 1560, 15120, 171360])).toBe("A000045 n! · a(n + 2)");
});

test("one wrong term is no match, and neither are too few", () => {
  expect(best([1, 1, 2, 8, 64, 1024, 32769, 2097152])).toBeUndefined();
  expect(best([1, 1, 2])).toBeUndefined();
  expect(best([0, 0, 0, 0, 0, 0, 0, 0])).toBeUndefined();
});

test("a search leaves out the first terms and the zeros, and is not offered for fractions", () => {
  expect(searchUrl(counted([1, 0, 7, 0, 11, 0, 13, 0, 19]))).toBe("https://oeis.org/search?q=7,11,13,19");
  expect(searchUrl(counted(["1", "1/2", "1/4", "1/8", "1/16"]))).toBeNull();
});
