// Estimates and bounds where exact counting gives out.

import { button, expect, fragment, test } from "../support/page.ts";

const POSETS = "axiom partial_order(R)";

test.beforeEach(({ page }) => page.emulateMedia({ reducedMotion: "reduce" }));

test("the band has the estimate inside it, and each end names its method", async ({ page, site }) => {
  await page.goto(site.url + fragment(POSETS, { n: 18, view: "bounds" }));
  await expect(page.locator(".sources")).toContainText(/Lower.*particles, 95% sure.*Upper.*entropy on \d elements/);
  // OEIS A001035 has 2.4 × 10³⁵.
  await expect(page.getByTestId("estimate")).toContainText(/^2\.\d+ × 10³⁵ ± .*no guarantee/, { timeout: 30_000 });
  await button(page, "Stop").click();
  const [band, estimate] = [".band", ".estimate path"].map((selector) => page.locator(selector).first().boundingBox());
  expect((await estimate).y).toBeGreaterThan((await band).y);
  expect((await estimate).y + (await estimate).height).toBeLessThan((await band).y + (await band).height);
  await page.getByRole("slider", { name: "Step of the run" }).press("Home");
  await expect(page.locator(".sources")).toContainText(/mean field, certain.*none yet/);
});

test("a lower bound of 0 is drawn as an open edge, with no line", async ({ page, site }) => {
  await page.goto(`${site.url}#example=transitive-smokers&n=20`);
  await expect(page.getByTestId("lower")).toContainText("× 10²⁸");
  await expect(page.locator(".open-edge")).toHaveCount(0);
  await page.getByLabel("Oracle").selectOption("sampling");
  await expect(page.getByTestId("lower")).toHaveText("0");
  await expect(page.locator(".open-edge").first()).toBeAttached();
  await expect(page.locator('[data-side="lower"] circle')).toHaveCount(0);
  await expect(page.locator(".line-name")).toHaveText(["upper", "to 0"]);
});

test("a count that is too slow or too large has bounds in its place", async ({ page, site }) => {
  await page.goto(site.url + fragment(POSETS, { n: 18 }));
  await expect(page.getByText("An exact answer would take")).toBeVisible();
  await expect(page.getByTestId("lower")).toContainText(/× 10[²³]/);
  await page.goto(site.url + fragment(POSETS, { n: 1000 }));
  await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText("too large");
  await expect(page.getByTestId("lower")).toContainText("× 10⁷⁵²⁵⁷");
  await button(page, "Watch the bounds tighten").click();
  await expect(page.locator(".run")).toBeVisible();
});

test("no bounds are offered where a weight is negative", async ({ page, site }) => {
  await page.goto(site.url + fragment(`${POSETS}\nweight R = -2`, { n: 18 }));
  await expect(button(page, "Count anyway")).toBeVisible();
  await expect(page.locator(".outcome")).toHaveCount(0);
});

test("a sequence that stalls offers to estimate the rest", async ({ page, site }) => {
  await page.goto(site.url + fragment(POSETS, { n: 14, view: "sequence" }));
  await button(page, "Estimate the remaining terms").click({ timeout: 60_000 });
  const rows = page.getByRole("group", { name: "The estimated terms" }).getByRole("row");
  // How tight they get depends on the machine, but the first line has both ends.
  await expect(rows.last().getByRole("rowheader")).toHaveText("14", { timeout: 60_000 });
  await expect(rows.last().getByRole("cell")).toHaveText([/./, /./, /× 10/, /× 10/, /certain|95%/]);
});
