/** Errors and warnings under the editor, each with its place and its fix. */

import type { Diagnostic, Fix, Span } from "liftlab";
import type { VNode } from "preact";
import { fixLabel } from "../editor/fix";
import type { Work } from "../state/work";
import { Button } from "../ui/controls";
import { Explanation } from "../ui/Outcome";

interface Props {
  severity: "error" | "warning";
  diagnostics: Diagnostic[];
  /** The texts that the spans point into. */
  texts: Pick<Work, Span["origin"]>;
  onSelect(span: Span): void;
  /** Left out where the text cannot be changed. */
  onFix: ((fix: Fix) => void) | undefined;
}

export function Notices({ severity, diagnostics, texts, onSelect, onFix }: Props): VNode {
  return (
    <>
      {diagnostics.map((diagnostic, i) => {
        const { span, fix } = diagnostic;
        return (
          <div class={severity === "error" ? "notice warning" : "notice caution"} key={i}>
            <p>
              {severity === "warning" && <strong>Warning </strong>}
              {span && (
                <button type="button" class="place" onClick={() => onSelect(span)}>
                  {place(span, texts)}
                </button>
              )}
              <Explanation diagnostic={diagnostic} />
            </p>
            {fix && onFix && <Button onClick={() => onFix(fix)}>{fixLabel(fix)}</Button>}
          </div>
        );
      })}
    </>
  );
}

function place({ start, origin }: Span, texts: Props["texts"]): string {
  const line = texts[origin].slice(0, start).split("\n").length;
  return origin === "evidence" ? `Evidence, line ${line}` : `Line ${line}`;
}
