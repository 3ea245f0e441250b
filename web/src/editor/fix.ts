import type { Fix } from "liftlab";
import { clipped } from "../text/escape";

/** What a fix does, as the label of its button. */
export function fixLabel({ span, replacement }: Fix): string {
  const text = clipped(replacement.trim(), 40);
  if (!text) return "Delete it";
  return span.start === span.end ? `Add “${text}”` : `Change to “${text}”`;
}
