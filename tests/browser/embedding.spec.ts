// A blog on one port, with no special headers, and liftlab on another.

import { ENDLESS, PASCAL } from "../support/data.ts";
import {
  answer,
  button,
  editor,
  editorText,
  expect,
  fragment,
  replaceText,
  settled,
  slider,
  tab,
  test,
} from "../support/page.ts";
import { serve } from "../support/server.ts";
import { UNWEIGHTED } from "./texts.ts";

async function visitBlog(page, body, files = {}) {
  const html = `<!doctype html><html lang="en"><title>Blog</title><style>p, button { color: rgb(1, 2, 3) }</style>
    <p id="own">A post</p>${body}`;
  const blog = await serve({ files: { "index.html": html, ...files } });
  page.on("close", blog.close);
  await page.goto(`${blog.url}#section`);
  return blog;
}

const script = (site) => `<script type="module" src="${site.url}embed.js"></script>`;
const element = (attributes, text = "P(x) | Q(x)") => `<liftlab-playground ${attributes}>${text}</liftlab-playground>`;
const AWKWARD = "# <b> &amp; </liftlab-playground>\nA(x) & B(x) <-> C(x)\n\nexists<2 x: C(x)";

async function snippet(page, site, name, link = fragment(AWKWARD, { n: 2 })) {
  await page.goto(site.url + link);
  await button(page, "Embed").click();
  await expect(page.getByLabel("Frame snippet")).toHaveValue(/iframe/);
  return page.getByLabel(name).inputValue();
}

test("the dialog's element works on another origin, and leaves the host alone", async ({ page, plainSite }) => {
  const blog = await visitBlog(page, await snippet(page, plainSite, "Element snippet"));
  await expect(answer(page)).toHaveText("15");
  expect(await editorText(page)).toBe(AWKWARD);
  await replaceText(page, "P(x) | Q(x)");
  await expect(answer(page)).toHaveText("9");
  expect(page.url()).toBe(`${blog.url}#section`);
  expect(await page.evaluate(() => [document.head.childElementCount, localStorage.length])).toEqual([2, 0]);
  await expect(page.locator("#own")).toHaveCSS("color", "rgb(1, 2, 3)");
  await expect(page.locator("#own")).toHaveCSS("margin-top", "16px");
  await expect(tab(page, "Steps")).not.toHaveCSS("color", "rgb(1, 2, 3)");
  expect(await page.evaluate(async () => (await document.fonts.load('1em "Liftlab Serif"')).length)).toBe(1);

  const [opened] = await Promise.all([page.waitForEvent("popup"), page.getByText("Open in the playground").click()]);
  await expect(answer(opened)).toHaveText("9");
  await button(page, "Reset").click();
  await expect(answer(page)).toHaveText("15");
});

for (const host of ["plain", "isolating"]) {
  test(`the dialog's frame works from a ${host} host, and sizes itself`, async ({ page, site, plainSite }) => {
    await visitBlog(page, await snippet(page, host === "plain" ? plainSite : site, "Frame snippet"));
    const frame = page.frameLocator("iframe");
    await expect(answer(frame)).toHaveText("15");
    expect(await editorText(frame)).toBe(AWKWARD);
    const address = page.frames()[1].url();
    await replaceText(page, "P(x) | Q(x)", frame);
    await tab(frame, "Sequence").click();
    await settled(frame);
    const spare = () =>
      page.frames()[1].evaluate(() => innerHeight - Math.ceil(document.body.getBoundingClientRect().height));
    await expect.poll(spare).toBe(0);
    expect(page.frames()[1].url()).toBe(address);
  });
}

for (const name of ["Element snippet", "Frame snippet"]) {
  test(`k travels in the ${name.toLowerCase()}, and has its slider there`, async ({ page, plainSite }) => {
    await visitBlog(page, await snippet(page, plainSite, name, fragment(PASCAL, { n: 6, k: 3 })));
    const embed = name === "Frame snippet" ? page.frameLocator("iframe") : page;
    await expect(answer(embed)).toHaveText("20");
    await slider(embed, "k").press("ArrowLeft");
    await expect(answer(embed)).toHaveText("15");
    await expect(embed.getByText("Open in the playground")).toHaveAttribute("href", /&n=6&k=2&/);
    await button(embed, "Reset").click();
    await expect(answer(embed)).toHaveText("20");
  });
}

