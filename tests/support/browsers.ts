// The machine's own browsers, looked for as `crate/xtask/src/setup.rs` does.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

function find(variable, programs) {
  const folders = process.env.PATH.split(delimiter);
  const paths = programs.flatMap((program) => folders.map((folder) => join(folder, program)));
  return process.env[variable] ?? paths.find(existsSync);
}

export function chromiumOptions() {
  return {
    executablePath: find("CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]),
    args: ["--disable-gpu", "--disable-quic"],
  };
}

export function firefoxPath() {
  return find("FIREFOX", ["firefox-esr", "firefox"]);
}
