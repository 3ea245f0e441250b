import type { Notation } from "liftlab";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Longer TeX would stall the typing, so it is shown as text. */
const LONGEST_TEX = 3000;

let loaded: typeof import("katex").default | undefined;

/** KaTeX and its fonts would compete with the first result, so they wait for it, but not for long. */
const LONGEST_WAIT_MS = 500;

export let noteResult = (): void => {};
const firstResult = new Promise<void>((resolve) => {
  noteResult = resolve;
});

function useKatex(): typeof loaded {
  const [katex, setKatex] = useState(loaded);
  useLayoutEffect(() => {
    if (katex) return;
    Promise.race([firstResult, new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT_MS))])
      .then(() => import("katex"))
      .then((module) => {
        loaded = module.default;
        setKatex(loaded);
      })
      // The plain text stays.
      .catch(() => {});
  }, []);
  return katex;
}

/** Mathematics that breaks across lines. KaTeX builds nodes, never markup, and is trusted with nothing. */
export function Typeset({ math, large = false }: { math: Notation; large?: boolean }): VNode {
  const ref = useRef<HTMLSpanElement>(null);
  const katex = useKatex();
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    element.textContent = math.text;
    if (!katex || math.tex.length > LONGEST_TEX) return;
    try {
      katex.render(large ? `\\displaystyle ${math.tex}` : math.tex, element, { strict: "ignore", trust: false });
    } catch {
      element.textContent = math.text;
    }
  }, [katex, math.tex, math.text, large]);
  return <span class="typeset" ref={ref} />;
}

/** A message from the solver, whose `quoted` parts are code. */
export function Prose({ text }: { text: string }): VNode {
  return <>{text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part))}</>;
}

export function sentence(text: string): string {
  return text
    .replace(/^\p{Ll}(?![\p{L}\d_]*\()(?! [=<>])/u, (first) => first.toUpperCase())
    .replace(/(?<![.?!])$/, ".");
}
