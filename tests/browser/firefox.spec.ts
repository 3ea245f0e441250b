// Playwright drives only its own build of Firefox, so this goes over WebDriver BiDi.

import { expect, test } from "@playwright/test";
import puppeteer from "puppeteer-core";
import { firefoxPath } from "../support/browsers.ts";
import { ENDLESS } from "../support/data.ts";
import { fragment } from "../support/page.ts";
import { BUILDS, serveSite } from "../support/server.ts";

for (const [build, headers] of Object.entries(BUILDS)) {
  test(`Firefox counts, draws and cancels: ${build}`, async () => {
    const site = await serveSite(headers);
    site.files["sw.js"] = null;
    const browser = await puppeteer.launch({ browser: "firefox", executablePath: firefoxPath() });
    try {
      const page = await browser.newPage();
      const text = (selector) => page.evaluate((selector) => document.querySelector(selector)?.textContent, selector);
      const go = (hash) => page.evaluate((hash) => (location.hash = hash), hash);
      const answer = () => text('.result[data-stale="false"] output');

      await page.goto(site.url);
      await expect.poll(answer).toBe("252,522,481");
      await go(fragment(ENDLESS, { view: "sequence" }));
      await expect.poll(() => text(".activity")).toContain("Stop");
      await go("#example=four-colours");
      await expect.poll(() => text(".multiplicity")).toBe("×4");
      await go("#example=four-colours&n=500&view=count");
      await expect.poll(answer).toContain("4752849093776134");
      expect(Number(await text('[data-testid="threads"]')) > 1).toBe(build === "threaded");
    } finally {
      await browser.close();
      site.close();
    }
  });
}
