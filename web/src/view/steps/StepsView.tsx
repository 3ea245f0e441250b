import { convert, type Encoding, type Notation, type Step, steps } from "liftlab";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useTask } from "../../state/task";
import { Button, download, Scroller, Select } from "../../ui/controls";
import { Activity, Outcome, Refusal } from "../../ui/Outcome";
import { Prose, Typeset } from "../../ui/Typeset";
import type { ViewProps } from "../view";

const ENCODINGS: [Encoding, string][] = [
  ["d02", "Darwiche 2002"],
  ["sbk05", "Sang, Beame and Kautz 2005"],
  ["cd05", "Chavira and Darwiche 2005"],
  ["cd06", "Chavira and Darwiche 2006"],
  ["bklm16", "Bart and others 2016"],
];

export function StepsView({ problem, current }: ViewProps): VNode {
  const { source, options, inspection } = problem;
  const [encoding, setEncoding] = useState<Encoding>("d02");
  const task = useTask(current ? (controls) => steps(source, { ...options, encoding, ...controls }) : null, [
    problem,
    encoding,
  ]);
  return (
    <Outcome task={task}>
      {(list) => (
        <>
          {inspection.format === "bif" && (
            <Select label="Encoding" value={encoding} choices={ENCODINGS} onChange={setEncoding} />
          )}
          <ol class="steps">
            {list.map((step, i) => (
              <StepItem key={i} step={step} />
            ))}
          </ol>
          {list.length === 0 && <p class="caption">This is counted just as it is written.</p>}
          {inspection.format !== "pbp" && !inspection.unlabelled && (
            <Conversions key={task.value} problem={problem} encoding={encoding} />
          )}
        </>
      )}
    </Outcome>
  );
}

function StepItem({ step: { title, explanation, lines } }: { step: Step }): VNode {
  const formulas = (list: Notation[]): VNode[] =>
    list.map((math, i) => (
      <p key={i}>
        <Typeset math={math} />
      </p>
    ));
  return (
    <li>
      <p class="step-title">{title}</p>
      <p class="caption">
        <Prose text={explanation} />
      </p>
      {lines.length > 0 && (
        <Scroller label={title}>
          {lines.map(({ before, after }, i) => (
            <div key={i} class={before.length > 0 ? "rewrite" : "listing"}>
              {before.length > 0 && <div>{formulas(before)}</div>}
              {before.length > 0 && (
                <span class="becomes" role="img" aria-label="becomes">
                  ⇝
                </span>
              )}
              <div>{after.length > 0 ? formulas(after) : <p class="caption">nothing</p>}</div>
            </div>
          ))}
        </Scroller>
      )}
    </li>
  );
}

/** The problem as a file for other model counters. */
function Conversions({ problem, encoding }: Pick<ViewProps, "problem"> & { encoding: Encoding }): VNode {
  const { source, options, inspection } = problem;
  const [request, setRequest] = useState<{ target: "cnf" | "pbp" }>();
  const task = useTask(
    request
      ? async (controls) =>
          download(
            `problem.${request.target}`,
            await convert(source, { ...options, encoding, ...request, ...controls }),
          )
      : null,
    [request],
  );
  return (
    <>
      <div class="row">
        {inspection.format !== "cnf" && <Button onClick={() => setRequest({ target: "cnf" })}>Download as CNF</Button>}
        <Button onClick={() => setRequest({ target: "pbp" })}>Download as PBP</Button>
      </div>
      <Activity task={task} />
      {task.status === "failed" && <Refusal task={task} />}
    </>
  );
}
