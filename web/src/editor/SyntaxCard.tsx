import type { VNode } from "preact";

const CARD: Record<string, [example: string, meaning: string][]> = {
  Formulas: [
    ["P(x)  E(x,y)  x != y", "atoms"],
    ["~A   A & B   A | B", "not, and, or (¬ ∧ ∨); also xor"],
    ["A -> B   A <-> B", "implies, iff (→ ↔)"],
    ["ExactlyOne[A, B, C]", "each element is in just one"],
  ],
  Quantifiers: [
    ["forall x, y: …", "for all, to the end of the line"],
    ["exists y in Red: …", "for some, in a set; also y != x"],
    ["exists=3 y: …", "for exactly 3; also <=, >, != …"],
    ["exists 1 mod 2 y: …", "for an odd number"],
  ],
  Sets: [
    ["V = 10; C = {red, blue}", "sorts, by size or by name"],
    ["Balls = n; Boxes = 2k", "n and k are the sliders"],
    ["P subset V", "any subset; also E subset V, V"],
    ["hidden P", "P does not tell models apart"],
    ["up to isomorphism", "unlabelled; also … of Balls"],
  ],
  Functions: [
    ["f(f(x)) = x", "counts every such function"],
    ["f: Balls -> Boxes", "from one sort to another"],
    ["x * y = y * x", "an operation"],
    ["e: V", "an element to be chosen"],
  ],
  Sizes: [
    ["|E| = 2k", "the number of true atoms"],
    ["|{x: f(x) = x}| <= 2", "the size of a set"],
    ["|P| mod 3 = 1", "a remainder"],
    ["components(E) = k", "connected pieces, of E or of f"],
  ],
  Axioms: [
    ["axiom graph(E)", "also connected, tree, forest"],
    ["axiom acyclic(E)", "also strongly_connected"],
    ["axiom equivalence(R)", "also partial_order"],
    ["axiom bijective(f)", "also injective, surjective"],
  ],
  Orders: [
    ["x < y   P(x+1)", "the domain’s own order"],
    ["LEQ(x,y)", "each of the n! linear orders"],
    ["PRED(x,y)", "y comes just after x in it"],
    ["CIRCULAR_PRED(x,y)", "the same, round a circle"],
  ],
  "Weights and probability": [
    ["weight E = 2, 1/3", "for each true and false atom"],
    ["1.5 A(x) -> B(x)", "soft: e^1.5 each time it holds"],
    ["A(ann), ~A(bob)", "evidence"],
    ["query B(bob)", "ask for a probability"],
  ],
};

export function SyntaxCard(): VNode {
  return (
    <>
      <p>
        Write one statement a line; <code>#</code> starts a comment. Free variables mean “for all”. Sentences pasted
        from LaTeX work too, as do ProbLog, Alchemy, CNF and BIF files. In the editor, <kbd>Tab</kbd> accepts a
        completion.
      </p>
      <div class="syntax-card">
        {Object.entries(CARD).map(([title, rows]) => (
          <section key={title}>
            <h3>{title}</h3>
            <dl>
              {rows.map(([example, meaning]) => (
                <div key={example}>
                  <dt>
                    <code>{example}</code>
                  </dt>
                  <dd>{meaning}</dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </>
  );
}
