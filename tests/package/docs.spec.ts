// Each `js` block of docs/javascript.md is run, and must print what its `// →` comments say.

import { execFileSync } from "node:child_process";
import { expect, test } from "@playwright/test";
import { read } from "../support/data.ts";
import { ROOT } from "../support/server.ts";

const blocks = [...read("docs/javascript.md").matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);

test("the manual has examples", () => expect(blocks.length).toBeGreaterThan(2));

for (const [i, code] of blocks.entries()) {
  test(`example ${i + 1} of the JavaScript manual`, () => {
    const options = { cwd: ROOT, encoding: "utf8", env: { ...process.env, FORCE_COLOR: "0" } };
    const printed = execFileSync("node", ["--input-type=module", "--eval", code], options);
    expect(printed).toBe([...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join(""));
  });
}
