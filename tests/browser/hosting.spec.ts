// The service worker, on a host that sets no headers.

import { once } from "node:events";
import { read } from "../support/data.ts";
import { answer, button, editorText, expect, replaceText, test } from "../support/page.ts";

test.use({ serviceWorkers: "allow" });

const isolated = (page) => page.evaluate(() => crossOriginIsolated).catch(() => false);
const controlled = (page) => page.evaluate(() => navigator.serviceWorker.controller !== null);

function countLoads(page) {
  const loads = [];
  page.on("load", () => loads.push(page.url()));
  return loads;
}

test("one reload brings threads, and the site then works offline", async ({ page, plainSite }) => {
  const loads = countLoads(page);
  await page.goto(`${plainSite.url}#example=four-colours&n=500&view=count`);
  await expect.poll(() => isolated(page)).toBe(true);
  await expect(answer(page)).toContainText("4752849093776134");
  expect(Number(await page.getByTestId("threads").textContent())).toBeGreaterThan(1);
  await page.waitForTimeout(1500);
  expect(loads).toHaveLength(2);

  plainSite.close();
  await page.goto(`${plainSite.url}?from=class#example=derangements`);
  await expect(page.locator(".match-title")).toContainText("A000166");
  await page.getByRole("link", { name: "Tutorial" }).click();
  await page.locator("liftlab-playground").first().scrollIntoViewIfNeeded();
  await button(page, "Show the answer").click();
  await expect(answer(page).first()).toHaveText("64");
});

test("a visitor who has started typing is not reloaded", async ({ page, plainSite, context }) => {
  const loads = countLoads(page);
  // The worker is registered after the first result, so holding back the solver gives time to type.
  const typed = once(page, "typed");
  await context.route("**/*.wasm", (route) => typed.then(() => route.continue()));
  await page.goto(plainSite.url);
  await replaceText(page, "Mine(x)");
  page.emit("typed");
  await expect.poll(() => controlled(page)).toBe(true);
  await page.waitForTimeout(500);
  expect(loads).toHaveLength(1);
  await page.reload();
  await expect.poll(() => editorText(page)).toBe("Mine(x)");
  expect(await isolated(page)).toBe(true);
});

test("a worker that fails to isolate causes no reload loop", async ({ page, plainSite }) => {
  plainSite.files["sw.js"] = read("dist/sw.js").replace("require-corp", "unsafe-none");
  const loads = countLoads(page);
  await page.goto(plainSite.url);
  await expect.poll(() => loads.length).toBe(2);
  await expect(answer(page)).toBeVisible();
  await page.waitForTimeout(2000);
  expect([loads.length, await isolated(page)]).toEqual([2, false]);
});

test("a new release is picked up, and offered", async ({ page, site }) => {
  await page.goto(site.url);
  await replaceText(page, "Mine(x)");
  await expect.poll(() => controlled(page)).toBe(true);
  site.files["index.html"] = read("dist/index.html").replace("<title>", "<title>New ");
  site.files["sw.js"] = read("dist/sw.js").replace('"version":"', '"version":"next');
  await page.reload();
  await button(page, "Reload").click();
  await expect(page).toHaveTitle(/^New /);
  await expect.poll(() => editorText(page)).toBe("Mine(x)");
});
