// The page's pure functions on text.

import { expect, test } from "@playwright/test";
import { csv, dedent } from "../../web/src/text/escape.ts";
import { approximate, log10, roughDuration, shortened } from "../../web/src/text/numbers.ts";

for (const [decimal, digits, rounding, shown] of [
  ["4.66560000000000e-2", 4, "nearest", "0.04666"],
  ["4.66560000000000e-2", 4, "down", "0.04665"],
  ["6.40000000000000e1", 4, "up", "64"],
  ["1.10000000000000e0", 2, "up", "1.1"],
  ["9.99990000000000e9", 4, "up", "1 × 10¹⁰"],
  ["-7.0550791086553e-610", 3, "nearest", "−7.06 × 10⁻⁶¹⁰"],
  ["5.3738357251111e302796", 12, "nearest", "5.37383572511 × 10³⁰²⁷⁹⁶"],
  ["1234567.891", 9, "nearest", "1,234,567.89"],
  ["0.00000000000000e0", 4, "up", "0"],
]) {
  test(`${decimal} to ${digits} digits, ${rounding}`, () => expect(approximate(decimal, digits, rounding)).toBe(shown));
}

test("logarithms reach beyond doubles", () => {
  expect([log10("1e-5000"), log10("0.001"), log10("0")]).toEqual([-5000, -3, -Infinity]);
});

test("long numbers lose their middle, and short ones gain commas", () => {
  expect(shortened(`-1234567/${"9".repeat(50)}`, 12)).toBe("−1,234,567/9999…9999");
});

test("estimates are rough", () => {
  expect([3, 250, 1e30].map(roughDuration)).toEqual([
    "about 3 seconds",
    "about 4 minutes",
    "more than a thousand years",
  ]);
});

test("a CSV field is never a formula", () => {
  expect(csv([["=1+1", "-1/2", "-12", 'a,"b"', "@x"]])).toBe(`'=1+1,'-1/2,-12,"a,""b""",'@x\r\n`);
});

test("an element's text loses the indentation of the page around it", () => {
  expect(dedent("\n    a\n\n      b\n  ")).toBe("a\n\n  b");
});
