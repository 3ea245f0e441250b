import type { CellGraph } from "liftlab";
import type { ComponentChildren, VNode } from "preact";
import { Typeset } from "../../ui/Typeset";
import type { Layout } from "./layout";
import { type Names, pair, type Tie } from "./naming";

interface Props {
  graph: CellGraph;
  names: Names;
  layout: Layout;
  /** The predicates that the text does not have. */
  added: string[];
}

/** Explains the marks that this figure uses, and no others. */
export function Legend({ graph, names, added, layout: { edges, nodes, usual } }: Props): VNode {
  const inner = nodes.flatMap(({ cells: [i, j] }) => (j === undefined ? [] : pair(graph, names, i, j)));
  const ties = new Set([...edges, ...inner].map(({ tie }) => tie));
  const roles = new Set(graph.cliques.map(({ role }) => role));
  const unlabelled = edges.some(({ tie, label }) => tie === "other" && !label);
  const solid = unlabelled ? "r as in the matrix" : "r as labelled";
  const edge = (tie: Tie, meaning: string): VNode | false =>
    ties.has(tie) && (
      <Key meaning={meaning}>
        <line class={`edge ${tie}`} x2="28" y1="7" y2="7" />
      </Key>
    );
  const disc = (role: "i1" | "i2", meaning: string): VNode | false =>
    roles.has(role) && (
      <Key meaning={meaning}>
        <g class={`cell ${role}`}>
          <circle cx="14" cy="7" r="6.5" />
          {role === "i2" && <circle class="inner" cx="14" cy="7" r="4" />}
        </g>
      </Key>
    );
  return (
    <>
      <ul class="legend">
        {edge("zero", "r = 0: never together")}
        {edge("one", "r = 1: no interaction")}
        {edge("other", solid)}
        {usual && <li>no line: r = {usual}</li>}
        {disc("i1", "I₁: summed in closed form")}
        {disc("i2", "I₂: summed by a recursion")}
      </ul>
      <figcaption>
        A node is a <em>cell</em>: one way for a single element <i>x</i> to be. It weighs <i>w</i>; a pair of elements
        weighs <i>s</i> within a cell and <i>r</i> across two.
        {graph.cliques.some(({ cells }) => cells.length > 1) &&
          " Cells that look alike from outside form a symmetric clique, and are summed as one node."}
        {graph.ordered && " In a ⇄ b, the weight is a when the lower-numbered cell's element comes first in the order."}
        {names.shared.length > 0 && ` In every cell: ${names.shared.join(", ")}.`}
        {added.length > 0 &&
          ` The solver added ${added.slice(0, 8).join(", ")} in rewriting the text; Steps shows why.`}
        {names.trueOnly && " False atoms are not listed."}
      </figcaption>
      {names.abbreviations.length > 0 && (
        <ul class="legend abbreviations">
          {names.abbreviations.slice(0, 60).map(([letter, weight]) => (
            <li key={letter}>
              <span>
                {letter} = <Typeset math={weight} />
              </span>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}

function Key({ meaning, children }: { meaning: string; children: ComponentChildren }): VNode {
  return (
    <li>
      <svg viewBox="0 0 28 14" aria-hidden="true">
        {children}
      </svg>
      {meaning}
    </li>
  );
}
