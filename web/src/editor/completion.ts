import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import type { Format, Inspection } from "liftlab";
import { isOperator } from "../text/symbols";
import { AXIOMS } from "./axioms";

/** A label, the snippet that it stands for, and what it means. `#{…}` is a place to fill in. */
type Phrase = [label: string, snippet: string, detail: string];

const PHRASES: Partial<Record<Format, Phrase[]>> = {
  fol: [
    ["forall", "forall #{x}: #{}", "for every element"],
    ["exists", "exists #{y}: #{}", "for some element"],
    ["exists=", "exists=#{1} #{y}: #{}", "for exactly so many"],
    ["weight", "weight #{P} = #{2}, #{1}", "weights of true and false atoms"],
    ["query", "query #{}", "ask for a probability"],
    ["axiom", "axiom #{}", "a property of a relation or a function"],
    ["hidden", "hidden #{P}", "do not tell models apart by it"],
    ["subset", "subset #{V}", "declares a predicate"],
    ["components", "components(#{E})", "the number of connected components"],
    ["implies", "implies #{}", "→"],
    ["iff", "iff #{}", "↔"],
    ["xor", "xor #{}", "one or the other, not both"],
    ["ExactlyOne", "ExactlyOne[#{A}, #{B}]", "each element is in exactly one"],
    ["LEQ", "LEQ(#{x},#{y})", "a linear order"],
    ["PRED", "PRED(#{x},#{y})", "y comes just after x"],
    ["CIRCULAR_PRED", "CIRCULAR_PRED(#{x},#{y})", "the same, round a circle"],
  ],
  alchemy: [
    ["EXIST", "EXIST #{y} #{}", "for some element"],
    ["FORALL", "FORALL #{x} #{}", "for every element"],
  ],
  problog: [
    ["query", "query(#{}).", "ask for a probability"],
    ["evidence", "evidence(#{}, true).", "condition on an atom"],
    ["between", "between(#{1}, #{10}, #{X})", "a range of integers"],
  ],
  bif: [
    ["variable", "variable #{name} { type discrete [ 2 ] { yes, no }; }", "declare a variable"],
    ["probability", "probability ( #{name} ) { table #{0.5}, #{0.5}; }", "give its table"],
  ],
};

/** What may follow `exists`. */
const AMOUNTS: Phrase[] = [
  ["unique", "unique #{y}: #{}", "for exactly one"],
  ["exactly", "exactly #{2} #{y}: #{}", "for so many"],
  ["at least", "at least #{2} #{y}: #{}", "for so many or more"],
  ["at most", "at most #{2} #{y}: #{}", "for so many or fewer"],
];

const ISOMORPHISM: Phrase = ["up to isomorphism", "up to isomorphism", "count unlabelled structures"];

/** Offers the language's own words, and the names in the last text that was read. */
export function complete(context: CompletionContext, inspection: Inspection | undefined): CompletionResult | null {
  const word = context.matchBefore(/[\p{L}_][\p{L}\p{N}_]*/u);
  // A single letter is usually a variable.
  if (!context.explicit && (!word || word.text.length < 2)) return null;
  if (syntaxTree(context.state).resolveInner(context.pos, -1).name === "comment") return null;
  const from = word?.from ?? context.pos;
  const before = context.state.sliceDoc(Math.max(context.state.doc.lineAt(from).from, from - 200), from);
  // The list serves the whole word. Were it asked for again at each letter, a click in between would be lost.
  return { from, options: offers(before, inspection), validFor: /^[\p{L}\p{N}_]*$/u };
}

/** What may follow the text `before` it on the line. */
function offers(before: string, inspection: Inspection | undefined): Completion[] {
  const format = inspection?.format ?? "fol";
  const anywhere = [...(PHRASES[format] ?? []).map(phrase), ...(inspection ? names(inspection) : [])];
  if (format !== "fol") return anywhere;
  if (/\baxiom\s+$/i.test(before)) return axioms("");
  if (/\bexists\s+$/i.test(before)) return AMOUNTS.map(phrase);
  if (/(\b(in|notin|subset|subseteq)\s|[∈∉⊆])\s*$/.test(before)) return sets(inspection);
  if (/\bisomorphism\s+of\s[^;]*$/i.test(before)) return sorts(inspection);
  const statements = [phrase(ISOMORPHISM), ...axioms("axiom ")];
  return /(^|;)\s*$/.test(before) ? [...anywhere, ...statements] : anywhere;
}

function phrase([label, snippet, detail]: Phrase): Completion {
  return snippetCompletion(snippet, { label, detail });
}

function axioms(prefix: string): Completion[] {
  return AXIOMS.map(([name, argument, meaning]) => phrase([name, `${prefix}${name}(#{${argument}})#{}`, meaning]));
}

function names(inspection: Inspection): Completion[] {
  const { format, predicates, functions, constants } = inspection;
  const variables = [...(format === "problog" ? "XYZUVW" : "xyzuvw")];
  const applied = (name: string, arity: number, kind: string): Completion => {
    const places = variables.slice(0, arity);
    return phrase([name, `${name}(${places.map((place) => `#{${place}}`).join()})#{}`, `(${places.join()})${kind}`]);
  };
  return [
    ...predicates.map(({ name, arity }) => (arity === 0 ? { label: name } : applied(name, arity, ""))),
    ...functions
      .filter(({ name }) => !isOperator(name))
      .map(({ name, arity }) => (arity === 0 ? { label: name, detail: "element" } : applied(name, arity, " function"))),
    ...sorts(inspection),
    ...constants.map((label) => ({ label, detail: "constant" })),
  ];
}

function sorts(inspection: Inspection | undefined): Completion[] {
  return (inspection?.sorts ?? []).map(({ name }) => ({ label: name, detail: "sort" }));
}

/** What an element can be in. */
function sets(inspection: Inspection | undefined): Completion[] {
  const predicates = inspection?.predicates ?? [];
  return [
    ...sorts(inspection),
    ...predicates.filter(({ arity }) => arity === 1).map(({ name }) => ({ label: name, detail: "predicate" })),
  ];
}
