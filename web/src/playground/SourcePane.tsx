/** The left half: the text, what is wrong with it, and how it was understood. */

import type { Diagnostic, Fix, Format, Span } from "liftlab";
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { Editor, type EditorHandle } from "../editor/Editor";
import { SyntaxCard } from "../editor/SyntaxCard";
import { type Parameter, slidersOf, withParameter, withSource } from "../state/parameters";
import type { Problem } from "../state/problem";
import type { Task } from "../state/task";
import { FORMATS, type Work } from "../state/work";
import { Button, Dialog, Scroller, Select } from "../ui/controls";
import { useSettled } from "../ui/hooks";
import { diagnosticsOf, isFault } from "../ui/Outcome";
import { Typeset } from "../ui/Typeset";
import { Notices } from "./Notices";
import { ParameterControls } from "./ParameterControls";

/** A symbol, its name, and what its button types. */
const SYMBOLS = [
  ["∀", "for all", "∀"],
  ["∃", "exists", "∃"],
  ["¬", "not", "¬"],
  ["∧", "and", " ∧ "],
  ["∨", "or", " ∨ "],
  ["→", "implies", " → "],
  ["↔", "if and only if", " ↔ "],
] as const;

/** Half-typed text is nearly always wrong, so errors wait for a pause. */
const ERROR_DELAY_MS = 350;

interface Props {
  work: Work;
  reading: Task<Problem>;
  readonly: boolean;
  /** Embeds leave out what their example does not use. */
  compact: boolean;
  onChange(work: Work): void;
}

export function SourcePane({ work, reading, readonly, compact, onChange }: Props): VNode {
  const editors = { source: useRef<EditorHandle>(null), evidence: useRef<EditorHandle>(null) };
  const [showsCard, setShowsCard] = useState(false);
  const inspection = reading.value?.inspection;
  const format = work.format ?? inspection?.format ?? "fol";
  const paused = useSettled(reading.error, ERROR_DELAY_MS);
  const errors = paused && reading.error && !isFault(reading.error) ? diagnosticsOf(reading.error) : [];
  const warnings = errors.length > 0 ? [] : (inspection?.warnings ?? []);
  const marked = reading.stale ? [] : warnings;
  const lastRead = { source: reading.value?.source ?? "", evidence: reading.value?.options.evidence ?? "" };
  const onSelect = ({ origin, start, end }: Span): void => editors[origin].current?.select(start, end);
  const onFix = readonly ? undefined : (fix: Fix): void => editors[fix.span.origin].current?.apply(fix);
  const sliders = slidersOf(work, inspection, !reading.stale);
  const usesK = sliders.k !== undefined;
  const onSlide = (name: Parameter, value: number): void =>
    onChange(readonly ? { ...work, [name]: value } : withParameter(work, name, value, usesK));
  const conditioned = work.evidence !== "" || work.queries.length > 0;
  const firstOrder = format === "fol" || format === "alchemy" || format === "problog";
  const hadEvidence = useRef(false);
  hadEvidence.current ||= conditioned;

  return (
    <div class="source">
      <div class="card">
        {!readonly && (
          <div class="toolbar">
            {format === "fol" &&
              SYMBOLS.map(([symbol, name, typed]) => (
                <Button key={symbol} label={`Insert “${name}”`} onClick={() => editors.source.current?.insert(typed)}>
                  <span class="symbol">{symbol}</span>
                </Button>
              ))}
            <span class="spacer" />
            {!compact && <FormatChoice work={work} recognised={inspection?.format} onChange={onChange} />}
            <Button onClick={() => setShowsCard(true)}>Syntax</Button>
          </div>
        )}
        <Editor
          label="Source"
          hint="Try  forall x: exists y: Likes(x,y)"
          text={work.source}
          {...{ format, readonly, inspection }}
          errors={within("source", errors)}
          warnings={within("source", marked)}
          remark={reading.stale || inspection?.obstacle?.span?.origin !== "source" ? null : inspection.obstacle}
          onChange={(source) => onChange(withSource(work, source))}
          handle={editors.source}
        />
        {!inspection && !sliders.n && <div class="size" />}
        <ParameterControls sliders={sliders} onChange={onSlide} />
      </div>

      <div role="alert">
        <Notices severity="error" diagnostics={errors} texts={work} {...{ onSelect, onFix }} />
      </div>
      {/* While the next text is read they stay, dimmed, so that the page does not jump at each key. */}
      <div class="warnings" aria-live="polite" data-stale={reading.stale} inert={reading.stale}>
        <Notices severity="warning" diagnostics={warnings} texts={lastRead} {...{ onSelect, onFix }} />
      </div>

      {(hadEvidence.current || (firstOrder && !compact)) && (
        <details class="fold conditions" open={conditioned || format === "alchemy" || undefined}>
          <summary>Evidence and queries</summary>
          <div class="card">
            <Editor
              label="Evidence"
              hint={`What is known, a literal a line: ${format === "alchemy" ? "!Smokes(Ann)" : "smokes(ann)"}`}
              text={work.evidence}
              {...{ format, readonly, inspection }}
              errors={within("evidence", errors)}
              warnings={within("evidence", marked)}
              onChange={(evidence) => onChange({ ...work, evidence })}
              handle={editors.evidence}
            />
          </div>
          <Queries queries={work.queries} readonly={readonly} onChange={(queries) => onChange({ ...work, queries })} />
        </details>
      )}

      {inspection && inspection.statements.length > 0 && (
        <div class="echo result" data-stale={reading.stale} inert={reading.status === "failed"}>
          <p class="label">Read as</p>
          <Scroller label="The text as mathematics">
            {inspection.statements.map((statement, i) => (
              <p key={i}>
                <Typeset math={statement} />
              </p>
            ))}
          </Scroller>
        </div>
      )}

      {showsCard && (
        <Dialog title="Syntax" onClose={() => setShowsCard(false)}>
          <SyntaxCard />
        </Dialog>
      )}
    </div>
  );
}

function within(origin: Span["origin"], diagnostics: Diagnostic[]): Diagnostic[] {
  return diagnostics.filter(({ span }) => span?.origin === origin);
}

interface FormatProps extends Pick<Props, "work" | "onChange"> {
  recognised: Format | undefined;
}

function FormatChoice({ work, recognised = "fol", onChange }: FormatProps): VNode {
  const formats = Object.entries(FORMATS).map(([format, { name }]) => [format as Format, name] as const);
  const automatic = work.format ? "Tell from the text" : `Auto: ${FORMATS[recognised].name}`;
  return (
    <Select<Format | null>
      quiet
      label="Language"
      value={work.format}
      choices={[[null, automatic], ...formats]}
      onChange={(format) => onChange({ ...work, format })}
    />
  );
}

interface QueriesProps {
  queries: string[];
  readonly: boolean;
  onChange(queries: string[]): void;
}

function Queries({ queries, readonly, onChange }: QueriesProps): VNode {
  const [typed, setTyped] = useState<string>();
  return (
    <label class="field wide">
      Queries
      <input
        type="text"
        placeholder="A predicate, or atoms with ; between them"
        spellcheck={false}
        readOnly={readonly}
        value={typed ?? queries.join("; ")}
        onInput={({ currentTarget: { value } }) => {
          setTyped(value);
          onChange(value.split(";").flatMap((query) => query.trim() || []));
        }}
        onBlur={() => setTyped(undefined)}
      />
    </label>
  );
}
