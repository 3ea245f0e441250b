import { sequence, type Term } from "liftlab";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { extent, Plot, polyline } from "../../figure/Plot";
import { Credit } from "../../oeis/Credit";
import { useEntries } from "../../oeis/entries";
import { type Check, findMatches, type Match, ruleText, searchUrl } from "../../oeis/match";
import { isTooHard } from "../../state/estimate";
import type { Problem } from "../../state/problem";
import { gather, useTask } from "../../state/task";
import { csv } from "../../text/escape";
import { approximate, grouped, log10, plural, shortened } from "../../text/numbers";
import { Button, CopyButton, download, Scroller } from "../../ui/controls";
import { useSettled } from "../../ui/hooks";
import { Outcome } from "../../ui/Outcome";
import type { ViewProps } from "../view";
import { EstimatedTerms } from "./EstimatedTerms";

/** Terms run at least this far whatever the slider says, so that there are enough to recognise. */
const LEAST_LAST = { lifted: 12, ground: 4 };
/** And at most this far: beyond it, one wants a count rather than a table. */
const MOST_LAST = 1000;
/** After so long without a new term, estimates are offered. */
const SLOW_TERM_MS = 2000;

export function SequenceView({ problem, current, hideAnswer }: ViewProps): VNode {
  const { source, options, inspection } = problem;
  const { n, k, usesK, leastN, obstacle } = inspection;
  const least = (leastN ?? 0) + LEAST_LAST[obstacle ? "ground" : "lifted"];
  const to = Math.max(Math.min(n ?? 0, MOST_LAST), least);
  const task = useTask<Term[]>(
    current && leastN !== null
      ? (controls, publish) => gather(sequence(source, { ...options, n: undefined, to, ...controls }), publish)
      : null,
    [problem],
  );
  const next = ((task.stale ? undefined : task.value?.at(-1)?.n) ?? (leastN ?? 0) - 1) + 1;
  const isSlow = useSettled(`${task.status} ${next}`, SLOW_TERM_MS) && task.status === "running";
  const [estimated, setEstimated] = useState<Problem>();
  if (leastN === null) return <p class="notice">This problem has no domain size to vary, and so no sequence.</p>;

  const isStuck = isSlow || task.status === "stopped" || isTooHard(task.error);
  const mayEstimate = inspection.boundable && !hideAnswer && isStuck && next <= to;
  const estimate = (): void => {
    task.stop();
    setEstimated(problem);
  };
  return (
    <>
      {mayEstimate &&
        (estimated === problem && !isSlow ? (
          <EstimatedTerms {...{ problem, current, to }} from={next} />
        ) : (
          <div class="notice">
            <p>From n = {next} on, exact terms are slow or out of reach.</p>
            <Button onClick={estimate}>Estimate the remaining terms</Button>
          </div>
        ))}
      <Outcome task={task} remark={`up to n = ${to}`}>
        {(terms) => <Terms all={terms} k={usesK ? k : null} hidden={hideAnswer} complete={task.status !== "running"} />}
      </Outcome>
    </>
  );
}

const exactly = (term: Term): string => term.count ?? term.decimal;

interface TermsProps {
  all: Term[];
  /** The value at which k is held, if the text uses it. */
  k: number | null;
  hidden: boolean;
  complete: boolean;
}

