/** The inside of `<liftlab-playground>`, in its shadow root. */

import { decode } from "liftlab";
import { render } from "preact";
import { Embedded } from "../playground/Embedded";
import { toWork, type Work } from "../state/work";
import css from "../style/playground.css?inline";
import { dedent } from "../text/escape";

const sheet = new CSSStyleSheet();
sheet.replaceSync(css);

// A shadow root cannot declare typefaces, so they alone go to the host page, under names of our own.
const typefaces = new CSSStyleSheet();
for (const rule of sheet.cssRules) if (rule instanceof CSSFontFaceRule) typefaces.insertRule(rule.cssText);
document.adoptedStyleSheets = [...document.adoptedStyleSheets, typefaces];

/** The latest drawing of each element, so that a slow `src` cannot overtake a later one. */
const drawings = new WeakMap<HTMLElement, object>();

async function readSource(element: HTMLElement): Promise<string> {
  const src = element.getAttribute("src");
  if (src === null) return dedent(element.textContent ?? "");
  const response = await fetch(src);
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  return decode(new Uint8Array(await response.arrayBuffer()));
}

async function readWork(element: HTMLElement): Promise<Work> {
  const lines = (name: string): string[] => (element.getAttribute(name) ?? "").split("\n").map((line) => line.trim());
  return toWork({
    source: await readSource(element),
    n: element.getAttribute("n"),
    k: element.getAttribute("k"),
    view: element.getAttribute("view"),
    format: element.getAttribute("format"),
    evidence: element.getAttribute("evidence"),
    queries: lines("queries"),
    given: lines("given"),
    minimumCardinality: element.hasAttribute("minimum-cardinality"),
  });
}

export async function draw(element: HTMLElement, root: ShadowRoot, home: string): Promise<void> {
  const drawing = {};
  drawings.set(element, drawing);
  if (!element.isConnected) return render(null, root);
  const view = await readWork(element).then(
    (original) => (
      <Embedded
        {...{ original, home }}
        readonly={element.hasAttribute("readonly")}
        hideAnswer={element.hasAttribute("hide-answer")}
        theme={element.getAttribute("theme")}
      />
    ),
    (error: Error) => (
      <p class="liftlab notice warning" role="alert">
        {element.getAttribute("src")} could not be read: {error.message}.
      </p>
    ),
  );
  if (drawings.get(element) !== drawing) return;
  if (!root.adoptedStyleSheets.includes(sheet)) {
    root.replaceChildren();
    root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  }
  render(view, root);
}
