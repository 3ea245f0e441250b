import { type Count, count, type Probabilities, query } from "liftlab";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isTooHard } from "../../state/estimate";
import { expectedSeconds, hasQueries, type Problem } from "../../state/problem";
import { useTask } from "../../state/task";
import { approximate, duration, plural, roughDuration, shortened } from "../../text/numbers";
import { Button, Checkbox, CopyButton, download } from "../../ui/controls";
import { Outcome } from "../../ui/Outcome";
import { Prose, sentence } from "../../ui/Typeset";
import { Obstacle, SwitchView, type ViewProps } from "../view";
import { Estimate } from "./Estimate";
import { Network } from "./Network";
import { ProbabilityBars, ProbabilityPlot } from "./Probabilities";

/** Work that is expected to take longer asks first. */
const ASK_FIRST_SECONDS = 60;
/** Digits that are shown in full. */
const MOST_DIGITS = 90;

export function CountView(props: ViewProps): VNode {
  const { problem, current, work, onChange } = props;
  const { source, options, inspection } = problem;
  const { obstacle, plan, format } = inspection;
  const [insisted, setInsisted] = useState<Problem>();
  const [alsoCounted, setAlsoCounted] = useState(false);
  const seconds = expectedSeconds(problem);
  const asked = hasQueries(problem);
  // Queries can be far cheaper than the exact count, for which the estimate is made.
  const waits = plan !== null && seconds > ASK_FIRST_SECONDS && insisted !== problem;
  const queries = current && asked && !(waits && plan.engine === "ground");
  const answers = useTask(queries ? (controls) => query(source, { ...options, ...controls }) : null, [problem]);
  const wantsCount = !asked || alsoCounted || seconds < 0.5;
  const counts = current && wantsCount && !waits;
  const total = useTask(counts ? (controls) => count(source, { ...options, ...controls }) : null, [problem]);

  const remark = plan && seconds > 2 ? `${roughDuration(seconds)} in all` : undefined;
  const hasDomain = format === "fol" || format === "alchemy" || format === "problog";
  const asksFirst = waits && (wantsCount || plan.engine === "ground");
  const isRefused = [answers, total].some(({ status, error }) => status === "failed" && isTooHard(error));
  const isEstimated = inspection.boundable && (asksFirst || isRefused) && answers.status !== "done";
  return (
    <>
      {asked && !(waits && plan.engine === "ground") && (
        <Outcome task={answers}>
          {(value) => (
            <>
              {inspection.network.length > 0 && options.queries?.length === 0 ? (
                <Network {...{ work, onChange }} nodes={inspection.network} marginals={value.probabilities} />
              ) : (
                <ProbabilityBars answers={value} />
              )}
              <Effort effort={value} />
              {inspection.leastN !== null && <ProbabilityPlot problem={problem} current={answers.status === "done"} />}
            </>
          )}
        </Outcome>
      )}
      {asked && work.given.length > 0 && (
        <div class="row">
          <Button onClick={() => onChange({ ...work, given: [] })}>Clear the evidence</Button>
        </div>
      )}
      {asksFirst && (
        <div class="notice spaced">
          <p>An exact answer would take {roughDuration(seconds)}. A smaller problem would be quicker.</p>
          <div class="row">
            <Button onClick={() => setInsisted(problem)}>Count anyway</Button>
          </div>
        </div>
      )}
      {!wantsCount && !asksFirst && <Button onClick={() => setAlsoCounted(true)}>Show the weighted count too</Button>}
      {wantsCount && !waits && !(asked && answers.status === "failed") && (
        <Outcome task={total} remark={remark}>
          {(value) => <Answer value={value} problem={problem} minor={asked} />}
        </Outcome>
      )}
      {isEstimated && <Estimate {...props} />}
      {format === "cnf" && (
        <Checkbox
          checked={work.minimumCardinality}
          onChange={(minimumCardinality) => onChange({ ...work, minimumCardinality })}
        >
          Only the models with the fewest true variables
        </Checkbox>
      )}
      {obstacle && hasDomain && current && (
        <Obstacle problem={problem} obstacle={obstacle}>
          {inspection.boundable && !isEstimated && seconds > 1 && (
            <SwitchView {...props} view="bounds">
              Get bounds instead
            </SwitchView>
          )}
        </Obstacle>
      )}
    </>
  );
}

function Answer({ value, problem, minor }: { value: Count; problem: Problem; minor: boolean }): VNode {
  const { format, unlabelled } = problem.inspection;
  const text = value.count ?? value.decimal;
  const lengths = value.count?.match(/\d+/g)?.map((digits) => digits.length) ?? [];
  const long = lengths.some((length) => length > 9);
  const shown = value.count === null ? approximate(value.decimal, 12) : shortened(value.count, MOST_DIGITS);
  const counted = unlabelled ? "Weighted count up to isomorphism" : "Weighted model count";
  const name = format === "problog" || format === "bif" ? "Probability of the evidence" : counted;
  return (
    <>
      <p class="label">{name}</p>
      <output class="answer" data-size={minor || shown.length > 44 ? "small" : "large"} aria-label={name}>
        {shown.split(/(?<=[,/])/).flatMap((part, i) => [part, <wbr key={i} />])}
      </output>
      <p class="magnitude">
        {value.count === null && "The weights are real numbers; every digit shown is right."}
        {(long || lengths.length > 1) && `≈ ${approximate(value.decimal, 6)}`}
        {long && ` · ${lengths.map((length) => plural(length, "digit")).join(" over ")}`}
      </p>
      <div class="row">
        <CopyButton text={text} />
        <Button onClick={() => download("count.txt", `${text}\n`)}>Download</Button>
      </div>
      {!minor && <Effort effort={value} />}
    </>
  );
}

function Effort({ effort }: { effort: Count | Probabilities }): VNode {
  return (
    <>
      <dl class="facts">
        <div>
          <dt>Engine</dt>
          <dd>{effort.engine}</dd>
        </div>
        <div>
          <dt>Time</dt>
          <dd>{duration(effort.seconds)}</dd>
        </div>
        <div>
          <dt>Threads</dt>
          <dd data-testid="threads">{effort.threads}</dd>
        </div>
      </dl>
      <p class="caption">
        <Prose text={sentence(effort.reason)} />
      </p>
    </>
  );
}