function Terms({ all, k, hidden, complete }: TermsProps): VNode {
  const [revealed, setRevealed] = useState({ of: all, count: 0 });
  const count = hidden ? Math.min(all.length, revealed.of === all ? revealed.count : 0) : all.length;
  const terms = all.slice(0, count);
  const next = all[count];
  const entries = useEntries();
  const matches = useMemo(() => findMatches(terms, entries ?? []), [all, Math.min(count, 200), entries]);
  const best = matches[0];
  const integral = terms.every((term) => term.count !== null && !term.count.includes("/"));

  return (
    <>
      {hidden && (
        <div class="row">
          <Button primary disabled={!next} onClick={() => setRevealed({ of: all, count: count + 1 })}>
            Show the next term
          </Button>
          <Button disabled={!next} onClick={() => setRevealed({ of: all, count: Number.POSITIVE_INFINITY })}>
            Show all
          </Button>
        </div>
      )}
      {best ? (
        <Found matches={matches} best={best} />
      ) : (
        !next && complete && entries !== undefined && <NotFound terms={terms} />
      )}
      <div class="sequence-view">
        <Scroller label="The terms">
          <table class="data terms">
            <thead>
              <tr>
                <th scope="col">n</th>
                <th scope="col">{k === null ? "count" : `count at k = ${k}`}</th>
                {best && <th scope="col">{best.entry.id}</th>}
              </tr>
            </thead>
            <tbody>
              {terms.map((term) => (
                <tr key={term.n}>
                  <th scope="row">{term.n}</th>
                  <td>{term.count === null ? approximate(term.decimal, 12) : shortened(term.count, 27)}</td>
                  {best && <Verdict check={best.checks.get(term.n)} multiplied={best.rule.factorial} />}
                </tr>
              ))}
              {next && (
                <tr>
                  <th scope="row">{next.n}</th>
                  <td>?</td>
                </tr>
              )}
            </tbody>
          </table>
        </Scroller>
        {terms.length > 1 && <Growth terms={terms} last={all.at(-1)?.n ?? 0} />}
      </div>
      {terms.length > 0 && (
        <div class="row">
          <CopyButton text={terms.map(exactly).join(", ")}>Copy the terms</CopyButton>
          {integral && (
            <Button onClick={() => download("b-file.txt", terms.map((term) => `${term.n} ${term.count}\n`).join(""))}>
              b-file
            </Button>
          )}
          <Button
            onClick={() =>
              download("sequence.csv", csv([["n", "count"], ...terms.map((term) => [String(term.n), exactly(term)])]))
            }
          >
            CSV
          </Button>
        </div>
      )}
      {best && <Credit />}
    </>
  );
}

function EntryLink({ match: { entry } }: { match: Match }): VNode {
  return (
    <a href={`https://oeis.org/${entry.id}`} target="_blank" rel="noopener">
      {entry.id}
    </a>
  );
}

function Found({ matches, best }: { matches: Match[]; best: Match }): VNode {
  const differing = best.checks.size - best.agreed;
  return (
    <div class="match" role="status">
      <p class="match-title">
        <EntryLink match={best} /> {best.entry.title}
      </p>
      <p class="caption">
        The count is {ruleText(best.rule)}. {plural(best.agreed, "term agrees", "terms agree")}
        {differing > 0 ? `; ${plural(differing, "early one differs", "early ones differ")}.` : "."}
        {matches.slice(1, 3).map((match) => (
          <span key={match.entry.id}>
            {" "}
            Also {ruleText(match.rule)} in <EntryLink match={match} />.
          </span>
        ))}
      </p>
    </div>
  );
}

function NotFound({ terms }: { terms: Term[] }): VNode {
  const url = searchUrl(terms);
  return (
    <p class="match caption">
      No bundled OEIS entry matches these terms.{" "}
      {url && (
        <a href={url} target="_blank" rel="noopener">
          Search the OEIS
        </a>
      )}
    </p>
  );
}

function Verdict({ check, multiplied }: { check: Check | undefined; multiplied: boolean }): VNode {
  if (!check) return <td />;
  const told = multiplied || !check.agrees ? ` = ${shortened(check.term, 12)}` : "";
  return (
    <td class="verdict" data-agrees={check.agrees}>
      <span role="img" aria-label={check.agrees ? "agrees with" : "differs from"}>
        {check.agrees ? "✓" : "≠"}
      </span>{" "}
      a({check.index}){told}
    </td>
  );
}

function Growth({ terms, last }: { terms: Term[]; last: number }): VNode {
  const points = terms.map(({ n, decimal }) => [n, log10(decimal)] as const).filter(([, y]) => Number.isFinite(y));
  const first = terms[0]?.n ?? 0;
  const signed = terms.some(({ decimal }) => decimal.startsWith("-"));
  return (
    <Plot
      description={`The terms from n = ${first} to ${grouped(terms.at(-1)?.n ?? 0)} on a logarithmic scale, zeros left out.`}
      x={{ range: [first, last], kind: "integer", title: "domain size n" }}
      y={{
        range: extent(
          points.map(([, y]) => y),
          1,
        ),
        kind: "log",
        title: `${signed ? "|count|" : "count"} (log scale)`,
      }}
    >
      {(x, y) => (
        <g class="series series-0">
          <path d={polyline(points.map(([n, value]) => [x(n), y(value)]))} />
          {points.length <= 60 && points.map(([n, value]) => <circle key={n} cx={x(n)} cy={y(value)} r="2.8" />)}
        </g>
      )}
    </Plot>
  );
}
