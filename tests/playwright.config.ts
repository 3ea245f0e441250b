import { defineConfig } from "@playwright/test";
import { chromiumOptions } from "./support/browsers.ts";

// The tests run on what `npm run build` has made.
export default defineConfig({
  outputDir: "../test-results",
  fullyParallel: true,
  workers: 2,
  timeout: 180_000,
  // Generous, because no test here is about speed: that is the benchmark's job.
  expect: { timeout: 30_000 },
  reporter: "list",
  projects: [
    { name: "package", testDir: "package" },
    { name: "browser", testDir: "browser", use: { launchOptions: chromiumOptions(), serviceWorkers: "block" } },
  ],
});
