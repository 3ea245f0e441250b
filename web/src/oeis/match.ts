/** Finds computed terms in the bundled part of the OEIS. The entries are only ever compared with, never shown as results. */

export interface Entry {
  id: string;
  title: string;
  /** The index of the first bundled term. */
  first: number;
  terms: string[];
  /** A sentence that produces it. */
  sentence: string[];
}

/** The count at n is `a((n - phase) / stride + shift)`, times n! if `factorial`. */
export interface Rule {
  factorial: boolean;
  stride: 1 | 2;
  phase: number;
  shift: number;
}

/** What the entry says of one term, and whether the count agrees. */
export interface Check {
  index: number;
  term: string;
  agrees: boolean;
}

export interface Match {
  entry: Entry;
  rule: Rule;
  /** By n; absent where the entry has no term. */
  checks: Map<number, Check>;
  agreed: number;
}

export interface Counted {
  n: number;
  count: string | null;
}

/** Entries often fix their first terms by convention, such as one connected graph on no vertices. */
const LAST_CONVENTIONAL_N = 2;
/** Fewer different values than this could agree by chance. */
const LEAST_DISTINCT = 4;
/** No entry is bundled that far, and n! would be costly. */
const LAST_N = 200;

const RULES: Rule[] = [false, true].flatMap((factorial) =>
  (
    [
      { stride: 1, phase: 0 },
      { stride: 2, phase: 0 },
      { stride: 2, phase: 1 },
    ] as const
  ).flatMap((step) => [0, 1, -1, 2, -2, 3, -3].map((shift) => ({ factorial, ...step, shift }))),
);

/** The best first: those that leave no term unexplained, and of them the plainest. */
export function findMatches(terms: Counted[], entries: Entry[]): Match[] {
  const plain = terms.filter(({ n }) => n <= LAST_N);
  const divided = overFactorial(plain);
  const matches = entries.flatMap((entry) =>
    RULES.flatMap((rule) => compare(rule.factorial ? divided : plain, entry, rule) ?? [])
      .sort((a, b) => awkwardness(a) - awkwardness(b))
      .slice(0, 1),
  );
  return matches.sort((a, b) => awkwardness(a) - awkwardness(b) || b.agreed - a.agreed);
}

function awkwardness({ rule, checks, agreed }: Match): number {
  return 4 * (rule.stride - 1) + (checks.size - agreed) + Math.abs(rule.shift) / 2 + 3 * Number(rule.factorial);
}

/** Each count divided by n!, or null where that leaves a remainder. */
export function overFactorial(terms: Counted[]): Counted[] {
  const factorials = [1n];
  return terms.map(({ n, count }) => {
    if (count === null || count.includes("/")) return { n, count: null };
    while (factorials.length <= n) factorials.push((factorials.at(-1) ?? 1n) * BigInt(factorials.length));
    const [value, factorial] = [BigInt(count), factorials[n] ?? 1n];
    return { n, count: value % factorial === 0n ? String(value / factorial) : null };
  });
}

function compare(terms: Counted[], entry: Entry, rule: Rule): Match | null {
  const checks = new Map<number, Check>();
  const values = new Set<string>();
  let agreed = 0;
  for (const { n, count } of terms) {
    const index = (n - rule.phase) / rule.stride + rule.shift;
    const term = entry.terms[index - entry.first];
    if (term === undefined) continue;
    const agrees = term === count;
    if (!agrees && n > LAST_CONVENTIONAL_N) return null;
    checks.set(n, { index, term, agrees });
    if (agrees) {
      agreed++;
      values.add(term);
    }
  }
  return values.size >= LEAST_DISTINCT ? { entry, rule, checks, agreed } : null;
}

/** Such as `n! · a(n + 2)`, or `a(n/2) for even n`. */
export function ruleText({ factorial, stride, phase, shift }: Rule): string {
  const base = stride === 1 ? "n" : phase ? "(n − 1)/2" : "n/2";
  const index = shift === 0 ? base : `${base} ${shift > 0 ? "+" : "−"} ${Math.abs(shift)}`;
  return `${factorial ? "n! · " : ""}a(${index})${stride === 1 ? "" : ` for ${phase ? "odd" : "even"} n`}`;
}

/** A search on the OEIS itself, without the first terms, the zeros between terms, or a factor n! that all share. */
export function searchUrl(terms: Counted[]): string | null {
  const early = terms.slice(0, 20);
  const divided = overFactorial(early);
  const counts = (early.length > 6 && divided.every(({ count }) => count) ? divided : early).map(({ count }) => count);
  if (counts.some((count) => count === null || count.includes("/"))) return null;
  const telling = counts.slice(2).filter((count) => count !== "0" && (count?.length ?? 0) < 25);
  return telling.length < 3 ? null : `https://oeis.org/search?q=${telling.slice(0, 8).join(",")}`;
}
