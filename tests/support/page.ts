// Fixtures and short cuts for the browser tests. Any uncaught error or breach of the security policy fails a test.

import { readFile } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { test as base, expect } from "@playwright/test";
import { ISOLATED, serveSite } from "./server.ts";

const site =
  (headers) =>
  async ({ browser: _ }, use) => {
    const server = await serveSite(headers);
    await use(server);
    server.close();
  };

export const test = base.extend({
  site: site(ISOLATED),
  plainSite: site({}),
  page: async ({ page }, use) => {
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => /^https?:\/\/(?!127\.0\.0\.1:)/.test(request.url()) && faults.push(request.url()));
    await use(page);
    expect(faults).toEqual([]);
  },
});

export { expect };

/** A share link's fragment, made without the page's own code. */
export function fragment(source, { n, k, view = "count", ...rest } = {}) {
  const text = deflateSync(JSON.stringify({ source, ...rest })).toString("base64url");
  return `#v=1${n === undefined ? "" : `&n=${n}`}${k === undefined ? "" : `&k=${k}`}&view=${view}&text=${text}`;
}

export const editor = (scope) => scope.getByRole("textbox", { name: "Source" });
export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const slider = (scope, name) => scope.getByRole("slider", { name: `Slider for ${name}` });
export const tab = (scope, name) => scope.getByRole("tab", { name });

/** The count on show, but only while it is the current one. */
export const answer = (scope) => scope.locator('.result[data-stale="false"] output.answer');

export async function replaceText(page, text, scope = page) {
  await editor(scope).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export async function editorText(scope) {
  return (await editor(scope).locator(".cm-line").allTextContents()).join("\n");
}

/** Waits until the view has a current result and nothing is left running. */
export async function settled(scope) {
  await expect(scope.locator('.outcome[data-status="done"]').first()).toBeVisible();
  await expect(scope.locator('.outcome:not([data-status="done"]), .result[data-stale="true"]')).toHaveCount(0);
}

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return { name: download.suggestedFilename(), text: await readFile(await download.path(), "utf8") };
}
