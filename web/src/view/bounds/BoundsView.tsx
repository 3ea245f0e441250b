import { type Bounds, bounds, count, type Options, query } from "liftlab";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { expectedSeconds, queriesOf } from "../../state/problem";
import { gather, useTask } from "../../state/task";
import { clipped } from "../../text/escape";
import { IntegerInput, Select } from "../../ui/controls";
import { Outcome } from "../../ui/Outcome";
import { SwitchView, type ViewProps } from "../view";
import { Run } from "./Run";

type Settings = Required<Pick<Options, "oracle" | "tolerance" | "delta" | "seed" | "split">>;

const DEFAULTS: Settings = { oracle: "auto", tolerance: 0.2, delta: 0.05, seed: 0, split: "best" };
/** The exact value is drawn where it costs no more than this. */
const EXACT_SECONDS = 2;

export function BoundsView(props: ViewProps): VNode {
  const { problem, current } = props;
  const { source, options, inspection } = problem;
  const [changes, setChanges] = useState<Partial<Settings>>({});
  // Where an exact oracle is at hand, a tighter band costs next to nothing.
  const settings = { ...DEFAULTS, ...(inspection.obstacle ? {} : { tolerance: 0.01 }), ...changes };
  const [chosen, setChosen] = useState<string | null>();
  const queries = queriesOf(problem);
  const asked = chosen === null ? null : (queries.find((each) => each === chosen) ?? queries[0] ?? null);
  const aimed = { ...options, queries: asked === null ? [] : [asked] };

  const run = useTask<Bounds[]>(
    current ? (controls, publish) => gather(bounds(source, { ...aimed, ...settings, ...controls }), publish) : null,
    [problem, changes, asked],
  );
  // It starts after the run has, so that the first interval never waits for it.
  const wantsExact = current && !run.stale && expectedSeconds(problem) < EXACT_SECONDS;
  const exact = useTask(
    wantsExact
      ? async ({ signal }) => {
          const limited = { ...aimed, signal, timeout: 2 * EXACT_SECONDS };
          if (asked === null) return (await count(source, limited)).decimal;
          return Object.values((await query(source, limited)).decimals)[0];
        }
      : null,
    [problem, asked],
  );

  return (
    <>
      <Outcome
        task={run}
        otherwise={
          run.stale && (
            <SwitchView {...props} view="count">
              Count it exactly
            </SwitchView>
          )
        }
      >
        {(steps) => (
          <Run
            steps={steps}
            subject={asked === null ? "count" : "probability"}
            exact={exact.stale ? undefined : exact.value}
            live={run.status === "running"}
          />
        )}
      </Outcome>
      <fieldset class="settings">
        <legend class="label">Settings</legend>
        {queries.length > 0 && (
          <Select<string | null>
            label="Bound"
            value={asked}
            choices={[...queries.map((each) => [each, `P(${clipped(each, 30)})`] as const), [null, "the count"]]}
            onChange={setChosen}
          />
        )}
        <SettingsFields settings={settings} onChange={(change) => setChanges({ ...changes, ...change })} />
      </fieldset>
    </>
  );
}

function SettingsFields({
  settings,
  onChange,
}: {
  settings: Settings;
  onChange(change: Partial<Settings>): void;
}): VNode {
  return (
    <>
      <Select
        label="Oracle"
        value={settings.oracle}
        choices={(["auto", "exact", "sampling", "hashing"] as const).map((oracle) => [oracle, oracle])}
        onChange={(oracle) => onChange({ oracle })}
      />
      <Select
        label="Tolerance"
        value={settings.tolerance}
        choices={[9, 4, 1, 0.5, 0.2, 0.1, 0.05, 0.01, 0.001, 0].map((tolerance) => [
          tolerance,
          `ratio ${1 + tolerance}`,
        ])}
        onChange={(tolerance) => onChange({ tolerance })}
      />
      <Select
        label="Confidence"
        value={settings.delta}
        choices={[0.2, 0.1, 0.05, 0.01, 0.001].map((delta) => [delta, `${100 - 100 * delta}%`])}
        onChange={(delta) => onChange({ delta })}
      />
      <Select<Settings["split"]>
        label="Split"
        value={settings.split}
        choices={[
          ["best", "on one predicate"],
          ["all", "on all at once"],
        ]}
        onChange={(split) => onChange({ split })}
      />
      <span class="field">
        <span aria-hidden="true">Seed</span>
        <IntegerInput label="Seed" value={settings.seed} most={1e9} onChange={(seed) => onChange({ seed })} />
      </span>
    </>
  );
}
