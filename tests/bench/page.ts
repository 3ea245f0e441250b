// How the page feels: its weight, and how soon it answers. Times are taken inside the page.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { ENDLESS, EXAMPLES, read } from "../support/data.ts";
import { BUILDS, ROOT, servePackage, serveSite } from "../support/server.ts";
import { median, milliseconds } from "./table.ts";

const CURRENT = '.result[data-stale="false"]:not(.echo)';

/** Notes when each key goes down, and when a current result next appears. */
function watch(selector) {
  let shown = false;
  addEventListener("keydown", (event) => Object.assign(globalThis, { typedAt: event.timeStamp, shownAt: 0 }), true);
  new MutationObserver(() => {
    const now = document.querySelector(selector) !== null;
    if (now && !shown) globalThis.shownAt = performance.now();
    shown = now;
  }).observe(document, { subtree: true, childList: true, attributeFilter: ["data-stale"] });
}

async function withPage(browser, server, action) {
  const page = await browser.newPage({ serviceWorkers: "block" });
  try {
    await page.addInitScript(watch, CURRENT);
    await page.goto(server.url);
    return await action(page);
  } finally {
    await page.close();
  }
}

/** Polled from outside, as the page's policy forbids the `eval` in `waitForFunction`. */
async function shownAt(page) {
  for (let polls = 0; polls < 600; polls++) {
    const time = await page.evaluate("globalThis.shownAt");
    if (time) return time;
    await page.waitForTimeout(100);
  }
  throw new Error(`no result within a minute at ${page.url()}`);
}

/** When the first result came, and the addresses that were first asked for after it. */
async function visit(page) {
  const time = await shownAt(page);
  await page.waitForTimeout(500);
  const entries = await page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.toJSON()));
  return { time, later: entries.filter(({ startTime }) => startTime > time).map(({ name }) => name) };
}

async function firstVisit(browser, site) {
  const visits = [];
  while (visits.length < 5) visits.push(await withPage(browser, site, visit));
  const times = visits.map(({ time }) => time);
  const isEarly = (file) => visits.some(({ later }) => !later.some((address) => address.endsWith(file)));
  const files = [...new Set(site.requests)].filter(isEarly).map((file) => readFileSync(join(ROOT, "dist", file)));
  const size = (compress) => `${Math.round(files.reduce((sum, file) => sum + compress(file).length, 0) / 1000)} kB`;
  return {
    "Download before the first result, gzip": size(gzipSync),
    "The same, Brotli": size(brotliCompressSync),
    "First result from localhost, median of 5 cold visits": milliseconds(median(times)),
  };
}

async function keystrokes(page, site) {
  const times = [];
  for (const { id } of EXAMPLES) {
    await page.goto(`${site.url}#example=${id}`);
    await page.waitForTimeout(100);
    await page.locator(CURRENT).first().waitFor();
    await page.getByRole("textbox", { name: "Source" }).press("ControlOrMeta+End");
    await page.waitForTimeout(300);
    await page.keyboard.press("Space");
    times.push((await shownAt(page)) - (await page.evaluate("typedAt")));
  }
  return {
    "Keystroke to result, median gallery example": milliseconds(median(times)),
    "The same, slowest example": milliseconds(Math.max(...times)),
  };
}

/** A solver has stopped when it has answered the next call. */
async function reactions([endless, smokers]) {
  const { bounds, count } = await import("./index.js");
  let began = performance.now();
  await count("P", { n: 1 });
  const start = performance.now() - began;
  began = performance.now();
  for await (const _ of bounds(smokers, { n: 7 })) break;
  const interval = performance.now() - began;
  const stops = [];
  for (let i = 0; i < 5; i++) {
    await count(endless, { signal: AbortSignal.timeout(300 + 7 * i) }).catch(() => {});
    began = performance.now();
    await count("P", { n: 1 });
    stops.push(performance.now() - began);
  }
  return { start, interval, stop: Math.max(...stops) };
}

/** The rows of a table with a column for each build. */
export async function measurePage(browser) {
  const columns = [];
  for (const headers of [BUILDS.single, BUILDS.threaded]) {
    const [site, bare] = [await serveSite(headers), await servePackage(headers)];
    const sources = [ENDLESS, read("www-assets/gallery/hard/transitive-smokers.fol")];
    const { start, interval, stop } = await withPage(browser, bare, (page) => page.evaluate(reactions, sources));
    columns.push({
      ...(await firstVisit(browser, site)),
      ...(await withPage(browser, site, (page) => keystrokes(page, site))),
      "Fetching and starting the solver, with its pool": milliseconds(start),
      "First interval, transitive smokers at n = 7": milliseconds(interval),
      "Stop, slowest of 5": milliseconds(stop),
    });
    site.close();
    bare.close();
  }
  return Object.keys(columns[0]).map((measure) => [measure, ...columns.map((column) => column[measure])]);
}
