/** Highlighting. It only guesses from the shape of each word; the solver's readers decide what a text means. */

import { type Language, StreamLanguage, type StringStream } from "@codemirror/language";
import type { Format } from "liftlab";
import { firstOrder } from "./firstOrder";

interface Lexicon {
  comment: string;
  blockComments?: boolean;
  /** Tried in order; the names are those of `@lezer/highlight`. */
  rules: [RegExp, string | null][];
}

const NUMBER: [RegExp, string] = [/^\d+(\.\d+)?(e[-+]?\d+)?/i, "number"];
const PREDICATE: [RegExp, string] = [/^[\p{L}_][\p{L}\p{N}_]*(?=\()/u, "propertyName"];
const NAME: [RegExp, null] = [/^[\p{L}_][\p{L}\p{N}_']*/u, null];
const QUOTED: [RegExp, string] = [/^("[^"]*"|'[^']*')/, "string"];

function words(list: string, flags = ""): [RegExp, string] {
  return [new RegExp(`^(${list.replaceAll(" ", "|")})(?![\\p{L}\\p{N}_])`, `u${flags}`), "keyword"];
}

const DIMACS: Lexicon = {
  comment: "c",
  rules: [
    [/^(c\s+(p\s+weight|p\s+show|weights|ind|t)|p\s+w?cnf|w)\b/, "keyword"],
    [/^c.*/, "comment"],
    [/^-?\d*[./]\d+(e[-+]?\d+)?/i, "number"],
    [/^0\b/, "comment"],
    [/^-?\d+/, null],
  ],
};

const LEXICONS: Record<Exclude<Format, "fol">, Lexicon> = {
  alchemy: {
    comment: "//",
    blockComments: true,
    rules: [
      [/^\/\/.*/, "comment"],
      words("exist forall", "i"),
      [/^(<=>|=>|<=|v\b(?!\s*[,)])|[!^=?])/, "operator"],
      QUOTED,
      NUMBER,
      PREDICATE,
      NAME,
    ],
  },
  problog: {
    comment: "%",
    blockComments: true,
    rules: [
      [/^%.*/, "comment"],
      words("query evidence between is not mod true false fail"),
      [/^(::|:-|<-|\\\+|\\==?|=[:\\]=|[;=<>])/, "operator"],
      QUOTED,
      NUMBER,
      PREDICATE,
      NAME,
    ],
  },
  cnf: DIMACS,
  pbp: DIMACS,
  bif: {
    comment: "//",
    blockComments: true,
    rules: [
      [/^\/\/.*/, "comment"],
      words("network variable type discrete probability table default property"),
      [/^\|/, "operator"],
      QUOTED,
      NUMBER,
      NAME,
    ],
  },
};

interface State {
  inComment: boolean;
}

function token({ rules, blockComments }: Lexicon, stream: StringStream, state: State): string | null {
  if (state.inComment || (blockComments && stream.match("/*"))) {
    state.inComment = !stream.match(/^.*?\*\//);
    if (state.inComment) stream.skipToEnd();
    return "comment";
  }
  const rule = rules.find(([pattern]) => stream.match(pattern));
  if (!rule) stream.next();
  return rule?.[1] ?? null;
}

export function language(format: Format): Language {
  if (format === "fol") return firstOrder;
  const lexicon = LEXICONS[format];
  return StreamLanguage.define<State>({
    name: format,
    startState: () => ({ inComment: false }),
    token: (stream, state) => token(lexicon, stream, state),
    languageData: { commentTokens: { line: lexicon.comment } },
  });
}
