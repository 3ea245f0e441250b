/** Weighted first-order model counting, in a browser or in Node. All work runs off the calling thread. */

import { failure } from "./error.js";
import type { Command } from "./protocol.js";
import { submit } from "./runtime/queue.js";
import { type Stream, stream } from "./stream.js";
import type * as T from "./types.js";

export { type ErrorKind, LiftlabError } from "./error.js";
export type { Stream } from "./stream.js";
export type * from "./types.js";

/** The weighted model count. */
export function count(source: string, options?: T.Options): Promise<T.Count> {
  return call("count", source, options);
}

/** The count at each n from `from` to `to`: term by term in a loop, or all at once when awaited. */
export function sequence(source: string, options: T.Options & { to: number }): Stream<T.Term, T.Sequence> {
  return streamed("sequence", source, options, async () => {
    const { from, items, warnings } = await overRange<T.Term>("sequence", source, options);
    return { from, terms: items.map(valueText), warnings };
  });
}

/** The count at each n from `from` to `to` and each k: row by row in a loop, or all at once when awaited. */
export function table(source: string, options: T.Options & { to: number }): Stream<T.Row, T.Table> {
  return streamed("table", source, options, async () => {
    const { from, items, warnings } = await overRange<T.Row>("table", source, options);
    return { from, kFrom: options.kFrom ?? 0, rows: items.map(({ entries }) => entries.map(valueText)), warnings };
  });
}

/** The probability of each query. */
export function query(source: string, options?: T.Options): Promise<T.Probabilities> {
  return call("query", source, options);
}

/** ApproxWFOMC: ever tighter bounds in a loop, or the last of them when awaited. */
export function bounds(source: string, options?: T.Options): Stream<T.Bounds, T.Bounds> {
  return streamed("bounds", source, options, async () => {
    let last: T.Bounds | undefined;
    await call("bounds", source, options, (interval: T.Bounds) => {
      last = interval;
    });
    if (!last) throw failure("internal", "the solver gave no interval");
    return last;
  });
}

/** The cell graphs that the lifted engine sums over. */
export function cellGraph(source: string, options?: T.Options): Promise<T.CellGraphs> {
  return call("cellGraph", source, options);
}

/** A model, drawn in proportion to its weight. */
export function sample(source: string, options?: T.Options): Promise<T.Sample> {
  return call("sample", source, options);
}

/** Every model, or one of each class up to isomorphism: one by one in a loop, or all at once when awaited. */
export function models(source: string, options?: T.Options): Stream<T.Model, T.Models> {
  return streamed("models", source, options, async () => {
    const found: T.Model[] = [];
    const rest = await call<Omit<T.Models, "models">, T.Model>("models", source, options, (model) => found.push(model));
    return { models: found, ...rest };
  });
}

/** The distribution of the number of true atoms of a predicate. */
export function distribution(source: string, options: T.Options & { predicate: string }): Promise<T.Distribution> {
  return call("distribution", source, options);
}

/** Reads a text, and says what counting it would take. */
export function inspect(source: string, options?: T.Options): Promise<T.Inspection> {
  return call("inspect", source, options);
}

/** Each rewriting on the way from the text to the count. */
export function steps(source: string, options?: T.Options): Promise<T.Step[]> {
  return call("steps", source, options);
}

/** The problem as a CNF or PBP file. */
export function convert(source: string, options?: T.Options): Promise<string> {
  return call("convert", source, options);
}

/** The text of a file in UTF-8, UTF-16 or Windows-1252. */
export async function decode(bytes: Uint8Array): Promise<string> {
  if (!ArrayBuffer.isView(bytes)) throw failure("input", "`decode` takes a Uint8Array");
  const listeners = { onProgress() {}, onWarning() {}, onItem() {} };
  return (await submit({ command: "decode", bytes }, listeners, new AbortController().signal)) as string;
}

/** All that a command emits for a range of n. */
async function overRange<Item extends { n: number }>(
  command: Command,
  source: string,
  options: T.Options,
): Promise<{ from: number; items: Item[]; warnings: T.Diagnostic[] }> {
  const items: Item[] = [];
  const { warnings } = await call<{ warnings: T.Diagnostic[] }, Item>(command, source, options, (item) =>
    items.push(item),
  );
  return { from: items[0]?.n ?? options.from ?? 0, items, warnings };
}

function valueText({ count, decimal }: T.Term | T.Entry): string {
  return count ?? decimal;
}

function streamed<Item, Outcome>(
  command: Command,
  source: string,
  options: T.Options | undefined,
  whole: () => Promise<Outcome>,
): Stream<Item, Outcome> {
  return stream((emit, stop) => call(command, source, options, emit, stop), options?.signal, whole);
}

async function call<Result, Item = never>(
  command: Command,
  source: string,
  { signal, onProgress, onWarning, ...settings }: T.Options = {},
  emit?: (item: Item) => void,
  stop?: AbortSignal,
): Promise<Result> {
  if (typeof source !== "string") throw failure("input", `the source must be a string, not ${typeof source}`);
  signal?.throwIfAborted();
  // A controller for this call alone, so that a long-lived signal is left with no listener of ours.
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  signal?.addEventListener("abort", abort);
  stop?.addEventListener("abort", abort);
  const options = Object.fromEntries(Object.entries(settings).filter(([, value]) => value != null));
  const listeners = {
    onProgress: (progress: T.Progress) => controller.signal.aborted || onProgress?.(progress),
    onWarning: (warning: T.Diagnostic) => controller.signal.aborted || onWarning?.(warning),
    onItem: (item: unknown) => emit?.(item as Item),
  };
  try {
    return (await submit({ command, source, options }, listeners, controller.signal)) as Result;
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}
