import { ENDLESS, GRAPHS } from "../support/data.ts";
import {
  answer,
  button,
  downloaded,
  editor,
  editorText,
  expect,
  fragment,
  replaceText,
  test,
} from "../support/page.ts";
import { UNWEIGHTED } from "./texts.ts";

test("the page opens on a solved example, with or without isolation", async ({ page, site, plainSite }) => {
  for (const { url } of [site, plainSite]) {
    await page.goto(url);
    await expect(answer(page)).toHaveText("252,522,481");
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(url === site.url);
  }
});

test("several threads do the work of a large count", async ({ page, site }) => {
  await page.goto(`${site.url}#example=four-colours&n=500&view=count`);
  await expect(answer(page)).toContainText("4752849093776134");
  expect(Number(await page.getByTestId("threads").textContent())).toBeGreaterThan(1);
  expect((await downloaded(page, "Download")).text).toMatch(/^4752849093776134\d{28000,}\n$/);
});

test("results follow the typing, and the last good one is dimmed while the text is wrong", async ({ page, site }) => {
  await page.goto(site.url + fragment("P(x) | Q(x)", { n: 3 }));
  await expect(answer(page)).toHaveText("27");
  await editor(page).click();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type(" | (");
  await expect(page.getByRole("alert").filter({ hasText: "Line 1" })).toBeVisible();
  await expect(page.locator('.result[data-stale="true"] output')).toHaveText("27");
  await expect(answer(page)).toHaveCount(0);
  await page.keyboard.type("R(x))");
  await expect(answer(page)).toHaveText("343");
});

test("an error is underlined in place, after symbols of several bytes, with its help", async ({ page, site }) => {
  await page.goto(site.url + fragment("# ∀∃ 🙂\nV = {alice}\nsmokes(x) -> smokes(alcie)"));
  await expect(page.locator(".cm-lintRange-error")).toHaveText("alcie");
  await expect(page.getByRole("alert").filter({ hasText: "Line 3" })).toContainText("alice");
});

test("symbol buttons and completion write a sentence, which is echoed as mathematics", async ({ page, site }) => {
  await page.goto(site.url + fragment("Likes(x,x)\n", { n: 2 }));
  await expect(answer(page)).toHaveText("4");
  await editor(page).click();
  await page.keyboard.press("ControlOrMeta+End");
  await button(page, "Insert “exists”").click();
  await page.keyboard.type("x, y: ");
  await button(page, "Insert “not”").click();
  await page.keyboard.type("Lik");
  await page.getByRole("option", { name: "Likes" }).click();
  expect(await editorText(page)).toBe("Likes(x,x)\n∃x, y: ¬Likes(x,y)");
  await expect(answer(page)).toHaveText("3");
  await expect(page.locator(".echo .katex")).toHaveCount(2);
});

test("the slider and the text never disagree about n", async ({ page, site }) => {
  await page.goto(site.url + fragment("P(x) | Q(x)\nV = 2"));
  await expect(answer(page)).toHaveText("9");
  await page.getByRole("slider", { name: "Slider for n" }).press("ArrowRight");
  await expect(answer(page)).toHaveText("27");
  expect(await editorText(page)).toContain("V = 3");
  await replaceText(page, "P(x) | Q(x)\nV = 5");
  await expect(page.getByRole("spinbutton", { name: "Domain size n" })).toHaveValue("5");
});

for (const build of ["threaded", "single"]) {
  test(`long work says so first, shows progress, and stops: ${build}`, async ({ page, site, plainSite }) => {
    await page.goto((build === "threaded" ? site : plainSite).url + fragment(ENDLESS));
    await expect(page.getByText("An exact answer would take")).toBeVisible();
    await expect(button(page, "Watch the bounds tighten")).toBeVisible();
    await button(page, "Count anyway").click();
    await expect(page.getByRole("progressbar")).toBeVisible();
    await button(page, "Stop").click();
    await expect(page.getByText("Stopped.")).toBeVisible();
    await button(page, "Start again").click();
    await expect(page.getByRole("progressbar")).toBeVisible();
    await replaceText(page, `${GRAPHS}V = 4`);
    await expect(answer(page)).toHaveText("64");
  });
}

test("a sentence that does not lift names the formula, and is counted by grounding", async ({ page, site }) => {
  await page.goto(`${site.url}#example=transitive-smokers&n=3&view=count`);
  await expect(page.locator(".culprit")).toContainText("friend(y,z)");
  await expect(answer(page)).toHaveText("3.66767380809 × 10²¹");
});

test("a click applies an error's fix, and Undo takes it back", async ({ page, site }) => {
  const source = "# ∀∃ 🙂\nV = {alice}\nsmokes(x) -> smokes(alcie)";
  await page.goto(site.url + fragment(source));
  await button(page, "Change to “alice”").click();
  await expect(answer(page)).toHaveText("2");
  await page.keyboard.press("ControlOrMeta+z");
  expect(await editorText(page)).toBe(source);
});

test("a warning stands beside the result, and its fix is also offered where it is marked", async ({ page, site }) => {
  await page.goto(site.url + fragment(`c 🙂\n${UNWEIGHTED}`));
  await expect(answer(page)).toHaveText("3");
  await expect(page.locator(".warnings")).toContainText("Warning Line 2");
  await expect(page.locator(".cm-lintRange-warning")).toHaveText("mc");
  await page.locator(".cm-lintRange-warning").hover();
  await page.locator(".cm-diagnosticAction").click();
  await expect(answer(page)).toHaveText("6");
  await expect(page.locator(".warnings")).toBeEmpty();
});

test("completion knows axioms, functions and sorts, each in its place", async ({ page, site }) => {
  const declared = "Balls = 3\nBoxes = 2\nbox: Balls -> Boxes\n";
  await page.goto(site.url + fragment(declared));
  await expect(answer(page)).toHaveText("8");
  await editor(page).click();
  await page.keyboard.press("ControlOrMeta+End");
  const choose = async (typed, name) => {
    await page.keyboard.type(typed);
    await page.getByRole("option", { name }).click();
  };
  await choose("surj", "surjective");
  await page.keyboard.insertText("box");
  await page.keyboard.press("End");
  await page.keyboard.type("\nexists x in ");
  await page.keyboard.press("Control+Space");
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText(["Ballssort", "Boxessort"]);
  await choose("Ba", "Balls");
  await choose(": bo", "function");
  await page.keyboard.press("End");
  await page.keyboard.insertText(" = Boxes0");
  expect(await editorText(page)).toBe(`${declared}axiom surjective(box)\nexists x in Balls: box(x) = Boxes0`);
  await expect(answer(page)).toHaveText("6");
});
