import katex from "katex";
import type { Plugin } from "vite";

/** Nothing inline, nothing evaluated, no other host. `blob:` is how a solver without shared memory is stopped. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "connect-src 'self' blob:",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "cross-origin",
  "Access-Control-Allow-Origin": "*",
};

/** Gives every page the content security policy, and writes the headers for hosts that read `_headers`. */
export function policy(): Plugin {
  return {
    name: "liftlab:policy",
    transformIndexHtml: (html) =>
      html.replace(/<meta charset.*>/, `$&\n    <meta http-equiv="Content-Security-Policy" content="${POLICY}">`),
    generateBundle() {
      const headers = Object.entries(ISOLATION).map(([name, value]) => `  ${name}: ${value}\n`);
      this.emitFile({ type: "asset", fileName: "_headers", source: `/*\n${headers.join("")}` });
    },
  };
}

/** Typesets `\(…\)` and `\[…\]` in the tutorial. MathML needs no script and no inline style. */
export function mathematics(): Plugin {
  return {
    name: "liftlab:mathematics",
    transformIndexHtml: (html) =>
      html.replace(/\\\((.+?)\\\)|\\\[(.+?)\\\]/gs, (_, inline?: string, display?: string) =>
        katex.renderToString(inline ?? display ?? "", { output: "mathml", displayMode: !inline, throwOnError: true }),
      ),
  };
}
