/**
 * Drafts in the browser's storage. Each has a key of its own, `liftlab.draft.v1.ID`, so that neither a
 * link nor a second tab writes over another, and none is ever deleted but by its owner.
 */

import { toWork, type Work } from "./work";

const PREFIX = "liftlab.draft.v1.";

export interface Draft {
  id: string;
  savedAt: number;
  /** Edits to someone's link are kept, but do not take the place of the visitor's own draft. */
  fromLink: boolean;
  work: Work;
}

/** The latest first; none if storage is blocked. */
export function listDrafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const drafts = keys.filter((key) => key.startsWith(PREFIX)).flatMap((key) => attempt(() => read(key)) ?? []);
  return drafts.sort((a, b) => b.savedAt - a.savedAt);
}

/** Saves over `previous`, unless another tab has since. Returns nothing if storage is blocked or full. */
export function saveDraft(work: Work, fromLink: boolean, previous: Draft | undefined): Draft | undefined {
  const savedAt = Date.now();
  const ours = previous && findDraft(previous.id)?.savedAt === previous.savedAt;
  const id = ours ? previous.id : `${savedAt.toString(36)}${Math.random().toString(36).slice(2, 6)}`;
  return attempt(() => {
    localStorage.setItem(PREFIX + id, JSON.stringify({ savedAt, fromLink, work }));
    return { id, savedAt, fromLink, work };
  });
}

export function findDraft(id: string): Draft | undefined {
  return attempt(() => read(PREFIX + id));
}

export function deleteDraft(id: string): void {
  attempt(() => localStorage.removeItem(PREFIX + id));
}

/** A draft's first line of words, for a list. */
export function draftTitle({ work }: Draft): string {
  const line = work.source.match(/\S.*/)?.[0] ?? "An empty draft";
  return line.replace(/^(#|\/\/|%)+\s*/, "").slice(0, 80) || line;
}

function read(key: string): Draft {
  const { savedAt, fromLink, work } = JSON.parse(localStorage.getItem(key) ?? "");
  return { id: key.slice(PREFIX.length), savedAt: Number(savedAt) || 0, fromLink: !!fromLink, work: toWork(work) };
}

/** Any use of storage may throw. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
