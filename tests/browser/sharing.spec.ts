import { deflateSync } from "node:zlib";
import { read } from "../support/data.ts";
import { answer, button, downloaded, editorText, expect, fragment, replaceText, tab, test } from "../support/page.ts";

const MINE = "Mine(x) | Thine(x)\nV = 2";

// What each released version wrote. These must open for good: add to them, and never change them.
const LINKS = {
  1: "#v=1&n=3&view=steps&text=eJyrVirOLy1KTlWyUgpTsFWorso_vLo2Ju9RR0OFgkaARoWmwqOOFQqBGhWamko6Smn5RbmJJUpWSmn5OUo6SqllmSmpeWDNARognSA1haWpRZmpxUpW0UqBUMHYWgBqFyQO",
};
const DRAFTS = {
  "liftlab.draft.v1.abc":
    '{"savedAt":1,"fromLink":false,"work":{"source":"P(x) | Q(x)","n":5,"view":"count","format":null,"evidence":"","queries":[],"given":[],"minimumCardinality":false}}',
};

for (const [version, link] of Object.entries(LINKS)) {
  test(`a link of version ${version} opens whole`, async ({ page, site }) => {
    await page.goto(site.url + link);
    await expect(tab(page, "Steps")).toHaveAttribute("aria-selected", "true");
    expect(await editorText(page)).toBe("V = {zoë}\n∀x (P(x) ∨ Q(x))");
    await tab(page, "Count").click();
    await expect(page.getByRole("row", { name: "Q(zoë)" })).toContainText("0.5");
    await expect(answer(page)).toHaveText("18");
  });
}

for (const [key, draft] of Object.entries(DRAFTS)) {
  test(`a draft stored as ${key} opens whole`, async ({ page, site }) => {
    await page.addInitScript(([key, draft]) => localStorage.setItem(key, draft), [key, draft]);
    await page.goto(site.url);
    await expect(answer(page)).toHaveText("243");
  });
}

test("a shared link opens the same text, size and view", async ({ page, site, browser }) => {
  await page.goto(site.url);
  await replaceText(page, "∀x (A(x) → B(x))");
  await page.getByRole("spinbutton").fill("3");
  await tab(page, "Sequence").click();
  await button(page, "Share").click();
  await expect(page.getByLabel("Link")).toHaveValue(/#v=1&n=3&view=sequence&text=/);
  const other = await browser.newPage();
  await other.goto(await page.getByLabel("Link").inputValue());
  await tab(other, "Count").click();
  await expect(answer(other)).toHaveText("27");
  await other.close();
});

test("a draft survives a reload, a link, edits to that link, and a reset", async ({ page, site }) => {
  await page.goto(site.url);
  await replaceText(page, MINE);
  await page.reload();
  await expect(answer(page)).toHaveText("9");

  await page.goto(site.url + fragment("P(x)", { n: 3 }));
  await expect(answer(page)).toHaveText("1");
  await replaceText(page, "P(x) | ~P(x)");
  await page.reload();
  await expect(answer(page)).toHaveText("8");

  await page.goto(site.url);
  await expect(answer(page)).toHaveText("9");
  await button(page, "Reset").click();
  await expect(answer(page)).toHaveText("252,522,481");
  await button(page, "Drafts").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveCount(2);
  await button(page, "Mine(x) | Thine(x)").click();
  await expect.poll(() => editorText(page)).toBe(MINE);
});

test("Back returns from an example to the draft", async ({ page, site }) => {
  await page.goto(site.url);
  await replaceText(page, MINE);
  await button(page, "Examples").click();
  await button(page, "Subsets").click();
  await expect(answer(page)).toHaveText("1,024");
  await page.goBack();
  await expect(answer(page)).toHaveText("9");
});

test("two tabs on one draft keep both texts", async ({ page, site, context }) => {
  await page.goto(site.url);
  await replaceText(page, MINE);
  const other = await context.newPage();
  await other.goto(site.url);
  await replaceText(other, "Second(x)");
  await replaceText(page, "First(x)");
  await button(page, "Drafts").click();
  await expect(page.locator(".drafts li > :first-child")).toHaveText(["First(x)", "Second(x)"]);
});

const ACCENTED = "# café\n¬Fâché(x) | Gai(x)\nV = 3\n";
const FILES = {
  "plain.fol": Buffer.from(ACCENTED),
  "with a mark.FOL": Buffer.from(`\ufeff${ACCENTED.replaceAll("\n", "\r\n")}`),
  "wide.txt": Buffer.from(`\ufeff${ACCENTED}`, "utf16le"),
  windows: Buffer.from(ACCENTED.replaceAll("\n", "\r"), "latin1"),
};

for (const [name, buffer] of Object.entries(FILES)) {
  test(`the file “${name}” opens, and is saved as it reads`, async ({ page, site }) => {
    await page.goto(site.url);
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Open").click()]);
    await chooser.setFiles({ name, buffer, mimeType: "application/octet-stream" });
    await expect(answer(page)).toHaveText("27");
    expect((await downloaded(page, "Save")).text).toBe(ACCENTED);
  });
}

test("a network and its evidence can be dropped together", async ({ page, site }) => {
  await page.goto(site.url);
  await expect(answer(page)).toBeVisible();
  const dataTransfer = await page.evaluateHandle((model) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["Tired(Cem)\r\n"], "known.DB"));
    transfer.items.add(new File([model], "students.mln"));
    return transfer;
  }, read("www-assets/gallery/probability/students.mln"));
  await page.getByRole("main").dispatchEvent("drop", { dataTransfer });
  await expect(page.getByRole("heading", { name: "students.mln" })).toBeVisible();
  await page.getByRole("textbox", { name: "Queries" }).fill("Tired(Cem)");
  await expect(page.getByRole("row", { name: "Tired(Cem)" }).getByRole("cell").last()).toHaveText("1");
});

const bomb = () => deflateSync(Buffer.alloc(1 << 30, " "), { level: 9, strategy: 3 }).toString("base64url");

for (const [fault, link, message] of [
  ["is cut short", () => fragment("P(x) | Q(x)").slice(0, -5), "damaged"],
  ["is not base64", () => "#v=1&text=%%%", "damaged"],
  ["comes from the future", () => "#v=99&text=abc", "newer liftlab"],
  ["names no example", () => "#example=nothing", "not in the gallery"],
  ["inflates to a gigabyte", () => `#v=1&text=${bomb()}`, "more than 8 MiB"],
]) {
  test(`a link that ${fault} says so, and leaves the draft`, async ({ page, site }) => {
    await page.goto(site.url);
    await replaceText(page, MINE);
    await page.goto(site.url + link());
    await expect(page.getByRole("alert").filter({ hasText: message })).toBeVisible();
    await expect(answer(page)).toHaveText("9");
  });
}
