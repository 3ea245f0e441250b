//! Connectives and quantifiers, with every scope made explicit.

use crate::logic::{Tree, VariableId};
use crate::report::Math;
use crate::tuning::FORMULA_BYTES;

/// How the leaves of a formula are written: in the core, or as its author has them.
pub trait Language: Copy {
    type Relation: Clone;
    type Term: Clone;
    type Quantifier: Clone;

    fn term(self, term: &Self::Term) -> Math;

    fn atom(self, relation: &Self::Relation, terms: &[Self::Term]) -> Math;

    /// Whether it stands between its arguments.
    fn is_infix(self, relation: &Self::Relation) -> bool;

    /// A quantifier with its variable.
    fn binder(self, quantifier: &Self::Quantifier, variable: VariableId) -> Math;
}

type Formula<L> = Tree<<L as Language>::Relation, <L as Language>::Term, <L as Language>::Quantifier>;

pub fn formula<L: Language>(language: L, formula: &Formula<L>) -> Math {
    let mut writer = Writer { language, out: Math::default() };
    writer.write(formula);
    writer.out
}

struct Writer<L> {
    language: L,
    out: Math,
}

impl<L: Language> Writer<L> {
    fn write(&mut self, formula: &Formula<L>) {
        let language = self.language;
        let sides = |left, right, text, tex| language.term(left).then(text, tex).and(language.term(right));
        match formula {
            Tree::Truth(true) => self.push("⊤", "\\top "),
            Tree::Truth(false) => self.push("⊥", "\\bot "),
            Tree::Atom(relation, terms) => self.append(language.atom(relation, terms)),
            Tree::Equal(left, right) => self.append(sides(left, right, " = ", " = ")),
            Tree::Not(inner) => match &**inner {
                Tree::Equal(left, right) => self.append(sides(left, right, " ≠ ", " \\neq ")),
                _ => {
                    self.push("¬", "\\neg ");
                    self.operand(
                        inner,
                        matches!(&**inner, Tree::Atom(relation, _) if language.is_infix(relation)),
                    );
                }
            },
            Tree::And(_) => self.infix(formula, " ∧ ", " \\land "),
            Tree::Or(_) => self.infix(formula, " ∨ ", " \\lor "),
            Tree::Implies(..) => self.infix(formula, " → ", " \\rightarrow "),
            Tree::Iff(..) => self.infix(formula, " ↔ ", " \\leftrightarrow "),
            Tree::ExactlyOne(_) => {
                self.append(Math::words("ExactlyOne").then("[", "["));
                self.infix(formula, ", ", ",\\, ");
                self.push("]", "]");
            }
            Tree::Quantified(quantifier, variable, body) => {
                self.append(language.binder(quantifier, *variable).then(" ", "\\; "));
                self.operand(body, false);
            }
        }
    }

    fn push(&mut self, text: &str, tex: &str) {
        self.out.push(text, tex);
    }

    fn append(&mut self, math: Math) {
        self.out.append(&math);
    }

    fn infix(&mut self, formula: &Formula<L>, text: &str, tex: &str) {
        for (index, child) in formula.children().enumerate() {
            if index > 0 {
                self.push(text, tex);
            }
            if self.out.text.len() > FORMULA_BYTES {
                return self.push("…", "\\cdots ");
            }
            // Beside a connective, a quantifier gets brackets too, so that its reach is plain.
            let bare = if let Tree::Not(inner) = child { inner } else { child };
            self.operand(child, matches!(bare, Tree::Quantified(..)));
        }
    }

    fn operand(&mut self, formula: &Formula<L>, needs_brackets: bool) {
        let is_compound = matches!(formula, Tree::And(_) | Tree::Or(_) | Tree::Implies(..) | Tree::Iff(..));
        let (open, close) = if is_compound || needs_brackets { ("(", ")") } else { ("", "") };
        self.push(open, open);
        self.write(formula);
        self.push(close, close);
    }
}
