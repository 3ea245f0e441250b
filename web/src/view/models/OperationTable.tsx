import type { VNode } from "preact";
import { Scroller } from "../../ui/controls";
import type { Operation, Structure } from "./structure";

/** A function of two arguments: the first picks the row, and the second the column. */
export function OperationTable({ operation, structure }: { operation: Operation; structure: Structure }): VNode {
  const { elements, sorts, chosen } = structure;
  const rows = [...operation.values];
  const columns = [...(rows[0]?.[1].keys() ?? [])];
  // Across sorts, a number alone would not say which element it is.
  const text = (i: number): string | undefined => elements[i]?.[sorts.length > 1 ? "name" : "label"];
  const mark = (i: number): string | undefined => (chosen.some(({ element }) => element === i) ? "chosen" : undefined);
  return (
    <Scroller label={`The table of ${operation.name}`}>
      <table class="data operation">
        {chosen.length > 0 && (
          <caption>Marked: {chosen.map(({ name, element }) => `${name} = ${text(element)}`).join(", ")}</caption>
        )}
        <thead>
          <tr>
            <th scope="col">{operation.name}</th>
            {columns.map((column) => (
              <th key={column} scope="col" class={mark(column)}>
                {text(column)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([row, values]) => (
            <tr key={row}>
              <th scope="row" class={mark(row)}>
                {text(row)}
              </th>
              {[...values].map(([column, value]) => (
                <td key={column} class={mark(value)}>
                  {text(value)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
