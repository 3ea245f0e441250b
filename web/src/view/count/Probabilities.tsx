import { type Probabilities, query } from "liftlab";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { extent, Plot, polyline } from "../../figure/Plot";
import type { Problem } from "../../state/problem";
import { useTask } from "../../state/task";
import { approximate, grouped } from "../../text/numbers";
import { Button, Fold, Scroller } from "../../ui/controls";

const BARS_AT_ONCE = 40;
const MOST_CURVES = 4;
const MOST_POINTS = 24;
/** The plot is a side dish: it gets this long, and ends where the time runs out. */
const PLOT_SECONDS = 4;

export function ProbabilityBars({ answers }: { answers: Probabilities }): VNode {
  const [most, setMost] = useState(BARS_AT_ONCE);
  const rows = Object.entries(answers.probabilities);
  return (
    <>
      <table class="bars">
        <caption class="label">Probabilities</caption>
        <tbody>
          {rows.slice(0, most).map(([name, probability]) => (
            <tr key={name}>
              <th scope="row">
                <code>{name}</code>
              </th>
              <td class="bar-cell">
                <span class="bar">
                  <span style={{ width: `${100 * probability}%` }} />
                </span>
              </td>
              <td title={answers.decimals[name]}>{approximate(answers.decimals[name] ?? String(probability), 6)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length === 0 && <p class="caption">No instance of the queries can be derived.</p>}
      {rows.length > most && <Button onClick={() => setMost(4 * most)}>Show more of the {grouped(rows.length)}</Button>}
    </>
  );
}

interface Column {
  n: number;
  probabilities: Record<string, number>;
}

/** Sizes at which there is no answer, such as those without a model, are left out. */
async function sweep(
  problem: Problem,
  sizes: number[],
  signal: AbortSignal,
  publish: (columns: Column[]) => void,
): Promise<Column[]> {
  const columns: Column[] = [];
  const deadline = performance.now() + 1000 * PLOT_SECONDS;
  for (const n of sizes) {
    const timeout = (deadline - performance.now()) / 1000;
    if (timeout <= 0) break;
    const answers = await query(problem.source, { ...problem.options, n, timeout, signal }).catch(() => null);
    signal.throwIfAborted();
    if (answers) columns.push({ n, probabilities: answers.probabilities });
    publish(columns);
  }
  return columns;
}

export function ProbabilityPlot({ problem, current }: { problem: Problem; current: boolean }): VNode | null {
  const { n, leastN, obstacle } = problem.inspection;
  const first = Math.max(1, leastN ?? 0);
  const last = Math.max(n ?? 0, obstacle ? first : first + 11);
  const spread = Array.from({ length: MOST_POINTS }, (_, i) => first + ((last - first) * i) / (MOST_POINTS - 1));
  const sizes = [...new Set(spread.map(Math.round))];
  const task = useTask<Column[]>(current ? ({ signal }, publish) => sweep(problem, sizes, signal, publish) : null, [
    problem,
  ]);
  const columns = task.value ?? [];
  if (columns.length < 2) return null;

  const names = Object.keys(columns.at(-1)?.probabilities ?? {}).slice(0, MOST_CURVES);
  const curves = names.map((name) =>
    columns.flatMap(({ n, probabilities: { [name]: p } }) => (p === undefined ? [] : [[n, p] as const])),
  );
  const [low, high] = extent(
    curves.flat().map(([, p]) => p),
    0.1,
  );
  return (
    <figure class="result" data-stale={task.stale}>
      <Plot
        description={`The probability of ${names.join(", ")} against n. The table below has the values.`}
        x={{ range: [first, Math.max(last, columns.at(-1)?.n ?? 0)], kind: "integer", title: "domain size n" }}
        y={{ range: [Math.max(0, low), Math.min(1, high)], kind: "linear", title: "probability" }}
      >
        {(x, y) =>
          curves.map((curve, i) => (
            <g key={i} class={`series series-${i}`}>
              <path d={polyline(curve.map(([n, p]) => [x(n), y(p)]))} />
              {curve.map(([size, p]) => (
                <circle key={size} cx={x(size)} cy={y(p)} r={size === n ? 4.5 : 2} />
              ))}
            </g>
          ))
        }
      </Plot>
      <ul class="legend">
        {names.map((name, i) => (
          <li key={name}>
            <svg class={`series series-${i}`} viewBox="0 0 28 14" aria-hidden="true">
              <path d="M0 7H28" />
            </svg>
            <code>{name}</code>
          </li>
        ))}
      </ul>
      <Fold title="The plot as a table">
        <Scroller label="Probabilities against n">
          <table class="data">
            <tbody>
              <tr>
                {["n", ...names].map((name) => (
                  <th key={name} scope="col">
                    {name}
                  </th>
                ))}
              </tr>
              {columns.map(({ n, probabilities }) => (
                <tr key={n}>
                  <th scope="row">{n}</th>
                  {names.map((name) => (
                    <td key={name}>{probabilities[name]?.toPrecision(6)}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </Scroller>
      </Fold>
    </figure>
  );
}
