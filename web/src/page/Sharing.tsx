import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Modes } from "../playground/Embedded";
import { toFragment } from "../state/link";
import { useTask } from "../state/task";
import type { Work } from "../state/work";
import { Checkbox, CopyButton, Dialog, Select } from "../ui/controls";
import { elementSnippet, frameSnippet } from "./snippets";

/** Mail and chat programs start to cut links at about this length. */
const LONG_LINK = 8000;

interface Props {
  work: Work;
  onClose(): void;
}

const home = (): string => new URL(".", location.href).href;

function useFragment(work: Work): string | undefined {
  return useTask(() => toFragment(work), [work]).value;
}

function Snippet({ label, text, rows }: { label: string; text: string; rows: number }): VNode {
  return (
    <div class="snippet">
      <textarea
        readOnly
        aria-label={label}
        rows={rows}
        value={text}
        onFocus={(event) => event.currentTarget.select()}
      />
      <CopyButton text={text} />
    </div>
  );
}

export function ShareDialog({ work, onClose }: Props): VNode {
  const fragment = useFragment(work);
  const link = fragment ? home() + fragment : "";
  return (
    <Dialog title="Share" onClose={onClose}>
      <p>The link holds the text, the sliders and the view. Nothing is stored on a server.</p>
      <Snippet label="Link" text={link} rows={4} />
      {link.length > LONG_LINK && <p class="notice">This link is long, and may be cut short. A saved file is safer.</p>}
    </Dialog>
  );
}

export function EmbedDialog({ work, onClose }: Props): VNode {
  const fragment = useFragment(work);
  const [modes, setModes] = useState<Modes>({ readonly: false, hideAnswer: false, theme: null });
  return (
    <Dialog title="Embed" onClose={onClose}>
      <div class="row">
        <Checkbox checked={modes.readonly} onChange={(readonly) => setModes({ ...modes, readonly })}>
          Read-only
        </Checkbox>
        <Checkbox checked={modes.hideAnswer} onChange={(hideAnswer) => setModes({ ...modes, hideAnswer })}>
          Hide the answer until asked
        </Checkbox>
        <Select
          label="Theme"
          value={modes.theme}
          choices={[
            [null, "the reader's"],
            ["light", "light"],
            ["dark", "dark"],
          ]}
          onChange={(theme) => setModes({ ...modes, theme })}
        />
      </div>
      <h3>As an element</h3>
      <p class="caption">The sentence stays readable in your post, and any number of them share one solver.</p>
      <Snippet label="Element snippet" text={elementSnippet(home(), work, modes)} rows={7} />
      <h3>As a frame</h3>
      <p class="caption">
        For sites that allow no scripts. The second line, which fits the frame to its content, is optional.
      </p>
      <Snippet label="Frame snippet" text={fragment ? frameSnippet(home(), fragment, modes) : ""} rows={4} />
    </Dialog>
  );
}
