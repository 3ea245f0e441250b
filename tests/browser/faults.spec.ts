import { readdirSync } from "node:fs";
import { join } from "node:path";
import { GRAPHS, read } from "../support/data.ts";
import {
  answer,
  button,
  downloaded,
  editor,
  editorText,
  expect,
  fragment,
  replaceText,
  settled,
  tab,
  test,
} from "../support/page.ts";
import { ROOT } from "../support/server.ts";

const assets = (pattern) =>
  readdirSync(join(ROOT, "dist/assets"))
    .filter((name) => pattern.test(name))
    .map((name) => `assets/${name}`);

/** A worker that, asked to count a text with the word `Doom`, does what the solver's panic hook does. */
function doomed(site, cause) {
  const [file] = assets(/^worker/);
  site.files[file] = `addEventListener("message", (event) => {
    if (event.data.request?.command !== "count" || !event.data.request.source.includes("Doom")) return;
    event.stopImmediatePropagation();
    postMessage({ type: "crashed", cause: ${JSON.stringify(cause)} });
  });${read(`dist/${file}`)}`;
}

for (const [cause, message] of [
  ["panicked at src/sum.rs", "The solver crashed"],
  ["panicked at src/lib.rs: out of memory", "The solver ran out of memory"],
]) {
  test(`${message}: the page says so, keeps the text and runs the next edit`, async ({ page, site }) => {
    doomed(site, cause);
    await page.goto(site.url);
    await expect(answer(page)).toBeVisible();
    const workers = page.workers().length;
    await replaceText(page, "Doom(x)");
    await expect(page.getByRole("alert").filter({ hasText: message })).toBeVisible();
    await expect(page.locator("output")).toHaveCount(0);
    expect(await editorText(page)).toBe("Doom(x)");
    await replaceText(page, `${GRAPHS}V = 4`);
    await expect(answer(page)).toHaveText("64");
    await expect.poll(() => page.workers().length).toBe(workers);
  });
}

test("a count beyond the memory is refused, and the next one runs", async ({ page, site }) => {
  await page.goto(site.url + fragment("R(x,y,z,u,v,w) -> R(y,z,u,v,w,x)", { n: 1000 }));
  await expect(page.locator(".panel").getByRole("alert")).toBeVisible();
  await page.getByRole("spinbutton").fill("1");
  await expect(answer(page)).toHaveText("2");
});

for (const [part, pattern] of Object.entries({ module: /\.wasm$/, worker: /^worker/ })) {
  test(`a failed download of the ${part} can be tried again`, async ({ page, site }) => {
    for (const file of assets(pattern)) site.files[file] = null;
    await page.goto(site.url);
    await expect(page.getByRole("alert").filter({ hasText: "could not be loaded" })).toBeVisible();
    for (const file of assets(pattern)) delete site.files[file];
    await button(page, "Try again").click();
    await expect(answer(page)).toHaveText("252,522,481");
  });
}

test("a failed download of the other views says so, and leaves the count working", async ({ page, site }) => {
  for (const file of assets(/^others/)) site.files[file] = null;
  await page.goto(site.url);
  await tab(page, "Steps").click();
  await expect(page.getByRole("alert").filter({ hasText: "could not be loaded" })).toBeVisible();
  await tab(page, "Count").click();
  await expect(answer(page)).toHaveText("252,522,481");
});

test("with storage blocked the page says so, and keeps the text in its address", async ({ page, site }) => {
  await page.addInitScript(() => {
    const get = () => {
      throw new DOMException("blocked", "SecurityError");
    };
    for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
  });
  await page.goto(site.url);
  await replaceText(page, `${GRAPHS}V = 4`);
  await expect(page.getByRole("alert").filter({ hasText: "would not keep a draft" })).toBeVisible();
  await expect(page).toHaveURL(/#v=1/);
  await page.reload();
  await expect(answer(page)).toHaveText("64");
});

test("through a thousand rapid edits no stale count passes for the current one", async ({ page, site }) => {
  await page.goto(site.url + fragment("P(x) | ~P(x)", { n: 1 }));
  await expect(answer(page)).toHaveText("2");
  const workers = page.workers().length;
  const { wrong, seen } = await page.getByRole("spinbutton").evaluate(async (input) => {
    const tally = { wrong: 0, seen: 0 };
    for (let i = 0; i < 1000; i++) {
      input.value = String(i % 20);
      input.dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise((resolve) => setTimeout(resolve, i % 50 === 0 ? 200 : i % 7));
      const shown = document.querySelector('.result[data-stale="false"] output')?.textContent.replaceAll(",", "");
      if (shown) tally.seen++;
      if (shown && Number(shown) !== 2 ** (i % 20)) tally.wrong++;
    }
    return tally;
  });
  expect([wrong, seen > 0]).toEqual([0, true]);
  await expect(answer(page)).toHaveText("524,288");
  await expect.poll(() => page.workers().length).toBeLessThanOrEqual(workers);
});

const MARKUP = `<img src=x id=hit>"'&$\\href{x}{y}`;

test("markup and TeX in names, comments and links stay text in every view", async ({ page, site }) => {
  const name = MARKUP.replace(/["\\]/g, "");
  const network = `network n { }\nvariable "${name}" { type discrete [2] { "=1+1", "<b>" }; }\nprobability ("${name}") { table 0.5, 0.5; }`;
  const works = [
    [`# ${MARKUP}\nodd_name(x) -> exists y: E_1(x,y)`, { n: 2 }],
    [`P(x)\n${MARKUP}`, { queries: [MARKUP], evidence: MARKUP, format: MARKUP, view: MARKUP }],
    [`0.5::p('${name.replace("'", "")}').\n0.5::p('{a}_#%^~').\nquery(p(_)).`, {}],
    [network, {}],
  ];
  for (const [source, settings] of works) {
    await page.goto(site.url + fragment(source, settings));
    await expect.poll(() => editorText(page)).toBe(source);
    for (const view of ["Count", "Cell graph", "Steps", "Models"]) {
      await tab(page, view).click();
      await expect(page.locator('.outcome[data-status="running"], .placeholder')).toHaveCount(0);
      await expect(
        page.locator("img:not(.cm-widgetBuffer), b, #hit, .katex a, .typeset:not(:has(.katex))"),
      ).toHaveCount(0);
    }
  }
  await tab(page, "Count").click();
  await expect(page.locator(".network strong")).toHaveText(name);
});

test("markup in a name stays text in the exported SVG", async ({ page, site }) => {
  const source =
    'person = {"<b>&", Bob}\nSmokes(person)\nFriends(person,person)\n1 Smokes(x) ^ Friends(x,y) => Smokes(y)\nSmokes("<b>&").';
  await page.goto(site.url + fragment(source, { view: "cell-graph" }));
  await settled(page);
  const { text } = await downloaded(page, "SVG");
  const parsed = await page.evaluate((svg) => {
    const document = new DOMParser().parseFromString(svg, "image/svg+xml");
    return [document.querySelectorAll("parsererror, b").length, document.documentElement.textContent];
  }, text);
  expect(parsed).toEqual([0, expect.stringContaining("<b>&")]);
});

test("the security policy is in force", async ({ page, site }) => {
  await page.goto(site.url);
  await expect(editor(page)).toBeVisible();
  page.removeAllListeners("console");
  const ran = await page.evaluate(() => {
    document.body.appendChild(document.createElement("script")).text = "globalThis.ran = true";
    return globalThis.ran === true;
  });
  expect(ran).toBe(false);
});
