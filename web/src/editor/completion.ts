import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import type { Format, Inspection } from "liftlab";

/** A label, the snippet that it stands for, and what it means. `#{…}` is a place to fill in. */
const PHRASES: Partial<Record<Format, [string, string, string][]>> = {
  fol: [
    ["forall", "forall #{x}: #{}", "for every element"],
    ["exists", "exists #{y}: #{}", "for some element"],
    ["exists=", "exists=#{1} #{y}: #{}", "for exactly so many"],
    ["weight", "weight #{P} = #{2}, #{1}", "weights of true and false atoms"],
    ["query", "query #{}", "ask for a probability"],
    ["axiom", "axiom #{}", "a property of a graph"],
    ["connected", "connected(#{E})", "axiom"],
    ["tree", "tree(#{E})", "axiom"],
    ["forest", "forest(#{E})", "axiom"],
    ["acyclic", "acyclic(#{E})", "axiom"],
    ["strongly_connected", "strongly_connected(#{E})", "axiom"],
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

/** Offers the language's own words, and the names in the last text that was read. */
export function complete(context: CompletionContext, inspection: Inspection | undefined): CompletionResult | null {
  const word = context.matchBefore(/[\p{L}_][\p{L}\p{N}_]*/u);
  // A single letter is usually a variable.
  if (!context.explicit && (!word || word.text.length < 2)) return null;
  if (syntaxTree(context.state).resolveInner(context.pos, -1).name === "comment") return null;
  const format = inspection?.format ?? "fol";
  const variables = [...(format === "problog" ? "XYZUVW" : "xyzuvw")];
  const predicates = (inspection?.predicates ?? []).map(({ name, arity }): Completion => {
    if (arity === 0) return { label: name };
    const places = variables.slice(0, arity);
    return snippetCompletion(`${name}(${places.map((place) => `#{${place}}`).join()})#{}`, {
      label: name,
      detail: `(${places.join()})`,
    });
  });
  const options = [
    ...(PHRASES[format] ?? []).map(([label, snippet, detail]) => snippetCompletion(snippet, { label, detail })),
    ...predicates,
    ...(inspection?.constants ?? []).map((label) => ({ label, detail: "constant" })),
  ];
  return { from: word?.from ?? context.pos, options };
}
