import { EXAMPLES, GRAPHS } from "../support/data.ts";
import { answer, button, downloaded, expect, fragment, replaceText, settled, tab, test } from "../support/page.ts";

test("every example opens on a result", async ({ page, site }) => {
  await page.goto(site.url);
  for (const { title } of EXAMPLES) {
    await button(page, "Examples").click();
    await button(page.getByRole("dialog"), title).click();
    await expect(page.getByRole("heading", { level: 2 })).toContainText(title);
    await settled(page);
    await expect(page.locator(".notice.warning"), title).toHaveCount(0);
    // Where KaTeX fails, plain text takes its place.
    await expect(page.locator(".typeset:not(:has(.katex))"), title).toHaveCount(0);
  }
});

test("the four colours are collapsed into a clique, which opens", async ({ page, site }) => {
  await page.goto(`${site.url}#example=four-colours`);
  const figure = page.locator("svg.cell-graph");
  await expect(figure.locator(".multiplicity")).toHaveText("×4");
  await button(page, "Symmetric clique of 4 cells").press("Enter");
  // Asked for while the clique is still opening.
  expect((await downloaded(page, "SVG")).text).toMatch(/^<svg[^>]*xmlns=.*Gold\(x\).*r = 2.*<\/svg>/s);
  await expect(figure.locator(".labels .name")).toHaveText([/\(x\)/, /\(x\)/, /\(x\)/, /\(x\)/]);
  await expect(figure.locator(".edge-label")).toHaveText(Array(6).fill("r = 2"));
  expect((await downloaded(page, "DOT")).text).toMatch(/graph.*Gold\(x\)/s);
  await button(page, "Collapse the clique").click();
  await expect(figure.locator(".multiplicity")).toHaveText("×4");
});

test("the legend says which predicates the solver added", async ({ page, site }) => {
  await page.goto(site.url + fragment("forall x: exists y: E(x,y) & S1(y)", { view: "cell-graph" }));
  await expect(page.locator("figcaption")).toContainText("The solver added S2 in rewriting");
});

/** A sentence whose cells are `count` colours of different weights, with a mixture of r. */
function colours(count) {
  const names = Array.from({ length: count }, (_, i) => `Colour${i}`);
  const rules = names.flatMap((name, i) => [
    `weight ${name} = ${i + 2}`,
    `E(x,y) -> ~(${name}(x) & ${names[(i + 1) % count]}(y))`,
    `~(${name}(x) & ${names[(i + 3) % count]}(y) & x != y & F(x,y))`,
  ]);
  return `${GRAPHS}~F(x,x)\nExactlyOne[${names}]\n${rules.join("\n")}`;
}

for (const count of [2, 3, 5, 8, 10, 11, 18, 30]) {
  test(`no labels overlap among ${count} cells`, async ({ page, site }) => {
    await page.goto(site.url + fragment(colours(count), { n: 3, view: "cell-graph" }));
    await settled(page);
    await page.evaluate(() => document.fonts.ready);
    const overlaps = () =>
      page.locator("svg.cell-graph").evaluate((figure) => {
        const groups = figure.querySelectorAll(".labels > g:not(.multiplicity), .cell");
        const boxes = [...groups].map((group) => ({ rect: group.getBoundingClientRect(), group }));
        const depth = (a, b) => Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top);
        return boxes.flatMap((a, i) =>
          boxes
            .slice(0, i)
            .flatMap((b) =>
              depth(a.rect, b.rect) > 0.25 * Math.min(a.rect.height, b.rect.height)
                ? [[a.group.textContent, b.group.textContent]]
                : [],
            ),
        );
      });
    await expect(page.locator("svg.cell-graph .labels .name").first()).toBeVisible();
    await expect.poll(overlaps).toEqual([]);
  });
}

test("beyond 30 nodes the cell graph is a matrix", async ({ page, site }) => {
  await page.goto(site.url + fragment(colours(33), { n: 2, view: "cell-graph" }));
  await expect(page.locator(".matrix tr")).toHaveCount(34);
});

test("the coins' bounds can be stepped from the paper's first interval to 0.6^6", async ({ page, site }) => {
  await page.goto(`${site.url}#example=coins`);
  await page.getByLabel("Tolerance").selectOption("0");
  await expect(page.locator('.result[data-stale="false"] .run')).toHaveAttribute("data-ended", "true");
  await expect(page.locator(".interval")).toHaveText("0.046656 ≤ count ≤ 0.046656");
  await expect(page.locator("line.exact").first()).toBeAttached();
  const regions = await page.locator(".region").count();
  await page.getByRole("slider", { name: "Step of the run" }).press("Home");
  await expect(page.locator(".interval")).toHaveText("1 × 10⁻⁶ ≤ count ≤ 64");
  expect(await page.locator(".region").count()).toBeLessThan(regions);
  await button(page, "Step").click();
  await expect(page.locator(".run")).toHaveAttribute("data-step", "1");
  await button(page, "Play").click();
  await expect(page.locator(".run")).toHaveAttribute("data-ended", "true");
});

test("the oracle and the confidence can be chosen", async ({ page, site }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto(`${site.url}#example=transitive-smokers&n=4`);
  await page.getByLabel("Oracle").selectOption("sampling");
  await page.getByLabel("Confidence").selectOption("0.01");
  await expect(page.locator('.result[data-stale="false"] .run')).toHaveAttribute("data-ended", "true");
  await expect(page.locator(".run .facts")).toContainText(/99%.*sampling/);
});

