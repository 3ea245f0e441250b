/** Code that the first result does not need, and so does not wait for. */

import { useLayoutEffect, useState } from "preact/hooks";

export let noteResult = (): void => {};
const firstResult = new Promise<void>((resolve) => {
  noteResult = resolve;
});

interface Deferred<T> {
  module: T | undefined;
  failed: boolean;
}

/** A hook that loads a module after the first result, or after the milliseconds of its `patience` if it has any. */
export function deferred<T>(load: () => Promise<T>): (patience?: number) => Deferred<T> {
  let module: T | undefined;
  return function useDeferred(patience) {
    const [status, setStatus] = useState<"waiting" | "loaded" | "failed">("waiting");
    useLayoutEffect(() => {
      if (module) return;
      const impatience = new Promise((resolve) => patience !== undefined && setTimeout(resolve, patience));
      Promise.race([firstResult, impatience])
        .then(load)
        .then((loaded) => {
          module = loaded;
          setStatus("loaded");
        })
        .catch(() => setStatus("failed"));
    }, [patience]);
    return { module, failed: !module && status === "failed" };
  };
}
