/** The options and results of the commands. Results are the JSON of the command line, field for field. */

/** The language of a source text. */
export type Format = "fol" | "alchemy" | "problog" | "cnf" | "pbp" | "bif";
/** The way in which a count is obtained. */
export type Engine = "lifted" | "ground";
/** What ApproxWFOMC asks about the weight of a region. */
export type Oracle = "exact" | "sampling" | "hashing";
/** A way to write a Bayesian network as a weighted formula. */
export type Encoding = "d02" | "sbk05" | "cd05" | "cd06" | "bklm16";

/** The settings of one call. Each command reads those that concern it and ignores the rest. */
export interface Options {
  /** The parameter n, in place of the text's. It is the size of the first domain, unless a size mentions n. */
  n?: number;
  /** The parameter k, in place of the text's. Only first-order logic has one. */
  k?: number;
  /** Count up to isomorphism, as the line `up to isomorphism` does. A command that cannot do so refuses. */
  unlabelled?: boolean;
  /** The language, if it is not to be told from `fileName` and the text. */
  format?: Format;
  /** The name of the file that the text came from; only its extension is used. */
  fileName?: string;
  /** The text of an evidence file: a ground literal on each line. */
  evidence?: string;
  /** Evidence for a Bayesian network, each as `VARIABLE=VALUE`. */
  given?: readonly string[];
  /** Queries, in place of those in the text. With one, `bounds` bounds its probability. */
  queries?: readonly string[];
  /** The engine for `count`, `sequence`, `table`, `query` and `sample`. */
  engine?: Engine | "auto";
  /** For a CNF file: sum only over the models with the fewest true variables. */
  minimumCardinality?: boolean;
  /** The first n of a sequence or a table; by default the least that holds every named constant. */
  from?: number;
  /** The last n of a sequence or a table. */
  to?: number;
  /** The first k in each row of a table. The default is 0. */
  kFrom?: number;
  /** The last k in each row of a table. The default is that row's n. */
  kTo?: number;
  /** The most that `models` lists. The default is 1,000. */
  limit?: number;
  /** `bounds` ends when upper/lower ≤ 1 + tolerance. The default is 0.2. */
  tolerance?: number;
  /** The chance that any interval of `bounds` misses. The default is 0.05. */
  delta?: number;
  /** The oracle of `bounds`. */
  oracle?: Oracle | "auto";
  /** Whether `bounds` splits a region on the best predicate, or on all at once. */
  split?: "best" | "all";
  /** The seed of every random choice. */
  seed?: number;
  /** The predicate whose `distribution` is wanted. */
  predicate?: string;
  /** What `convert` writes. The default is `cnf`. */
  target?: "cnf" | "pbp";
  /** How `convert` and `steps` encode a Bayesian network. */
  encoding?: Encoding;
  /** Seconds after which to give up. */
  timeout?: number;
  /** The budget for tables and caches, in MiB. */
  memory?: number;
  /** Stops the work. The call then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Hears how far the work has come, about 30 times a second. */
  onProgress?: (progress: Progress) => void;
  /** Hears each warning before the work starts. Results that are objects list the same ones in `warnings`. */
  onWarning?: (warning: Diagnostic) => void;
}

export interface Progress {
  /** What is being done, in a few words. */
  stage: string;
  /** The share of this stage that is done, from 0 to 1, where that is known. */
  fraction: number | null;
}

/** Indices into the source or the evidence, as `String.prototype.slice` takes them. */
export interface Span {
  start: number;
  end: number;
  origin: "source" | "evidence";
}

/** An edit to a text. An empty span inserts, and an empty replacement deletes. */
export interface Fix {
  span: Span;
  replacement: string;
}

/** One thing that is wrong or doubtful, where it is, and what to do about it. */
export interface Diagnostic {
  message: string;
  span: Span | null;
  help: string | null;
  /** An edit that mends it, where one is plain. The solver always sets it, if only to null. */
  fix?: Fix | null;
}

interface Warned {
  /** Where the text may have been read otherwise than it was meant. */
  warnings: Diagnostic[];
}

/** A piece of mathematics, as Unicode text and as TeX. */
export interface Notation {
  text: string;
  tex: string;
}

interface Value {
  /** The exact value in lowest terms, such as `3/4`, or null if the weights are real. */
  count: string | null;
  /** The value to at least 12 significant digits, such as `7.50000000000000e-1`. */
  decimal: string;
}

interface Effort {
  engine: Engine;
  /** Why that engine, in a sentence. */
  reason: string;
  seconds: number;
  /** How many threads took part. */
  threads: number;
}

export interface Count extends Value, Effort, Warned {}

export interface Term extends Value {
  n: number;
  engine: Engine;
}

export interface Sequence extends Warned {
  /** The n of the first term. */
  from: number;
  /** Exact values, or decimals if the weights are real. */
  terms: string[];
}

export interface Entry extends Value {
  k: number;
}

/** The counts at one n. It is empty if its last k is below its first. */
export interface Row {
  n: number;
  entries: Entry[];
  engine: Engine;
}

export interface Table extends Warned {
  /** The n of the first row. */
  from: number;
  /** The k of the first entry in each row. */
  kFrom: number;
  /** Exact values, or decimals if the weights are real. */
  rows: string[][];
}

/** A key is the query as written, without its spaces, unless two queries need them to be told apart. */
export interface Probabilities extends Effort, Warned {
  probabilities: Record<string, number>;
  /** The same as decimal text, which keeps its digits below the range of a double. */
  decimals: Record<string, string>;
}

