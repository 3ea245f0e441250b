import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Credit } from "../oeis/Credit";
import { useEntries } from "../oeis/entries";
import type { Entry } from "../oeis/match";
import { type Draft, deleteDraft, draftTitle, listDrafts } from "../state/drafts";
import { toWork, type Work } from "../state/work";
import { Button, Dialog } from "../ui/controls";
import { type Example, LESSONS } from "./examples";

interface Props {
  onExample(example: Example): void;
  onWork(work: Work): void;
  onClose(): void;
}

export function Gallery({ onExample, onWork, onClose }: Props): VNode {
  const [search, setSearch] = useState("");
  const entries = useEntries();
  const found = (...texts: string[]): boolean => texts.join(" ").toLowerCase().includes(search.trim().toLowerCase());
  const lessons = LESSONS.map(({ title, examples }) => ({
    title,
    examples: examples.filter((example) => found(title, example.title, example.notice)),
  })).filter(({ examples }) => examples.length > 0);
  const sequences = (entries ?? []).filter(({ id, title }) => found(id, title));

  return (
    <Dialog title="Examples" onClose={onClose}>
      <label class="field wide">
        Find
        <input
          type="search"
          placeholder="trees, ProbLog, A000166…"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </label>
      <div class="lessons">
        {lessons.map(({ title, examples }) => (
          <section key={title}>
            <h3>{title}</h3>
            <ul class="choices">
              {examples.map((example) => (
                <li key={example.id}>
                  <button type="button" title={example.notice} onClick={() => onExample(example)}>
                    {example.title}
                  </button>
                </li>
              ))}
            </ul>
          </section>
        ))}
      </div>
      {sequences.length > 0 && (
        <section>
          <h3>Sequences from the OEIS</h3>
          <ul class="choices catalogue">
            {sequences.map((entry) => (
              <li key={entry.id}>
                <button type="button" onClick={() => onWork(entryWork(entry))}>
                  <code>{entry.id}</code> {entry.title}
                </button>
              </li>
            ))}
          </ul>
          <Credit />
        </section>
      )}
      {lessons.length + sequences.length === 0 && <p class="caption">No example has those words.</p>}
    </Dialog>
  );
}

function entryWork({ id, title, sentence }: Entry): Work {
  return toWork({ source: `# ${title} (OEIS ${id})\n${sentence.join("\n")}\n`, view: "sequence" });
}

export function Drafts({ onDraft, onClose }: { onDraft(draft: Draft): void; onClose(): void }): VNode {
  const [drafts, setDrafts] = useState(listDrafts);
  const remove = ({ id }: Draft): void => {
    deleteDraft(id);
    setDrafts(listDrafts());
  };
  return (
    <Dialog title="Your drafts" onClose={onClose}>
      <p class="caption">Whatever you edit is kept in this browser, and sent nowhere.</p>
      <ul class="choices drafts">
        {drafts.map((draft) => (
          <li key={draft.id}>
            <button type="button" onClick={() => onDraft(draft)}>
              {draftTitle(draft)}
            </button>
            <span class="caption">
              {draft.fromLink && "from a link, "}
              {new Date(draft.savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
            </span>
            <Button label={`Delete “${draftTitle(draft)}”`} onClick={() => remove(draft)}>
              Delete
            </Button>
          </li>
        ))}
      </ul>
      {drafts.length === 0 && <p>There are none yet.</p>}
    </Dialog>
  );
}
