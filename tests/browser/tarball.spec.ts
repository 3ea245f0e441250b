// The packed package, installed outside the checkout.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build, createServer } from "vite";
import { expect, test } from "../support/page.ts";
import { ISOLATED, ROOT, serve } from "../support/server.ts";

test.describe.configure({ mode: "default" });

let project = "";
const run = (program, ...args) => execFileSync(program, args, { cwd: project, encoding: "utf8", stdio: "pipe" });
const write = (name, text) => writeFileSync(join(project, name), text);
const program = (from) => `import { count } from "${from}";
  const result = await count("P(x) | Q(x)", { n: 4 });
  globalThis.document ? (document.title = result.count ?? "") : console.log(result.count);`;

test.beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), "liftlab user "));
  write("package.json", '{ "type": "module" }');
  write("main.js", program("liftlab"));
  write("index.html", '<!doctype html><script type="module" src="./main.js"></script>');
  const tarball = run("npm", "pack", "--ignore-scripts", "--silent", ROOT).trim().split("\n").at(-1);
  run("npm", "install", "--offline", "--no-audit", `./${tarball}`);
});

test.afterAll(() => rmSync(project, { recursive: true }));

test("in Node", () => expect(run("node", "main.js")).toBe("81\n"));

test("with types", () => {
  write("typed.ts", `${program("liftlab")}\n// @ts-expect-error\ncount("P(x)", { n: "4" });`);
  const tsc = join(ROOT, "node_modules/.bin/tsc");
  expect(run(tsc, "--strict", "--noEmit", "--module", "nodenext", "--target", "es2022", "typed.ts")).toBe("");
});

for (const [isolation, headers] of Object.entries({ isolated: ISOLATED, "not isolated": {} })) {
  test(`from a plain script tag, ${isolation}`, async ({ page }) => {
    const script = `<script type="module">${program("./node_modules/liftlab/pkg/dist/index.js")}</script>`;
    const server = await serve({ folder: project, headers, files: { "index.html": script } });
    await page.goto(server.url);
    await expect(page).toHaveTitle("81");
    server.close();
  });
}

test("in a Vite build", async ({ page }) => {
  await build({ root: project, logLevel: "error" });
  const server = await serve({ folder: join(project, "dist"), headers: ISOLATED });
  await page.goto(server.url);
  await expect(page).toHaveTitle("81");
  server.close();
});

test("in Vite's development server", async ({ page }) => {
  const server = await createServer({ root: project, logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
  await server.listen();
  await page.goto(server.resolvedUrls.local[0]);
  await expect(page).toHaveTitle("81");
  await server.close();
});
