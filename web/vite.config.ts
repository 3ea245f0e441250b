import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { LICENCES, typefaceLicence } from "./build/licences.ts";
import { offline } from "./build/offline.ts";
import { ISOLATION, mathematics, policy } from "./build/pages.ts";

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Other people's pages and browsers know these scripts by name, so their names carry no hash. */
const SCRIPTS = ["embed", "resize", "sw"];
const PAGES = { index: "index.html", frame: "embed.html", tutorial: "tutorial.html" };

export default defineConfig({
  base: "./",
  appType: "mpa",
  publicDir: path("../www-assets/icons"),
  // The page uses the package as anyone else would: built.
  resolve: { alias: { liftlab: path("../pkg/dist/index.js") } },
  oxc: { jsx: { importSource: "preact" } },
  plugins: [policy(), mathematics(), typefaceLicence(), offline()],
  preview: { headers: ISOLATION },
  css: {
    postcss: {
      plugins: [
        {
          // KaTeX offers each font in three formats, and every browser with WebAssembly SIMD reads the first.
          postcssPlugin: "woff2-only",
          Once(root) {
            root.walkDecls("src", (source) => {
              source.value = source.value.split(",")[0] ?? "";
            });
          },
        },
      ],
    },
  },
  build: {
    outDir: path("../dist"),
    emptyOutDir: true,
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1000,
    license: { fileName: LICENCES },
    // Preloading from a script would add elements to the head of an embedding page.
    modulePreload: {
      polyfill: false,
      resolveDependencies: (_, files, { hostType }) => (hostType === "html" ? files : []),
    },
    rolldownOptions: {
      input: Object.fromEntries([
        ...Object.entries(PAGES).map(([name, file]) => [name, path(file)]),
        ...SCRIPTS.map((name) => [name, path(`src/entry/${name}.ts`)]),
      ]),
      output: { entryFileNames: ({ name }) => (SCRIPTS.includes(name) ? "[name].js" : "assets/[name]-[hash].js") },
    },
  },
});
