/** The HTML that an author pastes into a post. */

import type { Modes } from "../playground/Embedded";
import type { Work } from "../state/work";
import { htmlAttribute, htmlText } from "../text/escape";

/** Each setting that is not the default: true for a bare attribute. */
type Settings = Record<string, string | number | boolean | null>;

function attributes(settings: Settings): string {
  const set = Object.entries(settings).filter(([, value]) => value || value === 0);
  return set
    .map(([name, value]) => (value === true ? ` ${name}` : ` ${name}=${htmlAttribute(String(value))}`))
    .join("");
}

function modeSettings({ theme, readonly, hideAnswer }: Modes): Settings {
  return { theme, readonly, "hide-answer": hideAnswer };
}

export function elementSnippet(home: string, work: Work, modes: Modes): string {
  const settings = attributes({
    n: work.n,
    k: work.k,
    view: work.view,
    format: work.format,
    evidence: work.evidence,
    queries: work.queries.join("\n"),
    given: work.given.join("\n"),
    "minimum-cardinality": work.minimumCardinality,
    ...modeSettings(modes),
  });
  // Markdown ends a block of HTML at a blank line, so those are written as entities.
  const text = htmlText(work.source.trimEnd()).replace(/\n(?=[ \t]*\n)/g, "&#10;");
  return [
    `<script type="module" src=${htmlAttribute(`${home}embed.js`)}></script>`,
    `<liftlab-playground${settings}>`,
    text,
    "</liftlab-playground>",
  ].join("\n");
}

export function frameSnippet(home: string, fragment: string, modes: Modes): string {
  const flags = Object.entries(modeSettings(modes))
    .filter(([, value]) => value)
    .map(([name, value]) => (value === true ? `&${name}` : `&${name}=${value}`));
  const settings = attributes({
    src: `${home}embed.html${fragment}${flags.join("")}`,
    title: "liftlab playground",
    loading: "lazy",
    width: "100%",
    height: 600,
    frameborder: 0,
    allow: "clipboard-write",
  });
  return `<iframe${settings}></iframe>\n<script async src=${htmlAttribute(`${home}resize.js`)}></script>`;
}
