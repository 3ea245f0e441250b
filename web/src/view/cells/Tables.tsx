/** The cell graph without the drawing: for large graphs, for screen readers, and for looking things up. */

import type { CellGraph } from "liftlab";
import type { VNode } from "preact";
import { clipped } from "../../text/escape";
import { Scroller } from "../../ui/controls";
import { type Names, ROLES, tieOf } from "./naming";

/** A browser lays out a table of this side in a moment. */
const MOST_ROWS = 80;

/** Members of a clique come together, so that it shows as a block. */
function inOrder({ cliques }: CellGraph): number[] {
  return cliques.flatMap(({ cells }) => cells);
}

export function Matrix({ graph, names }: { graph: CellGraph; names: Names }): VNode {
  const order = inOrder(graph).slice(0, MOST_ROWS);
  const starts = new Set(graph.cliques.map(({ cells }) => cells[0]));
  return (
    <Scroller label="The matrix of pair weights">
      <table class="data matrix">
        <caption>
          r for each pair of cells{graph.ordered && ", the row's element coming first"}, with s on the diagonal.
          {order.length < graph.cells.length && ` The first ${MOST_ROWS} of ${graph.cells.length} cells; DOT has all.`}
        </caption>
        <tbody>
          <tr>
            {["cell", ...order.map((j) => j + 1)].map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
          {order.map((i) => (
            <tr key={i} class={starts.has(i) ? "starts" : undefined}>
              <th scope="row" title={graph.cells[i]?.literals.join(" ∧ ")}>
                {i + 1}
              </th>
              {order.map((j) => {
                const weight = graph.r[i]?.[j];
                const text = weight ? names.weight(weight) : "";
                return (
                  <td key={j} class={`${tieOf(text)}${i === j ? " diagonal" : ""}`} title={weight?.text}>
                    {clipped(text, 12)}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

export function CellTable({ graph, names }: { graph: CellGraph; names: Names }): VNode {
  return (
    <Scroller label="The cells">
      <table class="data cells">
        <tbody>
          <tr>
            {["cell", "literals", "w", "s", "notes"].map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
          {graph.cliques.flatMap(({ cells, role }) =>
            cells.map((i) => {
              const cell = graph.cells[i];
              if (!cell) return null;
              const clique =
                cells.length > 1 && `in a clique of ${cells.length} with cell ${(cells[0] ?? 0) + 1} first`;
              const notes = [cell.class, ...cell.counters, ROLES[role] && `in ${ROLES[role]}`, clique];
              return (
                <tr key={i}>
                  <th scope="row">{i + 1}</th>
                  <td>{[cell.literals, ...cell.twins].map((literals) => literals.join(" ")).join(", or ")}</td>
                  <td>{names.weight(cell.w)}</td>
                  <td>{names.weight(cell.s)}</td>
                  <td>{notes.filter(Boolean).join("; ")}</td>
                </tr>
              );
            }),
          )}
        </tbody>
      </table>
    </Scroller>
  );
}
