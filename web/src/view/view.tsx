/** What every view is given, and the notices that several of them show. */

import type { Diagnostic } from "liftlab";
import type { ComponentChildren, VNode } from "preact";
import type { Problem } from "../state/problem";
import type { View, Work } from "../state/work";
import { clipped } from "../text/escape";
import { Button } from "../ui/controls";
import { Explanation } from "../ui/Outcome";

export interface ViewProps {
  /** The last text that could be read, */
  problem: Problem;
  /** and whether that is the one in the editor. If not, a view runs nothing and dims what it has. */
  current: boolean;
  work: Work;
  onChange(work: Work): void;
  hideAnswer: boolean;
}

interface SwitchProps extends Pick<ViewProps, "work" | "onChange"> {
  view: View;
  children: ComponentChildren;
}

export function SwitchView({ work, onChange, view, children }: SwitchProps): VNode {
  return <Button onClick={() => onChange({ ...work, view })}>{children}</Button>;
}

/** Stands in for a view that cannot honour `up to isomorphism`. `lacking` says what it would show. */
export function LabelledOnly({
  lacking,
  ...props
}: Omit<SwitchProps, "view" | "children"> & { lacking: string }): VNode {
  return (
    <div class="notice">
      <p>
        <strong>{lacking} for labelled models only.</strong> Take out the line <code>up to isomorphism</code> to use
        this view. Count, Sequence and Steps work with it.
      </p>
      <SwitchView {...props} view="count">
        Count up to isomorphism
      </SwitchView>
    </div>
  );
}

interface ObstacleProps {
  problem: Problem;
  obstacle: Diagnostic;
  children?: ComponentChildren;
}

/** Names the formula that keeps a sentence from being lifted. */
export function Obstacle({ problem, obstacle, children }: ObstacleProps): VNode {
  const { span } = obstacle;
  const text = span?.origin === "evidence" ? problem.options.evidence : problem.source;
  return (
    <div class="notice">
      <p>
        <strong>This cannot be lifted.</strong> <Explanation diagnostic={obstacle} />
      </p>
      {span && text && <code class="culprit">{clipped(text.slice(span.start, span.end), 300)}</code>}
      {children}
    </div>
  );
}
