/** The hosted page: a playground with its gallery, files, links and presentation mode around it. */

import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { EXAMPLES, type Example } from "../gallery/examples";
import { Drafts, Gallery } from "../gallery/Gallery";
import { Playground } from "../playground/Playground";
import { textDiffers } from "../state/work";
import { Button, Checkbox } from "../ui/controls";
import { Prose, sentence } from "../ui/Typeset";
import { openFiles, saveFiles } from "./files";
import { goOffline } from "./offline";
import { EmbedDialog, ShareDialog } from "./Sharing";
import { type Opened, ofDraft, ofExample, type Session, useSession } from "./session";
import { switchTheme } from "./theme";

type DialogName = "examples" | "drafts" | "share" | "embed";

/** The rest of the site is fetched only once the first result has had the network to itself. */
const OFFLINE_DELAY_MS = 500;

export function Page({ initial }: { initial: Opened }): VNode {
  const session = useSession(initial);
  const { work, example, warning } = session;
  const [dialog, setDialog] = useState<DialogName>();
  const [presenting, setPresenting] = useState(false);
  const [hidesAnswers, setHidesAnswers] = useState(true);
  const [ready, setReady] = useState(false);
  const [outdated, setOutdated] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  const onClose = (): void => setDialog(undefined);
  const open = (opened: Opened): void => {
    session.open(opened);
    onClose();
  };
  const onFiles = useFiles(session);

  useEffect(() => {
    if (ready) setTimeout(() => goOffline(() => setOutdated(true)), OFFLINE_DELAY_MS);
  }, [ready]);

  return (
    <div class={presenting ? "page presenting" : "page"}>
      <header class="masthead">
        <h1>liftlab</h1>
        {!presenting && <p class="tagline">Write a sentence of logic. Count the worlds in which it is true.</p>}
        <span class="spacer" />
        <nav class="menu" aria-label="Site">
          <Button primary onClick={() => setDialog("examples")}>
            Examples
          </Button>
          {presenting ? (
            <Checkbox checked={hidesAnswers} onChange={setHidesAnswers}>
              Hide answers
            </Checkbox>
          ) : (
            <a class="button" href="tutorial.html">
              Tutorial
            </a>
          )}
          <Button onClick={() => setPresenting(!presenting)}>{presenting ? "Stop presenting" : "Present"}</Button>
          <Button label="Switch between light and dark" onClick={switchTheme}>
            <span class="half-moon" />
          </Button>
        </nav>
      </header>

      <main>
        {outdated && (
          <div class="notice row" role="status">
            A new release of liftlab is ready. <Button onClick={() => location.reload()}>Reload</Button>
          </div>
        )}
        {warning && (
          <div class="notice warning row" role="alert">
            <span>
              <Prose text={warning} />
            </span>
            <Button onClick={() => session.warn(undefined)}>Dismiss</Button>
          </div>
        )}
        <div class="heading">
          <Introduction session={session} onExample={(next) => open(ofExample(next))} />
          <div class="menu actions">
            <Button onClick={() => picker.current?.click()}>Open</Button>
            <Button onClick={() => saveFiles(work, session.fileName, example?.id ?? "sentence")}>Save</Button>
            <Button onClick={() => setDialog("drafts")}>Drafts</Button>
            <Button onClick={session.reset}>Reset</Button>
            <Button onClick={() => setDialog("share")}>Share</Button>
            <Button onClick={() => setDialog("embed")}>Embed</Button>
          </div>
        </div>
        <Playground
          work={work}
          onChange={session.change}
          hideAnswer={presenting && hidesAnswers}
          compact={presenting}
          onReady={() => setReady(true)}
        />
        <input
          type="file"
          hidden
          multiple
          ref={picker}
          onChange={({ currentTarget: input }) => {
            onFiles([...(input.files ?? [])]);
            input.value = "";
          }}
        />
      </main>

      {dialog === "examples" && (
        <Gallery
          onExample={(chosen) => open(ofExample(chosen))}
          onWork={(chosen) => open({ work: chosen, original: chosen })}
          onClose={onClose}
        />
      )}
      {dialog === "drafts" && <Drafts onDraft={(draft) => open(ofDraft(draft))} onClose={onClose} />}
      {dialog === "share" && <ShareDialog work={work} onClose={onClose} />}
      {dialog === "embed" && <EmbedDialog work={work} onClose={onClose} />}
    </div>
  );
}

/** Opens files that are dropped anywhere on the page, and returns the same action for the picker. */
function useFiles(session: Session): (files: File[]) => void {
  const onFiles = (files: File[]): void => {
    if (files.length === 0) return;
    openFiles(files, session.work).then(
      ({ work, fileName }) =>
        fileName ? session.open({ work, original: work, fileName }, true) : session.change(work),
      (error: Error) => session.warn(`${files[0]?.name} could not be opened. ${sentence(error.message)}`),
    );
  };
  useEffect(() => {
    const listener = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type === "drop") onFiles([...event.dataTransfer.files]);
    };
    const listening = new AbortController();
    for (const type of ["dragover", "drop"] as const) addEventListener(type, listener, { signal: listening.signal });
    return () => listening.abort();
  });
  return onFiles;
}

function Introduction({ session, onExample }: { session: Session; onExample(example: Example): void }): VNode {
  const { example, work, fileName, fromLink, draft } = session;
  if (!example) {
    return (
      <div class="introduction">
        <h2>{fileName ?? (fromLink ? "From a link" : draft ? "Your draft" : "A sequence")}</h2>
      </div>
    );
  }
  const next = EXAMPLES[EXAMPLES.indexOf(example) + 1];
  return (
    <div class="introduction">
      <h2>
        {example.title} <span class="lesson">{textDiffers(work, example.work) ? "edited" : example.lesson}</span>
      </h2>
      <p>
        <span class="remarks">
          <Prose text={example.notice} />{" "}
        </span>
        {next && (
          <button type="button" class="next" onClick={() => onExample(next)}>
            Next: {next.title} →
          </button>
        )}
      </p>
    </div>
  );
}
