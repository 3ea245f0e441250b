/**
 * What the full page has open, kept in step with the address and the drafts.
 *
 * The first edit to anything starts a new draft, so opening something never costs the visitor any text.
 * A history entry remembers its draft, which is how a reload and the Back button find it.
 */

import { useEffect, useRef, useState } from "preact/hooks";
import { EXAMPLES, type Example, WELCOME } from "../gallery/examples";
import { attempt, type Draft, findDraft, listDrafts, saveDraft } from "../state/drafts";
import { fragmentFields, fromFragment, LinkError, toFragment } from "../state/link";
import { textDiffers, toWork, type Work } from "../state/work";

/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 300;
/** And how long it may be. */
const MOST_IN_ADDRESS = 1 << 20;
/** What a link to an example may change in it. */
const SETTINGS = ["n", "k", "view"] as const;

export interface Opened {
  work: Work;
  /** What Reset goes back to; the welcome example if there is nothing. */
  original?: Work;
  example?: Example;
  fromLink?: boolean;
  draft?: Draft;
  fileName?: string;
  /** Something to tell the visitor. */
  warning?: string;
}

export function ofExample(example: Example): Opened {
  return { work: example.work, original: example.work, example };
}

export function ofDraft(draft: Draft): Opened {
  return { work: draft.work, fromLink: draft.fromLink, draft };
}

/** What the address asks for, or else the visitor's latest draft, or else the welcome. */
export async function restore(): Promise<Opened> {
  const remembered = findDraft(String(history.state?.draft));
  if (remembered) return ofDraft(remembered);
  const own = listDrafts().find(({ fromLink }) => !fromLink);
  const otherwise = own ? ofDraft(own) : ofExample(WELCOME);
  const fields = fragmentFields(location.hash);
  if (fields.has("example")) {
    const example = EXAMPLES.find(({ id }) => id === fields.get("example"));
    if (!example) return { ...otherwise, warning: "This link names an example that is not in the gallery." };
    const settings = SETTINGS.map((name) => [name, fields.get(name) ?? example.work[name]]);
    return { ...ofExample(example), work: toWork({ ...example.work, ...Object.fromEntries(settings) }) };
  }
  try {
    const work = await fromFragment(location.hash);
    return work ? { work, original: work, fromLink: true } : otherwise;
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    return { ...otherwise, warning: error.message };
  }
}

const fitsAddress = ({ source, evidence }: Work): boolean => source.length + evidence.length < MOST_IN_ADDRESS;

async function address({ work, example, fromLink, draft }: Opened): Promise<string> {
  const bare = location.pathname + location.search;
  if ((draft && !fromLink) || !fitsAddress(work)) return bare;
  if (!example || textDiffers(work, example.work)) return bare + (await toFragment(work));
  const changed = SETTINGS.filter((name) => work[name] !== example.work[name]);
  return `${bare}#example=${example.id}${changed.map((name) => `&${name}=${work[name]}`).join("")}`;
}

function saved(opened: Opened, work: Work): Opened {
  const draft = saveDraft(work, opened.fromLink ?? false, opened.draft);
  const instead = fitsAddress(work) ? ", so your text is kept in the address" : " this large";
  const warning = `This browser would not keep a draft${instead}. Use Save for a copy.`;
  if (draft?.id !== opened.draft?.id) attempt(() => history.replaceState({ draft: draft?.id }, ""));
  return { ...opened, work, draft, warning: draft ? undefined : warning };
}

export interface Session extends Opened {
  change(work: Work): void;
  /** `keep` makes it a draft at once, for text that has no address of its own. */
  open(opened: Opened, keep?: boolean): void;
  reset(): void;
  warn(warning: string | undefined): void;
}

export function useSession(initial: Opened): Session {
  const [opened, show] = useState(initial);
  // Events may come faster than renders, and each must build on the one before.
  const latest = useRef(initial);
  const setOpened = (next: Opened): void => {
    latest.current = next;
    show(next);
  };

  useEffect(() => {
    const navigate = (): void => void restore().then(setOpened);
    addEventListener("popstate", navigate);
    return () => removeEventListener("popstate", navigate);
  }, []);

  useEffect(() => {
    if (opened === initial) return;
    const timer = setTimeout(async () => {
      const from = location.href;
      const to = await address(opened);
      if (latest.current === opened && location.href === from)
        attempt(() => history.replaceState(history.state, "", to));
    }, ADDRESS_DELAY_MS);
    return () => clearTimeout(timer);
  }, [opened]);

  const open = (next: Opened, keep = false): void => {
    const fragment = next.example ? `#example=${next.example.id}` : "";
    attempt(() => history.pushState({ draft: next.draft?.id }, "", location.pathname + location.search + fragment));
    setOpened(keep ? saved(next, next.work) : next);
  };
  return {
    ...opened,
    open,
    change(work) {
      const before = latest.current;
      setOpened(before.draft || textDiffers(work, before.work) ? saved(before, work) : { ...before, work });
    },
    reset() {
      const { original, example, fromLink, fileName } = latest.current;
      open(original ? { work: original, original, example, fromLink, fileName } : ofExample(WELCOME));
    },
    warn: (warning) => setOpened({ ...latest.current, warning }),
  };
}
