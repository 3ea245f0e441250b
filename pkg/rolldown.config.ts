import { defineConfig } from "rolldown";

/** Two files that import nothing, so that they work from a script tag and survive any bundler. */
export default defineConfig([
  { input: "pkg/src/index.ts", output: { file: "pkg/dist/index.js" } },
  { input: "pkg/src/worker/main.ts", output: { file: "pkg/dist/worker.js", minify: true } },
]);
