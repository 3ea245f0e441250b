import type { Notation } from "liftlab";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { deferred } from "./deferred";

/** Longer TeX would stall the typing, so it is shown as text. */
const LONGEST_TEX = 3000;

/** The plain text stands until KaTeX has come, or for good if it fails to. */
const useKatex = deferred(async () => (await import("katex")).default);
const PATIENCE_MS = 500;

/** Mathematics that breaks across lines. KaTeX builds nodes, never markup, and is trusted with nothing. */
export function Typeset({ math, large = false }: { math: Notation; large?: boolean }): VNode {
  const ref = useRef<HTMLSpanElement>(null);
  const katex = useKatex(PATIENCE_MS).module;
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
