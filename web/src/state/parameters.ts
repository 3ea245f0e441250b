/**
 * The parameters n and k, which a slider or a line of the text may set. The two never disagree.
 * The lines are found by their shape, because a slider must follow the text even while the solver refuses it.
 */

import type { Inspection } from "liftlab";
import type { Work } from "./work";

export type Parameter = "n" | "k";

/** For when neither the text nor a slider gives a value. */
export const USUAL: Record<Parameter, number> = { n: 4, k: 2 };

/** A statement such as `V = 10`, `k = 2`, `Men = n - k` or `people = {…}`. */
interface SizeLine {
  name: string;
  size: string;
  /** The index of the size in the text. */
  start: number;
}

const COMMENT = "(?:#|//|%)";
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const LINEAR = String.raw`[-\d(nk](?:[-−+*·×/(). \t\dnk]*[\d)nk])?(?=[ \t]*(?:\.[ \t]*)?(?:$|;|${COMMENT}))`;
const SIZE_LINE = new RegExp(String.raw`${COMMENT}.*|(?:^|;)[ \t]*(${NAME})[ \t]*=[ \t]*(\{|${LINEAR})`, "gmu");

function sizeLines(source: string): SizeLine[] {
  const lines: SizeLine[] = [];
  for (const { 0: whole, 1: name, 2: size, index } of source.matchAll(SIZE_LINE)) {
    if (name && size) lines.push({ name, size, start: index + whole.length - size.length });
  }
  return lines;
}

/** Whether a domain's size depends on the parameter, so that some of its values may be refused. */
export function isInSize(parameter: Parameter, source: string): boolean {
  return sizeLines(source).some(({ size }) => size.includes(parameter));
}

/** The line that gives each parameter a number. Unless the text uses k, `k = 2` is a domain like any other. */
function valueLines(source: string, usesK: boolean): Partial<Record<Parameter, SizeLine>> {
  const lines = sizeLines(source);
  const k = lines.find(({ name }) => usesK && name === "k");
  const hasN = lines.some(({ size }) => size.includes("n"));
  const n = lines.find((line) => (hasN ? line.name === "n" : line !== k));
  const ifNumber = (line?: SizeLine): SizeLine | undefined => (line && /^\d+$/.test(line.size) ? line : undefined);
  return { n: ifNumber(n), k: ifNumber(k) };
}

export interface Slider {
  value: number;
  least: number;
}

export type Sliders = Partial<Record<Parameter, Slider>>;

/** `inspection` is of the last text that could be read, and `current` says whether that is the work's. */
export function slidersOf(work: Work, inspection: Inspection | undefined, current: boolean): Sliders {
  // When a size is refused, the sliders are the way out, whether or not anything has been read before.
  const [sizedByN, sizedByK] = (["n", "k"] as const).map((name) => !current && isInSize(name, work.source));
  const usesK = sizedByK || (inspection?.usesK ?? work.k !== null);
  const least = inspection?.leastN ?? (sizedByN || sizedByK ? 0 : null);
  const lines = current ? undefined : valueLines(work.source, usesK);
  const value = (name: Parameter): number => {
    const line = lines?.[name];
    const asked = current ? null : (work[name] ?? (line && Number(line.size)));
    return asked ?? inspection?.[name] ?? USUAL[name];
  };
  return {
    n: least === null ? undefined : { value: value("n"), least },
    k: usesK ? { value: value("k"), least: 0 } : undefined,
  };
}

/** Moving a slider rewrites the line that gives its value, where there is one. */
export function withParameter(work: Work, name: Parameter, value: number, usesK: boolean): Work {
  const line = valueLines(work.source, usesK)[name];
  if (!line) return { ...work, [name]: value };
  const source = work.source.slice(0, line.start) + value + work.source.slice(line.start + line.size.length);
  return { ...work, [name]: null, source };
}

/** Before a text is read, `k = 2` is taken for the parameter if k stands anywhere else. */
function repeatsK(source: string): boolean {
  return (source.match(/(?<![\p{L}_])k(?![\p{L}\p{N}_])/gu)?.length ?? 0) > 1;
}

/** Typing a value into the text takes over from its slider. */
export function withSource(work: Work, source: string): Work {
  const [before, after] = [valueLines(work.source, repeatsK(work.source)), valueLines(source, repeatsK(source))];
  const kept = (name: Parameter): number | null =>
    after[name] && after[name].size !== before[name]?.size ? null : work[name];
  return { ...work, source, n: kept("n"), k: kept("k") };
}
