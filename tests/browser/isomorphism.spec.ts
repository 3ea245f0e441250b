// The page with the line `up to isomorphism`.

import { answer, button, editor, editorText, expect, fragment, settled, tab, test } from "../support/page.ts";

const GRAPHS = "axiom graph(E)\nup to isomorphism";

test("Count, Sequence and Steps honour the line", async ({ page, site }) => {
  await page.goto(site.url + fragment(GRAPHS, { n: 4 }));
  await expect(answer(page)).toHaveText("11");
  await expect(answer(page)).toHaveAccessibleName(/up to isomorphism/);
  await tab(page, "Sequence").click();
  await expect(page.getByRole("columnheader", { name: "A000088" })).toBeVisible();
  await tab(page, "Steps").click();
  await settled(page);
  await expect(page.getByLabel("Burnside's lemma").locator(".rewrite")).toHaveCount(6);
  await expect(button(page, "Download as CNF")).toHaveCount(0);
});

test("the other views say that they are for labelled models", async ({ page, site }) => {
  await page.goto(site.url + fragment(GRAPHS, { n: 4 }));
  for (const name of ["Cell graph", "Bounds", "Models"]) {
    await tab(page, name).click();
    await expect(page.getByRole("tabpanel")).toContainText("for labelled models only");
  }
  await button(page, "Count up to isomorphism").click();
  await expect(answer(page)).toHaveText("11");
});

test("the editor completes the line", async ({ page, site }) => {
  await page.goto(site.url + fragment("axiom graph(E)", { n: 4 }));
  await expect(answer(page)).toHaveText("64");
  await editor(page).click();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type("\nup");
  await page.getByRole("option", { name: /up to isomorphism/ }).click();
  expect(await editorText(page)).toBe(GRAPHS);
  await expect(answer(page)).toHaveText("11");
});
