import {
  type Distribution,
  distribution,
  type GroundAtom,
  LiftlabError,
  type Options,
  type Sample,
  sample,
} from "liftlab";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Plot } from "../../figure/Plot";
import { useTask } from "../../state/task";
import { clipped } from "../../text/escape";
import { approximate, plural } from "../../text/numbers";
import { isOperator } from "../../text/symbols";
import { Button, CopyButton, Fold, Scroller, Select } from "../../ui/controls";
import { Outcome } from "../../ui/Outcome";
import type { ViewProps } from "../view";
import { ModelFigure } from "./ModelFigure";
import { OperationTable } from "./OperationTable";
import { toStructure } from "./structure";

const MOST_DRAWN = { elements: 300, atoms: 20_000 };
/** The histogram is a side dish, so it does not get long. */
const HISTOGRAM_SECONDS = 20;
/** Bars lower than this share of the tallest are off the ends of the histogram. */
const VISIBLE = 1e-4;

export function ModelsView({ problem, current }: ViewProps): VNode {
  const { source, options, inspection } = problem;
  const [seed, setSeed] = useState(0);
  const [chosen, setChosen] = useState<string>();
  const names = inspection.predicates
    .filter(({ name, arity }) => arity > 0 && !/^(LEQ|PRED\d*|CIRCULAR_PRED)$/.test(name))
    .toSorted((a, b) => a.arity - b.arity)
    .map(({ name }) => name);
  const asked = names.find((name) => name === chosen);

  const model = useTask(current ? (controls) => sample(source, { ...options, seed, ...controls }) : null, [
    problem,
    seed,
  ]);
  const histogram = useTask(
    current && names.length > 0 && !(model.stale && seed === 0)
      ? (controls) =>
          firstDistribution(source, asked ? [asked] : names, { ...options, timeout: HISTOGRAM_SECONDS, ...controls })
      : null,
    [problem, asked],
  );
  const predicate = asked ?? names.find((name) => name === histogram.value?.predicate) ?? names[0];
  return (
    <>
      <Outcome task={model}>{(value) => <Model sample={value} onAnother={() => setSeed(seed + 1)} />}</Outcome>
      {predicate && model.value && model.status !== "failed" && (
        <>
          <div class="row ruled">
            <Select
              label="The number of true atoms of"
              value={predicate}
              choices={names.map((name) => [name, name])}
              onChange={setChosen}
            />
          </div>
          <Outcome task={histogram}>{(value) => <Histogram {...value} sample={model.value} />}</Outcome>
        </>
      )}
    </>
  );
}

/** For the first of the predicates that has one: the solver refuses those that are hidden. */
function firstDistribution(
  source: string,
  [predicate = "", ...rest]: string[],
  options: Options,
): Promise<Distribution> {
  return distribution(source, { ...options, predicate }).catch((error: unknown) => {
    const isRefused = error instanceof LiftlabError && error.kind === "input";
    return isRefused && rest.length > 0 ? firstDistribution(source, rest, options) : Promise.reject(error);
  });
}

function Model({ sample, onAnother }: { sample: Sample; onAnother(): void }): VNode {
  const { elements, atoms } = sample;
  const structure = useMemo(() => toStructure(sample), [sample]);
  const text = useMemo(() => atoms.map(atomText).join(", "), [sample]);
  const fits = elements.length <= MOST_DRAWN.elements && atoms.length <= MOST_DRAWN.atoms;
  const drawn = fits && elements.length > 0 && atoms.every((atom) => atom.arguments.length <= 2);
  const { properties, relations } = structure;
  const tables = drawn ? structure.operations : [];
  const isTablesAlone = tables.length > 0 && properties.length + relations.length === 0;
  const list = (
    <Scroller label="The true atoms">
      <p class="atoms">{clipped(text.slice(0, 40_000), 20_000) || "No atom is true."}</p>
    </Scroller>
  );
  return (
    <>
      <div class="row">
        <p class="label">A random model, drawn in proportion to its weight</p>
        <span class="spacer" />
        <Button primary onClick={onAnother}>
          Another
        </Button>
        <CopyButton text={text} />
      </div>
      {drawn && !isTablesAlone && <ModelFigure structure={structure} />}
      {tables.map((operation) => (
        <OperationTable key={operation.name} {...{ operation, structure }} />
      ))}
      {drawn ? <Fold title={`Its ${contents(atoms)}`}>{list}</Fold> : list}
    </>
  );
}

function atomText({ predicate, arguments: places, value }: GroundAtom): string {
  const applied = predicate + (places.length > 0 ? `(${places})` : "");
  if (value === undefined) return applied;
  return `${isOperator(predicate) ? places.join(` ${predicate} `) : applied} = ${value}`;
}

/** Such as `3 true atoms and 4 values`. */
function contents(atoms: GroundAtom[]): string {
  const values = atoms.filter(({ value }) => value !== undefined).length;
  const truths = plural(atoms.length - values, "true atom");
  if (values === 0) return truths;
  return values === atoms.length ? plural(values, "value") : `${truths} and ${plural(values, "value")}`;
}

function Histogram({ predicate, probabilities, sample }: Distribution & { sample: Sample | undefined }): VNode {
  const tallest = probabilities.reduce((a, b) => Math.max(a, b), 0);
  const bars = [...probabilities.entries()].filter(([, p]) => p > VISIBLE * tallest);
  const [first, last] = [bars[0]?.[0] ?? 0, bars.at(-1)?.[0] ?? 0];
  if (probabilities.filter((p) => p > 0).length === 1) return <p>In every model, exactly {first} are true.</p>;
  const mean = probabilities.reduce((sum, p, k) => sum + p * k, 0);
  const drawn = sample?.atoms.filter((atom) => atom.predicate === predicate).length;
  const summary = `|${predicate}| has mean ${approximate(String(mean))}, and is most often ${probabilities.indexOf(tallest)}.`;
  return (
    <figure>
      <Plot
        description={`A histogram. ${summary}`}
        height={190}
        x={{ range: [first - 1.5, last + 1.5], kind: "integer", title: `|${clipped(predicate, 40)}|` }}
        y={{ range: [0, tallest], kind: "linear", title: "probability" }}
      >
        {(x, y) =>
          bars.map(([k, p]) => (
            <rect
              key={k}
              class={k === drawn ? "column drawn" : "column"}
              x={x(k - 0.42)}
              y={y(p)}
              width={x(0.84) - x(0)}
              height={y(0) - y(p)}
            >
              <title>{`${k}: ${approximate(String(p))}`}</title>
            </rect>
          ))
        }
      </Plot>
      <figcaption>
        Over all models, {summary} In the model above it is {drawn}.
      </figcaption>
    </figure>
  );
}
