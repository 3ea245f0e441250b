import { type CellGraph, type CellGraphs, cellGraph, type Inspection } from "liftlab";
import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { standaloneSvg } from "../../figure/export";
import { useTypeface } from "../../figure/measure";
import { useTask } from "../../state/task";
import { fromLog10, grouped, plural } from "../../text/numbers";
import { Button, download, Fold, Scroller, Select } from "../../ui/controls";
import { useWidth } from "../../ui/hooks";
import { Outcome } from "../../ui/Outcome";
import { Prose, Typeset } from "../../ui/Typeset";
import { Obstacle, SwitchView, type ViewProps } from "../view";
import { GraphFigure } from "./GraphFigure";
import { Legend } from "./Legend";
import { layOut, MOST_NODES, MOST_ROOMY_NODES, nodeCount } from "./layout";
import { addedPredicates, nameGraph } from "./naming";
import { CellTable, Matrix } from "./Tables";

const NONE: ReadonlySet<number> = new Set();

export function CellsView(props: ViewProps): VNode {
  const { problem, current } = props;
  const { source, options, inspection } = problem;
  const runs = current && !inspection.obstacle;
  const task = useTask(runs ? (controls) => cellGraph(source, { ...options, ...controls }) : null, [problem]);
  if (inspection.obstacle) {
    return (
      <Obstacle problem={problem} obstacle={inspection.obstacle}>
        <p>Only a sentence that can be lifted has a cell graph.</p>
        <SwitchView {...props} view="count">
          Count it by grounding
        </SwitchView>
      </Obstacle>
    );
  }
  return <Outcome task={task}>{(value) => <Graphs {...value} inspection={inspection} />}</Outcome>;
}

function Graphs({ graphs, omitted, inspection }: CellGraphs & { inspection: Inspection }): VNode {
  const [chosen, setChosen] = useState<number>();
  const sizes = graphs.map(({ cells }) => cells.length);
  const index = chosen !== undefined && chosen < graphs.length ? chosen : sizes.indexOf(Math.max(...sizes));
  const graph = graphs[index];
  if (!graph) return <p class="notice">The sentence has no model, so there is nothing to sum over.</p>;
  return (
    <>
      {graphs.length > 1 && (
        <div class="row">
          <Select
            label={`${plural(graphs.length + omitted, "graph")}${omitted ? `, ${omitted} of them not shown` : ""}`}
            value={index}
            choices={graphs.map(({ title }, i) => [i, title || `Graph ${i + 1}`])}
            onChange={setChosen}
          />
        </div>
      )}
      {graph.cells.length === 0 ? (
        <p class="notice">No cell is valid: not even one element can satisfy this.</p>
      ) : (
        <Graph key={JSON.stringify(graph.cliques)} graph={graph} inspection={inspection} />
      )}
    </>
  );
}

function Graph({ graph, inspection: { n, predicates } }: { graph: CellGraph; inspection: Inspection }): VNode {
  const [open, setOpen] = useState(NONE);
  const [ref, width] = useWidth<HTMLDivElement>();
  const svg = useRef<SVGSVGElement>(null);
  const typeface = useTypeface();
  const drawn = nodeCount(graph, open) <= MOST_NODES;
  const names = useMemo(() => nameGraph(graph, drawn), [graph, drawn]);
  const layout = useMemo(() => drawn && layOut(graph, names, open, width), [names, open, width, typeface]);
  const cliques = graph.cliques.flatMap(({ cells }, clique) => (cells.length > 1 ? clique : []));
  const toggle = (clique: number): void =>
    setOpen(new Set(cliques.filter((each) => open.has(each) !== (each === clique))));
  const crowded = nodeCount(graph, open) > MOST_ROOMY_NODES;
  const noun = cliques.length > 1 ? "cliques" : "clique";

  return (
    <div class="cells-view">
      <div>
        <div class="row">
          <p class="label">
            {plural(graph.cells.length, "cell")}
            {cliques.length > 0 && `, ${plural(cliques.length, "symmetric clique")}`}
          </p>
          <span class="spacer" />
          {cliques.length > 0 && graph.cliques.length <= MOST_NODES && (
            <Button primary onClick={() => setOpen(open.size > 0 ? NONE : new Set(cliques))}>
              {open.size > 0 ? `Collapse the ${noun}` : `Open the ${noun}`}
            </Button>
          )}
          {drawn && (
            <Button
              onClick={async () =>
                svg.current && download("cell-graph.svg", await standaloneSvg(svg.current), "image/svg+xml")
              }
            >
              SVG
            </Button>
          )}
          <Button onClick={() => download("cell-graph.dot", graph.dot)}>DOT</Button>
        </div>
        <div class="figure" ref={ref}>
          {layout ? (
            <figure>
              <Scroller label="The cell graph">
                <GraphFigure {...{ graph, names, layout, open, svg }} onToggle={toggle} />
              </Scroller>
              <Legend {...{ graph, names, layout }} added={addedPredicates(graph, predicates)} />
              {crowded && <Matrix graph={graph} names={names} />}
            </figure>
          ) : (
            <Matrix graph={graph} names={names} />
          )}
        </div>
      </div>
      <div>
        <p class="label">The sum</p>
        <Scroller label="The sum over the cell graph">
          <p class="display">
            <Typeset large math={graph.sum} />
          </p>
        </Scroller>
        <p class="caption">
          <Prose text={graph.method} />
        </p>
        <Savings savings={graph.savings} n={n} />
        <Fold title="Every cell and weight, as tables">
          <CellTable graph={graph} names={names} />
          {drawn && !crowded && <Matrix graph={graph} names={names} />}
        </Fold>
      </div>
    </div>
  );
}

function Savings({ savings, n }: Pick<CellGraph, "savings"> & { n: number | null }): VNode | null {
  if (savings.length === 0) return null;
  const most = Math.max(1, ...savings.map(({ log10 }) => log10));
  return (
    <table class="bars">
      <caption class="label">
        Terms to add up
        {n !== null && (
          <>
            {" "}
            at <i>n</i> = {grouped(n)}
          </>
        )}{" "}
        (log scale)
      </caption>
      <tbody>
        {savings.map(({ name, log10 }) => (
          <tr key={name}>
            <th scope="row">{name}</th>
            <td class="bar-cell">
              <span class="bar plain">
                <span style={{ width: `${(100 * Math.max(0, log10)) / most}%` }} />
              </span>
            </td>
            <td>{log10 < 7 ? grouped(Math.round(10 ** log10)) : fromLog10(log10, 2)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
