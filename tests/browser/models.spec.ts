// Functions, chosen elements and sorts in the Models view.

import { expect, fragment, test } from "../support/page.ts";

const open = (page, site, source, n) => page.goto(site.url + fragment(source, { n, view: "models" }));

test("a function is arrows even when it is symmetric, and a chosen element is marked", async ({ page, site }) => {
  await open(page, site, "V = 2\nf(x) != x\nroot: V\nroot = V1");
  await expect(page.getByRole("img", { name: "A model with 2 elements, 2 arrows of f, root = V1." })).toBeVisible();
  await expect(page.locator(".model g:has(> .chosen) > text")).toHaveText("1");
  await expect(page.locator(".model .chosen")).toHaveText("root");
  await page.getByText("Its 3 values").click();
  const listed = (await page.locator(".atoms").textContent()).split(", ");
  expect(listed.sort()).toEqual(["f(V0) = V1", "f(V1) = V0", "root = V1"]);
});

test("each element lies in the band of its sort, whatever it is called", async ({ page, site }) => {
  await open(page, site, "Balls = 3\nNone = 0\nBoxes = {Balls7, red}\nf: Balls -> Boxes");
  const name = "3 elements of Balls, 0 elements of None, 2 elements of Boxes, 3 arrows of f";
  await expect(page.getByRole("img", { name })).toBeVisible();
  const members = await page.locator(".model").evaluate((figure) =>
    [...figure.querySelectorAll(".sort")].map((band) => {
      const { top, bottom } = band.getBoundingClientRect();
      const inside = (disc) => disc.getBoundingClientRect().top > top && disc.getBoundingClientRect().bottom < bottom;
      const discs = [...figure.querySelectorAll(".element")].filter(inside);
      return [band.textContent, ...discs.map((disc) => disc.parentNode.querySelector("text").textContent)].join(" ");
    }),
  );
  expect(members).toEqual(["Balls 0 1 2", "None", "Boxes Balls7 red"]);
});

test("an operation is a table, with a row for its first argument", async ({ page, site }) => {
  await open(page, site, "V = 3\nx * y = x\ne: V\ne = V2");
  await expect(page.locator(".operation tbody tr")).toHaveText(["0000", "1111", "2222"]);
  await expect(page.locator(".operation td.chosen")).toHaveText(["2", "2", "2"]);
  await expect(page.locator(".operation caption")).toContainText("e = 2");
  await page.getByText("Its 10 values").click();
  await expect(page.locator(".atoms")).toContainText("V1 * V0 = V1");
});

test("a function of three arguments is a list", async ({ page, site }) => {
  await open(page, site, "m(x,y,z) = z", 2);
  await expect(page.locator(".atoms")).toContainText("m(V1,V1,V0) = V0");
});

test("a hidden symbol is neither drawn nor taken for the histogram", async ({ page, site }) => {
  await page.goto(`${site.url}#example=two-colourable&view=models`);
  await expect(page.getByRole("img", { name: "A histogram. |E| has mean" })).toBeVisible();
  await expect(page.locator(".model")).not.toContainText("Black");
});
