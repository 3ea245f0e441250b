import type { VNode } from "preact";

/** SVG text in which `10^-3` and `e^(1/2)` have their exponents raised. */
export function Raised({ text }: { text: string }): VNode {
  const parts = text.split(/\^([-−]?[\d.]+|\([^()]*\))/);
  return (
    <>
      {parts.map((part, i) =>
        i % 2 ? (
          <tspan key={i} dy="-0.5em" font-size="76%">
            {part.replace(/^\(|\)$/g, "").replace("-", "−")}
          </tspan>
        ) : (
          <tspan key={i} dy={i > 0 ? "0.38em" : undefined}>
            {part}
          </tspan>
        ),
      )}
    </>
  );
}
