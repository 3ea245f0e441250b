// The sliders for n and k.

import { PASCAL } from "../support/data.ts";
import {
  answer,
  button,
  downloaded,
  editorText,
  expect,
  fragment,
  replaceText,
  settled,
  slider,
  tab,
  test,
} from "../support/page.ts";

const field = (page, name) => page.getByRole("spinbutton", { name });
const COUPLES = "Women = k\nMen = n - k\npartner: Women -> Men\naxiom injective(partner)";

test("k has a slider only while the text uses it", async ({ page, site }) => {
  await page.goto(site.url + fragment(PASCAL, { n: 6 }));
  await expect(answer(page)).toHaveText("15");
  await slider(page, "k").press("ArrowRight");
  await expect(slider(page, "k")).toHaveAttribute("aria-valuetext", "k = 3");
  await expect(answer(page)).toHaveText("20");

  // Here k is a domain, and the value left over from the slider does no harm.
  await replaceText(page, "k = 2\nP(x) | Q(x)");
  await expect(answer(page)).toHaveText("9");
  await expect(slider(page, "k")).toHaveCount(0);
  await slider(page, "n").press("ArrowRight");
  await expect(answer(page)).toHaveText("27");
  await replaceText(page, "p cnf 2 1\n1 2 0");
  await expect(answer(page)).toHaveText("3");
});

test("the slider for k runs to n, and further values can be typed", async ({ page, site }) => {
  await page.goto(site.url + fragment("axiom graph(E)\n|E| = 2k", { n: 13 }));
  await expect(answer(page)).toHaveText("3,003");
  await slider(page, "k").press("End");
  await expect(field(page, "Parameter k")).toHaveValue("13");
  await field(page, "Parameter k").fill("77");
  await expect(answer(page)).toHaveText("78");
});

test("each slider rewrites the line of its own parameter, and no other", async ({ page, site }) => {
  const text = (n, k) =>
    `# n = 9\nColours = 2; k = ${k}\nBalls = n\nn = ${n}\nc: Balls -> Colours\n|{x: c(x) = Colours0}| = k`;
  await page.goto(site.url + fragment(text(4, 1)));
  await expect(answer(page)).toHaveText("4");
  await slider(page, "n").press("ArrowRight");
  await slider(page, "k").press("ArrowRight");
  await expect(answer(page)).toHaveText("10");
  expect(await editorText(page)).toBe(text(5, 2));
});

test("a value typed into the text takes over from that slider alone", async ({ page, site }) => {
  await page.goto(site.url + fragment(PASCAL, { n: 6, k: 3 }));
  await expect(answer(page)).toHaveText("20");
  await replaceText(page, `k = 1\n${PASCAL}`);
  await expect(answer(page)).toHaveText("6");
  await expect(field(page, "Parameter k")).toHaveValue("1");
});

const GUESTS = "Guests = n\nFree = 5 - k\nseat: Guests -> Free";

for (const [where, link] of [
  ["the link", fragment(GUESTS, { n: 2, k: 6 })],
  ["the text", fragment(`n = 2\nk = 6\n${GUESTS}`)],
]) {
  test(`the sliders stay when a k in ${where} makes a size negative`, async ({ page, site }) => {
    await page.goto(site.url + link);
    const refusal = page.getByRole("alert").filter({ hasText: "Free" });
    await expect(refusal).toBeVisible();
    await expect(field(page, "Parameter k")).toHaveValue("6");
    await slider(page, "n").fill("3");
    await slider(page, "k").fill("1");
    await expect(answer(page)).toHaveText("64");
    await slider(page, "k").press("End");
    await expect(refusal).toBeVisible();
    await expect(slider(page, "k")).toBeFocused();
    await slider(page, "k").press("Home");
    await expect(answer(page)).toHaveText("125");
  });
}

test("the slider stays when n makes a size fractional", async ({ page, site }) => {
  await page.goto(site.url + fragment("Pairs = n/2\nP subset Pairs", { n: 5 }));
  await expect(page.getByRole("alert").filter({ hasText: "Pairs" })).toBeVisible();
  await slider(page, "n").press("ArrowRight");
  await expect(answer(page)).toHaveText("8");
});

test("n rises as far as the slider's k needs, and no further", async ({ page, site }) => {
  await page.goto(site.url + fragment(`k = 9\n${COUPLES}`, { n: 2, k: 3 }));
  await expect(answer(page)).toHaveText("0");
  await expect(field(page, "Domain size n")).toHaveValue("3");
});

test("every view is given k", async ({ page, site }) => {
  await page.goto(site.url + fragment(PASCAL, { n: 6, k: 3, view: "sequence" }));
  await settled(page);
  await expect(page.getByRole("columnheader", { name: "count at k = 3" })).toBeVisible();
  expect((await downloaded(page, "b-file")).text).toContain("\n2 0\n3 1\n4 4\n5 10\n");
  await tab(page, "Models").click();
  await expect(page.getByText("In every model, exactly 3 are true.")).toBeVisible();
  await tab(page, "Bounds").click();
  await expect(page.locator(".interval")).toHaveText("20 ≤ count ≤ 20");
  for (const name of ["Cell graph", "Steps"]) {
    await tab(page, name).click();
    await settled(page);
  }
  await replaceText(page, (await downloaded(page, "Download as CNF")).text);
  await tab(page, "Count").click();
  await expect(answer(page)).toHaveText("20");
});

test("a sequence starts at the first n that k allows", async ({ page, site }) => {
  await page.goto(site.url + fragment(COUPLES, { n: 7, k: 3, view: "sequence" }));
  await settled(page);
  expect((await downloaded(page, "b-file")).text).toMatch(/^3 0\n4 0\n5 0\n6 6\n7 24\n/);
});

test("k is kept in an example's address, in a link and in a draft", async ({ page, site }) => {
  await page.goto(`${site.url}#example=committees`);
  await expect(answer(page)).toHaveText("120");
  await slider(page, "k").press("Home");
  await expect(page).toHaveURL(/#example=committees&k=0$/);
  await page.reload();
  await expect(answer(page)).toHaveText("1");

  await replaceText(page, PASCAL);
  await slider(page, "k").fill("5");
  await page.reload();
  await expect(answer(page)).toHaveText("252");
  await button(page, "Share").click();
  await expect(page.getByLabel("Link")).toHaveValue(/#v=1&n=10&k=5&view=count&text=/);
});
