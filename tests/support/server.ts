// A static host on the loopback interface, as plain as GitHub Pages unless it is told otherwise.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const ISOLATED = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
};

/**
 * Serves `folder` under `prefix`. `files` adds or replaces files, and null there makes one missing;
 * it may be changed while the server runs. `requests` lists the files that were asked for.
 */
export async function serve({ folder = null, prefix = "/", headers = {}, files = {} }) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    const file = pathname.startsWith(prefix) ? pathname.slice(prefix.length) || "index.html" : null;
    requests.push(file);
    const body = file in files ? files[file] : folder && file && (await readFile(join(folder, file)).catch(() => null));
    if (!body) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[extname(file)] ?? "text/plain", ...headers }).end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}${prefix}`,
    files,
    requests,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

/** The production build, in a sub-folder. */
export function serveSite(headers = {}) {
  const common = { "Access-Control-Allow-Origin": "*", "Cache-Control": "max-age=600" };
  return serve({ folder: join(ROOT, "dist"), prefix: "/some/folder/", headers: { ...common, ...headers } });
}

/** An empty page beside the built package, which it can import as `./index.js`. */
export function servePackage(headers = {}) {
  const files = { "index.html": "<!doctype html><title>liftlab</title><link rel=icon href=data:,>" };
  return serve({ folder: join(ROOT, "pkg/dist"), headers, files });
}

/** Headers under which the package picks each of its builds. */
export const BUILDS = { threaded: ISOLATED, single: {} };