/** An interval on the count or on a probability. Each lies inside the one before. */
export interface Bounds extends Warned {
  /** Decimal text, rounded down. */
  lower: string;
  /** Decimal text, rounded up. */
  upper: string;
  /** The best guess as decimal text. It lies in the interval, and has no guarantee. */
  estimate: string | null;
  /** That of the estimate, as decimal text. It is itself estimated, and can be far too small. */
  standardError: string | null;
  /** Where each end and the estimate come from. */
  sources: { lower: Source; upper: Source; estimate: Source | null };
  /** The chance that every interval so far holds the true value. */
  confidence: number;
  /** Oracle calls so far. */
  calls: number;
  /** Whether the interval is the value itself, up to rounding. */
  exact: boolean;
  /** That of ApproxWFOMC, or `auto` while that is not running. */
  oracle: Oracle | "auto";
  seconds: number;
  /** The weighted predicates, each with its number of groundings. */
  axes: { name: string; size: number }[];
  /** The heaviest only, when there are very many. */
  regions: Region[];
}

/** Where a number comes from, and what it promises. */
export interface Source {
  /** For a probability, the method that gave this end of the count where the query holds. More may be added. */
  method: "trivial" | Oracle | "particles" | "meanField" | "search" | "entropy" | "entropySampling";
  /** In a few words, such as `entropy on 7 elements`. */
  description: string;
  /** A `probable` bound holds with the chance `confidence`. An estimate has `none`. */
  guarantee: "certain" | "probable" | "none";
}

/** A box of cardinalities, with bounds on the weight of the models in it. */
export interface Region {
  /** The least and the greatest cardinality on each axis. */
  ranges: [number, number][];
  /** A decimal logarithm, or null for 0. */
  lower: number | null;
  /** A decimal logarithm, or null for 0. */
  upper: number | null;
}

/** A graph for each independent part of the sentence and each case of its nullary predicates. */
export interface CellGraphs extends Warned {
  graphs: CellGraph[];
  /** How many more there are. */
  omitted: number;
}

export interface CellGraph {
  /** Which part and which case this is; empty if it is the only graph. */
  title: string;
  /** How the sum over this graph is taken. */
  method: string;
  cells: Cell[];
  /** The weight of a pair of elements from cells i and j. The diagonal repeats s. */
  r: Notation[][];
  /** Whether `r[i][j]` is for an element of i that comes *before* one of j. */
  ordered: boolean;
  /** A partition of the cells into symmetric cliques, with the place of each in the sum. */
  cliques: { cells: number[]; role: "i1" | "i2" | "outer" }[];
  sum: Notation;
  /** The decimal logarithm of the number of terms, as each optimisation is added. */
  savings: { name: string; log10: number }[];
  /** The graph in the language of Graphviz. */
  dot: string;
}

/** A way for a single element to be. */
export interface Cell {
  literals: string[];
  /** The literals of the twin cells that were merged into it. */
  twins: string[][];
  /** The elements that it is for, where evidence or types divide the domain. */
  class: string | null;
  /** What its counters have to reach. */
  counters: string[];
  /** The weight of one element. */
  w: Notation;
  /** The weight of a pair of elements within it. */
  s: Notation;
}

/** One of the sets into which the elements fall. */
export interface Sort {
  name: string;
  /** Null while it depends on a parameter that has no value. */
  size: number | null;
}

/** A true atom or, with `value`, what a function gives. A chosen element is a function without arguments. */
export interface GroundAtom {
  predicate: string;
  arguments: string[];
  value?: string;
}

/** A model, drawn in proportion to its weight. */
export interface Sample extends Warned {
  sorts: Sort[];
  /** Sort after sort. */
  elements: string[];
  /** Without those of hidden symbols. */
  atoms: GroundAtom[];
  engine: Engine;
  seconds: number;
}

/** One model in a list; up to isomorphism, one for its whole class. */
export interface Model {
  /** Without those of hidden symbols. */
  atoms: GroundAtom[];
  /** Exact, or a decimal if the weights are real. */
  weight: string;
  /** Up to isomorphism, the number of models in its class. */
  size?: string;
}

export interface Models extends Warned {
  models: Model[];
  /** Whether there is no further model. */
  complete: boolean;
  sorts: Sort[];
  /** Sort after sort. */
  elements: string[];
  /** How the models were found, in a sentence. */
  reason: string;
  seconds: number;
}

export interface Distribution extends Warned {
  predicate: string;
  /** At index k, the probability that exactly k of its atoms are true. */
  probabilities: number[];
}

/** How a text was understood, and what counting it would take. */
export interface Inspection extends Warned {
  format: Format;
  /** With every scope made explicit; the first few only, when there are very many. */
  statements: Notation[];
  predicates: { name: string; arity: number }[];
  /** A chosen element has arity 0. */
  functions: { name: string; arity: number }[];
  sorts: Sort[];
  constants: string[];
  /** The parameter n, if the options or the text give it a value. */
  n: number | null;
  /** Whether the text uses k as a number. */
  usesK: boolean;
  /** The parameter k, if the options or the text give it a value. */
  k: number | null;
  /** The least n that holds every named constant, or null if n cannot be set. */
  leastN: number | null;
  /** Whether models count up to isomorphism. */
  unlabelled: boolean;
  /** Whether `bounds` takes it: its models are labelled, and no weight is negative. */
  boundable: boolean;
  queries: string[];
  /** Why the lifted engine cannot take it, if so. */
  obstacle: Diagnostic | null;
  /** What `count` would do, with a rough time on one native thread. Null while a parameter has no value. */
  plan: { engine: Engine; reason: string; seconds: number } | null;
  /** The variables of a Bayesian network; `parents` are indices into this list. */
  network: { name: string; states: string[]; parents: number[] }[];
}

/** One rewriting on the way from the text to the count. */
export interface Step {
  title: string;
  explanation: string;
  lines: { before: Notation[]; after: Notation[] }[];
}
