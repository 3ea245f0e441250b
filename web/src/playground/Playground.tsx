/** The editor beside its views: all that the page, the element and the frame have in common. */

import type { VNode } from "preact";
import { useEffect, useId, useState } from "preact/hooks";
import { useProblem } from "../state/problem";
import { VIEWS, type View, type Work } from "../state/work";
import { Button } from "../ui/controls";
import { deferred } from "../ui/deferred";
import { useSettled } from "../ui/hooks";
import { isFault, Refusal } from "../ui/Outcome";
import { CountView } from "../view/count/CountView";
import { LabelledOnly } from "../view/view";
import { SourcePane } from "./SourcePane";

interface Tab {
  name: string;
  /** Whether it shows the answer outright, and so is covered while answers are hidden. */
  tells: boolean;
  /** Set if it is for labelled models only: the start of a sentence that says so. */
  lacking?: string;
}

const TABS: Record<View, Tab> = {
  count: { name: "Count", tells: true },
  "cell-graph": { name: "Cell graph", tells: false, lacking: "A cell graph is drawn" },
  bounds: { name: "Bounds", tells: true, lacking: "Bounds are found" },
  sequence: { name: "Sequence", tells: false },
  steps: { name: "Steps", tells: false },
  models: { name: "Models", tells: false, lacking: "A random model is drawn" },
};

const useOtherViews = deferred(() => import("../view/others"));

interface Props {
  work: Work;
  onChange(work: Work): void;
  readonly?: boolean;
  hideAnswer?: boolean;
  compact?: boolean;
  /** Called once the solver has loaded and read a text. */
  onReady?(): void;
}

export function Playground({ work, onChange, onReady, ...modes }: Props): VNode {
  const { readonly = false, hideAnswer = false, compact = false } = modes;
  const id = useId();
  const reading = useProblem(work);
  const problem = reading.value;
  const [revealed, setRevealed] = useState<unknown>();
  const others = useOtherViews(work.view === "count" ? undefined : 0);
  const Content = work.view === "count" ? CountView : others.module?.[work.view];
  const { tells } = TABS[work.view];
  const lacking = problem?.inspection.unlabelled ? TABS[work.view].lacking : undefined;
  const covered = !lacking && hideAnswer && tells && revealed !== problem;
  const failed = reading.status === "failed";
  const unreadable = useSettled(failed, 350) && failed && !isFault(reading.error);
  const ready = reading.status !== "running" && !(failed && isFault(reading.error));

  useEffect(() => {
    if (ready) onReady?.();
  }, [ready]);

  return (
    <div class="playground">
      <div class="panes">
        <SourcePane {...{ work, reading, readonly, compact, onChange }} />
        <div class="views">
          <Tabs id={id} view={work.view} onChange={(view) => onChange({ ...work, view })} />
          <div class="panel" role="tabpanel" id={`${id}-panel`} aria-labelledby={`${id}-${work.view}`}>
            {failed && isFault(reading.error) && <Refusal task={reading} />}
            {unreadable && (
              <p class="out-of-date">
                {problem ? "This is the result for an earlier text." : "Results appear once the text can be read."}
              </p>
            )}
            {!problem && !failed && <p class="placeholder">Loading the solver…</p>}
            {!Content && others.failed && (
              <p class="notice warning" role="alert">
                This view could not be loaded. Check the connection, and load the page again.
              </p>
            )}
            {problem && covered && (
              <div class="cover">
                <p class="question" aria-hidden="true">
                  ?
                </p>
                <Button primary onClick={() => setRevealed(problem)}>
                  Show the answer
                </Button>
              </div>
            )}
            {lacking && <LabelledOnly {...{ lacking, work, onChange }} />}
            {problem && !covered && !lacking && Content && (
              <Content {...{ problem, work, onChange, hideAnswer }} current={!reading.stale} />
            )}
          </div>
        </div>
      </div>
    </div>
  );
}

function Tabs({ id, view, onChange }: { id: string; view: View; onChange(view: View): void }): VNode {
  const move = (event: KeyboardEvent): void => {
    const at = VIEWS.indexOf(view);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % VIEWS.length, Home: 0, End: -1 }[event.key];
    const next = to === undefined ? undefined : VIEWS.at(to);
    if (!next) return;
    event.preventDefault();
    onChange(next);
    (event.currentTarget as HTMLElement).querySelectorAll("button")[VIEWS.indexOf(next)]?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="Views" onKeyDown={move}>
      {VIEWS.map((each) => (
        <button
          key={each}
          type="button"
          role="tab"
          id={`${id}-${each}`}
          aria-controls={`${id}-panel`}
          aria-selected={each === view}
          tabIndex={each === view ? 0 : -1}
          onClick={() => onChange(each)}
        >
          {TABS[each].name}
        </button>
      ))}
    </div>
  );
}
