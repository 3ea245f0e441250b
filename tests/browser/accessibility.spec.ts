import { read } from "../support/data.ts";
import { answer, button, editor, expect, fragment, settled, tab, test } from "../support/page.ts";

const AXE = read("node_modules/axe-core/axe.min.js");

const EXAMPLES = [
  ...["friendships", "four-colours", "dominating-sets", "coins", "cubic-graphs", "bosses", "random-cubic-graph"],
  ...["smokers", "students", "sprinkler", "parameter-variables", "equivalence-relations"],
  ...["partial-orders", "balls-in-boxes", "groups"],
];

async function audit(page, where) {
  await page.locator("details").evaluateAll((folds) => folds.map((fold) => fold.toggleAttribute("open", true)));
  if (!(await page.evaluate(() => "axe" in globalThis))) await page.evaluate(AXE);
  const { violations } = await page.evaluate(() => axe.run());
  const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`));
  expect.soft(found, where).toEqual([]);
  const overflow = await page.evaluate(
    () => document.documentElement.scrollWidth - document.documentElement.clientWidth,
  );
  expect.soft(overflow, `${where} overflows`).toBeLessThanOrEqual(0);
}

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 360],
]) {
  test.describe(`${colorScheme}, ${width} px wide`, () => {
    test.use({ colorScheme, viewport: { width, height: 800 }, contextOptions: { reducedMotion: "reduce" } });

    test("axe finds nothing in any view, and nothing overflows", async ({ page, site }) => {
      for (const example of EXAMPLES) {
        await page.goto(`${site.url}#example=${example}`);
        await settled(page);
        await audit(page, example);
      }
    });

    test("nor in a dialog, an error, a presentation, a frame or the tutorial", async ({ page, site }) => {
      await page.goto(site.url);
      await settled(page);
      await editor(page).pressSequentially(") ");
      await expect(page.getByRole("alert").filter({ hasText: "Line" })).toBeVisible();
      await audit(page, "an error");
      for (const name of ["Examples", "Syntax", "Share", "Embed", "Drafts"]) {
        await button(page, name).click();
        await audit(page, name);
        await page.keyboard.press("Escape");
      }
      await button(page, "Reset").click();
      await button(page, "Present").click();
      await expect(button(page, "Show the answer")).toBeVisible();
      await audit(page, "presenting");
      await page.goto(`${site.url}embed.html${fragment("P(x)", { n: 2 })}`);
      await settled(page);
      await audit(page, "a frame");
      await page.goto(`${site.url}tutorial.html`);
      await page.locator("liftlab-playground").nth(1).scrollIntoViewIfNeeded();
      await settled(page.locator("liftlab-playground").nth(1));
      await audit(page, "the tutorial");
    });
  });
}

test("the keyboard reaches every control, and the editor does not trap it", async ({ page, site }) => {
  await page.goto(`${site.url}#example=four-colours`);
  await settled(page);
  const controls = page.locator('a, button:not([tabindex="-1"]), select, summary, input, [role="button"], .cm-content');
  const visible = await controls.filter({ visible: true }).elementHandles();
  for (const control of visible)
    await control.evaluate((it) => it.addEventListener("focus", () => (it.reached = true)));
  for (let i = 0; i < visible.length + 10; i++) await page.keyboard.press("Tab");
  const missed = await Promise.all(
    visible.map((control) => control.evaluate((it) => (it.reached ? [] : it.outerHTML))),
  );
  expect(missed.flat()).toEqual([]);

  await tab(page, "Cell graph").press("ArrowLeft");
  await expect(tab(page, "Count")).toBeFocused();
  await expect(answer(page)).toBeVisible();
  await button(page, "Syntax").press("Enter");
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(button(page, "Syntax")).toBeFocused();
});

test("with reduced motion a clique opens at once", async ({ page, site }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto(`${site.url}#example=four-colours`);
  const labels = await button(page, "Open the clique").evaluate(async (open) => {
    open.click();
    await new Promise(requestAnimationFrame);
    const moving = document.getAnimations().filter((animation) => animation.playState === "running");
    return [document.querySelectorAll(".edge-label").length, moving.length];
  });
  expect(labels).toEqual([6, 0]);
});

test("the editor and the tabs stay put while the solver loads", async ({ page, site }) => {
  const held = [];
  await page.route("**/*.wasm", (route) => held.push(route));
  await page.goto(site.url);
  await expect(page.getByText("Loading the solver")).toBeVisible();
  await page.evaluate(() => document.fonts.ready);
  const places = () =>
    Promise.all([page.locator(".card").first(), page.getByRole("tablist")].map((it) => it.boundingBox()));
  const before = await places();
  await expect.poll(() => held.length).toBe(1);
  await held[0].continue();
  await settled(page);
  expect(await places()).toEqual(before);
});