test("a read-only element follows its attribute k and its slider, and keeps its text", async ({ page, plainSite }) => {
  const source = `${PASCAL}\nk = 1`;
  await visitBlog(page, script(plainSite) + element('n="6" readonly', source));
  await expect(answer(page)).toHaveText("6");
  await page.locator("liftlab-playground").evaluate((element) => element.setAttribute("k", "0"));
  await expect(answer(page)).toHaveText("1");
  await slider(page, "k").fill("3");
  await expect(answer(page)).toHaveText("20");
  expect(await editorText(page)).toBe(source);
});

test("ten elements load lazily and fetch the solver once", async ({ page, plainSite }) => {
  const gap = '<div style="height: 3000px"></div>';
  const elements = Array.from({ length: 10 }, (_, i) => gap + element(`n="${i}"`));
  await visitBlog(page, script(plainSite) + elements.join(""));
  await page.evaluate(() => customElements.whenDefined("liftlab-playground").then(() => {}));
  expect(plainSite.requests.filter((file) => !/^embed\.js|preload/.test(file))).toEqual([]);
  for (const [i, playground] of (await page.locator("liftlab-playground").all()).entries()) {
    await expect(editor(page)).toHaveCount(i);
    await playground.scrollIntoViewIfNeeded();
    await expect(answer(playground)).toHaveText((3 ** i).toLocaleString("en"));
  }
  expect(plainSite.requests.filter((file) => file.endsWith(".wasm"))).toHaveLength(1);
});

test("one element's long count holds up no other", async ({ page, plainSite }) => {
  await visitBlog(page, script(plainSite) + element("", ENDLESS) + element('n="1"'));
  const [slow, quick] = await page.locator("liftlab-playground").all();
  await button(slow, "Count anyway").click();
  await expect(slow.getByRole("progressbar")).toBeVisible();
  await quick.scrollIntoViewIfNeeded();
  await quick.getByRole("spinbutton").fill("2");
  await expect(answer(quick)).toHaveText("9");
});

test("the attributes", async ({ page, plainSite }) => {
  const attributes = 'src="example.fol" n="3" view="steps" theme="dark" readonly hide-answer';
  await visitBlog(page, script(plainSite) + element(attributes, ""), { "example.fol": "P(x) | ~P(x)" });
  await expect(tab(page, "Steps")).toHaveAttribute("aria-selected", "true");
  await expect(page.locator(".embedded")).toHaveCSS("color-scheme", "dark");
  await replaceText(page, "Q(x)");
  expect(await editorText(page)).toBe("P(x) | ~P(x)");
  await tab(page, "Count").click();
  await button(page, "Show the answer").click();
  await expect(answer(page)).toHaveText("8");

  const playground = page.locator("liftlab-playground");
  expect(await playground.evaluate((element) => element.constructor.observedAttributes.join(" "))).toBe(
    "n view src readonly theme hide-answer format evidence queries given minimum-cardinality k",
  );
  await playground.evaluate((element) => element.setAttribute("src", "missing.fol"));
  await expect(page.getByRole("alert")).toContainText("missing.fol could not be read");
});

test("every example of the tutorial runs", async ({ page, site }) => {
  await page.goto(`${site.url}tutorial.html`);
  await expect(page.locator("main > p math").first()).toBeVisible();
  const playgrounds = await page.locator("liftlab-playground").all();
  expect(playgrounds).toHaveLength(6);
  await playgrounds[0].scrollIntoViewIfNeeded();
  await button(page, "Show the answer").click();
  await expect(answer(playgrounds[0])).toHaveText("64");
  for (const playground of playgrounds) {
    await playground.scrollIntoViewIfNeeded();
    await settled(playground);
  }
  await expect(playgrounds[4].locator(".match-title")).toContainText("A002829");
});

test("an embed shows a warning, with its fix unless it is read-only", async ({ page, plainSite }) => {
  await visitBlog(page, script(plainSite) + element("readonly", UNWEIGHTED) + element("", UNWEIGHTED));
  const [fixed, editable] = await page.locator("liftlab-playground").all();
  await expect(fixed.locator(".warnings")).toContainText("weights are ignored");
  await expect(button(fixed, "Change to “wmc”")).toHaveCount(0);
  await editable.scrollIntoViewIfNeeded();
  await button(editable, "Change to “wmc”").click();
  await expect(answer(editable)).toHaveText("6");
});
