import katex from "katex";
import type { Notation } from "liftlab";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** Longer TeX would stall the typing, so it is shown as text. */
const LONGEST_TEX = 3000;

/** Mathematics that breaks across lines. KaTeX builds nodes, never markup, and is trusted with nothing. */
export function Typeset({ math, large = false }: { math: Notation; large?: boolean }): VNode {
  const ref = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    try {
      if (math.tex.length > LONGEST_TEX) throw new RangeError();
      katex.render(large ? `\\displaystyle ${math.tex}` : math.tex, element, { strict: "ignore", trust: false });
    } catch {
      element.textContent = math.text;
    }
  }, [math.tex, math.text, large]);
  return <span class="typeset" ref={ref} />;
}

export function Tex({ tex }: { tex: string }): VNode {
  return <Typeset math={{ tex, text: tex }} />;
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
