import { useEffect, useState } from "preact/hooks";
import type { Entry } from "./match";

let loaded: Entry[] | undefined;

/** The bundled entries, fetched when they are first needed. Null if that failed. */
export function useEntries(): Entry[] | null | undefined {
  const [entries, setEntries] = useState<Entry[] | null | undefined>(loaded);
  useEffect(() => {
    import("../../../www-assets/oeis/entries.json").then(
      (module) => {
        loaded ??= module.default.map((entry) => ({ ...entry, terms: entry.terms.split(",") }));
        setEntries(loaded);
      },
      () => setEntries(null),
    );
  }, []);
  return entries;
}
