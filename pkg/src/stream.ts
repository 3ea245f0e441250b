/**
 * Results that arrive one by one. Loop over it with `for await`, where leaving the loop stops the work,
 * or `await` it for the outcome of the whole run. Each loop and each `await` is a run of its own.
 */
export interface Stream<Item, Outcome> extends AsyncIterable<Item>, PromiseLike<Outcome> {}

type Producer<Item> = (emit: (item: Item) => void, stop: AbortSignal) => Promise<unknown>;

export function stream<Item, Outcome>(
  produce: Producer<Item>,
  signal: AbortSignal | undefined,
  whole: () => Promise<Outcome>,
): Stream<Item, Outcome> {
  return {
    [Symbol.asyncIterator]: () => pull(produce, signal),
    // biome-ignore lint/suspicious/noThenProperty: a stream is meant to be awaited.
    then: (fulfilled, rejected) => whole().then(fulfilled, rejected),
  };
}

/** Hands over what was emitted before a failure, but nothing after `signal` has aborted. */
async function* pull<Item>(produce: Producer<Item>, signal: AbortSignal | undefined): AsyncGenerator<Item> {
  const left = new AbortController();
  const arrived: Item[] = [];
  let ended = false;
  let wake = (): void => {};
  const run = produce((item) => {
    arrived.push(item);
    wake();
  }, left.signal);
  const end = (): void => {
    ended = true;
    wake();
  };
  run.then(end, end);
  try {
    while (!ended || arrived.length > 0) {
      if (arrived.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      for (const item of arrived.splice(0)) {
        signal?.throwIfAborted();
        yield item;
      }
    }
    await run;
  } finally {
    left.abort();
  }
}
