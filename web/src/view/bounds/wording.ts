/** One line of a stream of bounds, in words. */

import type { Bounds, Source } from "liftlab";
import { approximate, fromLog10, log10 } from "../../text/numbers";

/** The ends with enough digits to tell them apart. */
export function ends({ lower, upper, exact }: Bounds): [string, string] {
  if (exact) return [approximate(lower, 8), approximate(lower, 8)];
  const digits = Math.min(10, Math.max(4, 1 - Math.floor(Math.log10(log10(upper) - log10(lower) || 1))));
  return [approximate(lower, digits, "down"), approximate(upper, digits, "up")];
}

export function ratio({ lower, upper, exact }: Bounds): string {
  return exact ? "1 (exact)" : fromLog10(log10(upper) - log10(lower) || 0, 4, "up");
}

export function confidence({ confidence }: Bounds): string {
  return confidence === 1 ? "certain" : `${Math.floor(confidence * 1e4 + 1e-6) / 100}%`;
}

/** Such as `particles, 95% sure`. */
export function origin({ description, guarantee }: Source, bounds: Bounds): string {
  return `${description}, ${guarantee === "certain" ? "certain" : `${confidence(bounds)} sure`}`;
}

/** The estimate with the digits that its standard error leaves, and that error as a percentage unless it is 0. */
export function estimated({ estimate, standardError }: Bounds): { value: string; error: string | null } | null {
  if (estimate === null || standardError === null) return null;
  const share = log10(standardError) - log10(estimate);
  if (!(share > -8)) return { value: approximate(estimate, 8), error: null };
  return { value: approximate(estimate, Math.max(2, 1 - Math.floor(share))), error: `${fromLog10(share + 2, 2)}%` };
}
