import { expect, test } from "@playwright/test";
import { firstOrder } from "../../web/src/editor/firstOrder.ts";

/** The text with «» around each keyword. */
function marked(text) {
  let [result, end] = ["", 0];
  firstOrder.parser.parse(text).iterate({
    enter({ name, from, to }) {
      if (name !== "keyword") return;
      result += `${text.slice(end, from)}«${text.slice(from, to)}»`;
      end = to;
    },
  });
  return result + text.slice(end);
}

const KEYWORDS = [
  "«forall» x «in» Red: x «in» Blue «xor» P(x) «implies» (Q «iff» «not» R)",
  "«for all» x: «there exists» y «such that» x + 1 «in» A",
  "«exists» «unique» x: «exists» «no» y: «exists» «at most one» z: «exists» «exactly» 2 w: P",
  "P «subset» V; «hidden» P, f; «axiom» «partial_order»(R)",
  "«components»(f) = k; 1 <= «components»(E); |P| «mod» 3 = 1",
  "«up to isomorphism»\nP; «up to isomorphism of» A, B",
  "A «xor»\nB\n«iff» C",
  "«\\forall» x «\\in» \\Delta \\; «∄»y «⊤»",
];

const NAMES = [
  "in(x,y) -> hidden(x) & subset(x,y) & graph(x) & components(x)",
  "up(x) -> to(x) | isomorphism & of",
  "xor | implies\niff -> xor\nhidden\nhidden «or» in",
  "«not» xor «and» iff «xor» implies",
  "«exists» unique: P(unique) & «exists» no, exactly: R(no, exactly)",
  "«∀»x in(x,x); 2 xor; components(x) = y # forall x in V",
];

for (const line of [...KEYWORDS, ...NAMES]) {
  test(`the keywords of ${JSON.stringify(line)}`, () => expect(marked(line.replace(/[«»]/g, ""))).toBe(line));
}