test("the 3-regular graphs are ticked against A002829, and exported", async ({ page, site }) => {
  await page.goto(`${site.url}#example=cubic-graphs&n=30`);
  await settled(page);
  await expect(page.locator(".match")).toContainText(/A002829.*a\(n\/2\) for even n/);
  await expect(page.locator('.verdict[data-agrees="true"]')).toHaveCount(14);
  await expect(page.getByText("CC BY-SA 4.0")).toBeVisible();
  expect((await downloaded(page, "b-file")).text).toContain("\n6 70\n7 0\n8 19355\n");
  expect((await downloaded(page, "CSV")).text).toMatch(/^n,count\r\n0,1\r\n/);
});

test("a sequence that is not bundled links to a search", async ({ page, site }) => {
  await page.goto(site.url + fragment("P(x) | Q(x)\nweight P = 18", { view: "sequence" }));
  await expect(page.getByRole("link", { name: "Search the OEIS" })).toHaveAttribute("href", /q=1369,50653,/);
});

test("an OEIS entry opens with the sentence that produces it", async ({ page, site }) => {
  await page.goto(site.url);
  await button(page, "Examples").click();
  await page.getByRole("searchbox").fill("A001858");
  await page.getByRole("button", { name: "A001858" }).click();
  await expect(page.locator(".match-title")).toContainText("A001858");
});

test("Steps shows the Skolemization with its weight", async ({ page, site }) => {
  await page.goto(`${site.url}#example=bosses`);
  await expect(page.locator(".steps > li").filter({ hasText: "Skolemization" })).toContainText("−1");
});

test("Models draws a model, another on request, and a histogram", async ({ page, site }) => {
  await page.goto(`${site.url}#example=random-cubic-graph`);
  await expect(page.getByRole("img", { name: "A model with 16 elements, 24 edges of E" })).toBeVisible();
  await expect(page.getByText("In every model, exactly 48 are true.")).toBeVisible();
  await page.getByText("Its 48 true atoms").click();
  const first = await page.locator(".atoms").textContent();
  await button(page, "Another").click();
  await expect(page.locator(".atoms")).not.toHaveText(first);
  await page.goto(`${site.url}#example=subsets&view=models`);
  await expect(page.getByRole("img", { name: "|Chosen| has mean 5," })).toBeVisible();
});

test("queries are bars, with a plot against n", async ({ page, site }) => {
  await page.goto(`${site.url}#example=fixed-points`);
  await expect(page.locator(".bars tr")).toContainText("0.632121");
  await expect(page.getByRole("img", { name: "against n" })).toBeVisible();
});

test("the language is recognised, and evidence has an editor", async ({ page, site }) => {
  await page.goto(site.url);
  await replaceText(page, "0.3::rain.\n0.5::hose.\nwet :- rain.\nwet :- hose.\nquery(wet).");
  await expect(page.getByLabel("Language")).toContainText("Auto: ProbLog");
  await expect(page.locator(".bars tr")).toContainText("0.65");

  await page.goto(`${site.url}#example=students`);
  await expect(page.getByRole("row", { name: "Tired(Cem)" })).toContainText("0.425307");
  await page.getByRole("textbox", { name: "Evidence" }).press("ControlOrMeta+a");
  await page.keyboard.insertText("Tired(Cem)");
  await expect(page.getByRole("row", { name: "Tired(Cem)" }).getByRole("cell").last()).toHaveText("1");
});

test("a click on a network sets evidence", async ({ page, site }) => {
  await page.goto(`${site.url}#example=sprinkler`);
  const yes = (name) => page.getByRole("group", { name: new RegExp(`^${name},`) }).getByRole("button", { name: "yes" });
  await expect(yes("rain")).toContainText("0.708");
  await yes("sprinkler").click();
  await expect(yes("rain")).toContainText("0.32");
  await button(page, "Clear the evidence").click();
  await expect(yes("rain")).toHaveText("yes 0.5");
});

test("clauses stand beside the functions that replace them", async ({ page, site }) => {
  await page.goto(`${site.url}#example=parameter-variables`);
  await expect(page.locator(".rewrite").first()).toBeVisible();
  expect((await downloaded(page, "Download as PBP")).text).toMatch(/^p cnf 1 /m);
});

test("presenting hides the answer until asked, and reveals terms one by one", async ({ page, site }) => {
  await page.goto(`${site.url}#example=permutations&n=4`);
  await expect(answer(page)).toHaveText("24");
  await button(page, "Present").click();
  await expect(page.locator("output")).toHaveCount(0);
  await button(page, "Show the answer").click();
  await expect(answer(page)).toHaveText("24");
  await page.getByRole("slider", { name: "Slider for n" }).press("ArrowRight");
  await expect(button(page, "Show the answer")).toBeVisible();

  await tab(page, "Sequence").click();
  await settled(page);
  for (let i = 0; i < 3; i++) await button(page, "Show the next term").click();
  await expect(page.locator(".terms td")).toHaveText(["1", "1", "2", "?"]);
  await button(page, "Show all").click();
  await expect(page.locator(".match-title")).toContainText("A000142");
});
