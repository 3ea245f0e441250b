/** Highlighting for first-order logic, where many words are keywords only at a place where no name could stand. */

import { StreamLanguage, type StringStream } from "@codemirror/language";
import { AXIOMS } from "./axioms";

/** What the next token follows. An operand is a formula or a term; an operator is anything that awaits one. */
type After = "nothing" | "operator" | "operand" | "quantifier" | "axiom";

interface Rule {
  pattern: RegExp;
  /** A name from `@lezer/highlight`. */
  style: string | null;
  /** What the token is to the next one. By default the next does not see it. */
  is?: After;
  /** The only place where the rule applies. */
  after?: After;
}

const { raw } = String;
const NAME = raw`[\p{L}_][\p{L}\p{N}_']*`;
const END = raw`(?![\p{L}\p{N}_'])`;
const words = (list: string): string => `(?:${list.replaceAll(" ", "|")})${END}`;

const WORD_CONNECTIVE = words("xor iff implies");
const INFIX = words("and or xor iff implies in subset");
/** Looks ahead to a name that is not applied to anything. */
const THEN_NAME = raw`(?=\s+(?!${INFIX})(?:\\|${NAME}${END}(?!\()))`;
/** Looks ahead to the start of an operand. */
const THEN_OPERAND = raw`(?=\s+(?:[\p{L}_\\(~!¬∀∃∄⊤⊥]|-(?!>)))`;
const NUMBER_WORD = words("zero one two three four five six seven eight nine ten");
const GREEK = words(
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega",
);
/** `components(E)` is a number if one stands across the sign beside it. Otherwise it is an atom or a term. */
const SIGN = raw`\s*[-+<>=!≤≥≠]+\s*`;
const COMPONENTS = [
  raw`components(?=\(${NAME}\)(?:\s*mod${END}|${SIGN}(?:[\d|]|${words("n k components")})))`,
  raw`components(?<=(?:[\d|]|\b[nk])${SIGN}\d*\s*components)(?=\()`,
].join("|");

function rule(source: string, style: Rule["style"], is?: After, after?: After): Rule {
  return { pattern: new RegExp(source, "iuy"), style, is, after };
}

/** Tried in order. */
const RULES: Rule[] = [
  rule(raw`\s+|\\[,;:! ]|\$`, null),
  rule("(?:#|//|%).*", "comment"),
  rule(";", null, "nothing"),

  rule(raw`${words("forall exists")}|[∀∃∄]|\\(?:forall|n?exists)(?![a-z])`, "keyword", "quantifier"),
  rule(raw`for\s+all${THEN_NAME}|there\s+exists?${END}`, "keyword", "quantifier"),
  rule(`(?:unique|no)${THEN_NAME}`, "keyword", "operator", "quantifier"),
  rule(raw`(?:exactly|at\s+least|at\s+most)(?:\s+${NUMBER_WORD}|(?=\s+[\dnk]))`, "keyword", "operator", "quantifier"),
  rule(raw`such\s+that${END}`, "keyword", "operator", "operand"),

  rule(raw`up\s+to\s+isomorphism(?:\s+of)?${END}`, "keyword", "operator", "nothing"),
  rule(words("axiom"), "keyword", "axiom"),
  rule(words(AXIOMS.map(([name]) => name).join(" ")), "keyword", "operator", "axiom"),
  rule(words("mod not and or weight query exp ExactlyOne"), "keyword", "operator"),
  rule(`${words("true false")}|[⊤⊥]`, "keyword", "operand"),
  rule(raw`${INFIX}(?:${THEN_OPERAND}|(?=\s*$))`, "keyword", "operator", "operand"),
  rule(
    raw`${WORD_CONNECTIVE}${THEN_OPERAND}(?!\s+(?:\(|${INFIX}))|hidden${THEN_NAME}`,
    "keyword",
    "operator",
    "nothing",
  ),
  rule(COMPONENTS, "keyword", "operator"),

  rule(raw`/\\|\\/|<->|<=>|->|=>|<-|[-+*~!¬&^∧|∨→⇒↔⇔←⇐⊃⟹≡⟺⊕⊻=≠≤≥<>∈∉⊆×·∘]`, "operator", "operator"),
  rule(raw`\\(?:var)?${GREEK}`, null, "operand"),
  rule(raw`\\[a-z]+`, "keyword", "operator"),
  // A number ends an operand in `x + 1`. As a weight or a threshold, it awaits one.
  rule(raw`(?=\d)(?<=[\p{L})]\s*[-+]\s*)\d+`, "number", "operand"),
  rule(raw`\d+(?:\.\d+)?(?:e[-+]?\d+)?`, "number", "operator"),
  rule(raw`${NAME}(?=\()`, "propertyName", "operator"),
  rule(raw`${NAME}|[)\]}]`, null, "operand"),
  rule("[^]", null, "operator"),
];

interface State {
  after: After;
}

function token(stream: StringStream, state: State): string | null {
  if (stream.sol()) state.after = "nothing";
  for (const { pattern, style, is, after } of RULES) {
    pattern.lastIndex = stream.pos;
    if ((after && after !== state.after) || !pattern.test(stream.string)) continue;
    stream.pos = pattern.lastIndex;
    state.after = is ?? state.after;
    return style;
  }
  return null;
}

export const firstOrder: StreamLanguage<State> = StreamLanguage.define<State>({
  name: "fol",
  startState: () => ({ after: "nothing" }),
  token,
  languageData: { commentTokens: { line: "#" } },
});
