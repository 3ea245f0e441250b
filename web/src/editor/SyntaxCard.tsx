import type { VNode } from "preact";

const CARD: Record<string, [example: string, meaning: string][]> = {
  Formulas: [
    ["P(x)  E(x,y)  x != y", "atoms"],
    ["~A   A & B   A | B", "not, and, or (¬ ∧ ∨)"],
    ["A -> B   A <-> B", "implies, iff (→ ↔)"],
    ["ExactlyOne[A, B, C]", "each element is in exactly one"],
  ],
  Quantifiers: [
    ["forall x, y: …", "for all; reaches to the end of the line"],
    ["exists y: …", "for some"],
    ["exists=3 y: …", "for exactly 3; also <=, >=, <, >, !="],
    ["exists 1 mod 2 y: …", "for an odd number"],
  ],
  "Domain and weights": [
    ["V = 10", "ten elements"],
    ["V = {ann, bob}", "named elements"],
    ["weight E = 2, 1/3", "a factor for each true and false atom"],
    ["|E| = 2n", "the number of true atoms"],
  ],
  Probability: [
    ["1.5 A(x) -> B(x)", "soft: a factor e^1.5 each time it holds"],
    ["A(ann), ~A(bob)", "evidence"],
    ["query B(bob)", "ask for a probability"],
  ],
  Orders: [
    ["LEQ(x,y)", "a linear order; all n! are counted"],
    ["PRED(x,y)", "y comes just after x"],
    ["CIRCULAR_PRED(x,y)", "the same, round a circle"],
  ],
  Graphs: [
    ["axiom connected(E)", "also tree and forest"],
    ["axiom acyclic(E)", "a digraph without cycles"],
    ["axiom strongly_connected(E)", "a path from anywhere to anywhere"],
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
