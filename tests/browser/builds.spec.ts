// The two WebAssembly builds, through the package.

import { ENDLESS, GRAPHS, read } from "../support/data.ts";
import { expect, test } from "../support/page.ts";
import { enumerate, randomProblems } from "../support/problems.ts";
import { BUILDS, ISOLATED, servePackage } from "../support/server.ts";

const COLOURED = read("www-assets/gallery/graphs/four-colours.fol");
const PROBLEMS = randomProblems(Number(process.env.LIFTLAB_PROBLEMS ?? 300));

async function open(page, headers) {
  const server = await servePackage(headers);
  page.on("close", server.close);
  await page.goto(server.url);
  await page.evaluate("import('./index.js').then((module) => { globalThis.liftlab = module })");
  return server;
}

for (const [build, headers] of Object.entries(BUILDS)) {
  test(`${build}: it is the only one fetched, and uses the threads that it should`, async ({ page }) => {
    const server = await open(page, headers);
    const { threads } = await page.evaluate((source) => liftlab.count(`${source}weight E = 2`, { n: 500 }), COLOURED);
    expect(server.requests.filter((file) => file.endsWith(".wasm"))).toEqual([`${build}.wasm`]);
    expect(threads > 1).toBe(build === "threaded");
  });

  test(`${build}: both engines agree with a plain enumerator`, async ({ page }) => {
    await open(page, headers);
    for (const problem of PROBLEMS) {
      const counts = await page.evaluate(
        ({ source, n }) =>
          Promise.all(["auto", "ground"].map(async (engine) => (await liftlab.count(source, { n, engine })).count)),
        { source: problem.source, n: problem.n },
      );
      expect(counts, `${problem.source}\nV = ${problem.n}`).toEqual(Array(2).fill(String(enumerate(problem))));
    }
  });

  test(`${build}: sizes whose squares pass 32 bits`, async ({ page }) => {
    await open(page, headers);
    const count = (source, n) => page.evaluate(async ([s, n]) => (await liftlab.count(s, { n })).count, [source, n]);
    expect(await count("E(x,y) -> x = y\n|E| = 2", 65_536)).toBe(String((65_536 * 65_535) / 2));
    expect(await count("E(x,y)\nP(x) | Q(x)", 70_000)).toBe(String(3n ** 70_000n));
  });

  test(`${build}: a busy solver stops without being ended`, async ({ page }) => {
    await open(page, headers);
    const count = await page.evaluate(
      async ([endless, graphs]) => {
        globalThis.ended = 0;
        Worker.prototype.terminate = () => ended++;
        const controller = new AbortController();
        await liftlab
          .count(endless, { signal: controller.signal, onProgress: () => controller.abort() })
          .catch(() => {});
        await new Promise((resolve) => setTimeout(resolve, 1500));
        return (await liftlab.count(graphs, { n: 4 })).count;
      },
      [ENDLESS, GRAPHS],
    );
    expect([count, await page.evaluate("ended")]).toEqual(["64", 0]);
  });

  test(`${build}: a thousand cancelled calls leak no worker and no memory`, async ({ page }) => {
    await page.addInitScript(() => {
      globalThis.Worker = class extends Worker {
        constructor(...args) {
          super(...args);
          this.addEventListener("message", ({ data }) => {
            globalThis.bytes = data.bytes ?? globalThis.bytes;
          });
        }
      };
    });
    await open(page, headers);
    const churn = (rounds) =>
      page.evaluate(
        async ([source, rounds]) => {
          for (let i = 0; i < rounds; i++) {
            await liftlab.count(source, { n: 150 + (i % 50), signal: AbortSignal.timeout(i % 4) }).catch(() => {});
          }
          await liftlab.count(source, { n: 200 });
          return bytes;
        },
        [COLOURED, rounds],
      );
    const before = await churn(100);
    const workers = page.workers().length;
    expect((await churn(1000)) - before).toBeLessThan(8 << 20);
    await expect.poll(() => page.workers().length).toBeLessThanOrEqual(workers);
  });
}

test("the single-threaded build takes over when shared memory is refused", async ({ page }) => {
  const server = await open(page, ISOLATED);
  const refusal = "WebAssembly.Memory = function () { throw new RangeError('no memory') };";
  server.files["worker.js"] = refusal + read("pkg/dist/worker.js");
  const { count, threads } = await page.evaluate((source) => liftlab.count(source, { n: 4 }), GRAPHS);
  expect([count, threads]).toEqual(["64", 1]);
});

test("a page that forbids reading blobs can still count and stop", async ({ page }) => {
  await open(page, { "Content-Security-Policy": "connect-src 'self'" });
  page.removeAllListeners("console");
  const outcomes = await page.evaluate(
    async ([endless, coloured]) => [
      await liftlab.count(endless, { signal: AbortSignal.timeout(500) }).catch((error) => error.name),
      (await liftlab.count(`${coloured}weight E = 2`, { n: 400 })).engine,
    ],
    [ENDLESS, COLOURED],
  );
  expect(outcomes).toEqual(["TimeoutError", "lifted"]);
});
