//! The statements of a problem, with every scope made explicit.

use num_rational::BigRational;

use crate::logic::*;
use crate::report::Math;
use crate::tuning::FORMULA_BYTES;

#[derive(Clone, Copy)]
pub struct Notation<'a> {
    problem: &'a Problem,
}

impl<'a> Notation<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem }
    }

    pub fn statements(self) -> impl Iterator<Item = Math> {
        let problem = self.problem;
        let weighted = (0..problem.predicates.len()).filter(|&p| problem.predicates[p].is_weighted());
        (problem.hard.iter().map(move |sentence| self.formula(&sentence.formula)))
            .chain(problem.soft.iter().map(move |soft| self.soft(soft)))
            .chain(problem.cardinalities.iter().map(move |constraint| self.cardinality(constraint)))
            .chain(problem.axioms.iter().map(move |axiom| self.axiom(axiom)))
            .chain(weighted.map(move |predicate| self.weights(predicate)))
    }

    pub fn formula(self, formula: &Formula) -> Math {
        let mut math = Math::default();
        self.write(formula, &mut math);
        math
    }

    pub fn soft(self, soft: &SoftFormula) -> Math {
        Math::rational(&soft.weight).then("  ", "\\quad ").and(self.formula(&soft.formula))
    }

    pub fn predicate(self, predicate: PredicateId) -> Math {
        Math::name(&self.problem.predicates[predicate].name)
    }

    pub fn weights(self, id: PredicateId) -> Math {
        let (predicate, name) = (&self.problem.predicates[id], self.predicate(id).then(") = ", ") = "));
        let w = Math::plain("w(").and(name.clone()).and(Math::scalar(&predicate.w));
        w.then(", w̄(", ",\\ \\bar w(").and(name).and(Math::scalar(&predicate.w_bar))
    }

    pub fn axiom(self, axiom: &Axiom) -> Math {
        Math::words(axiom.kind.name()).then("(", "(").and(self.predicate(axiom.predicate)).then(")", ")")
    }

    pub fn cardinality(self, constraint: &Cardinality) -> Math {
        let size = |k: i64| BigRational::from_integer(k.unsigned_abs().into());
        let term = |&(k, predicate): &(i64, PredicateId)| {
            let atoms = Math::new("|", "\\lvert ").and(self.predicate(predicate)).then("|", "\\rvert ");
            (k < 0, Math::times(&size(k), atoms))
        };
        let (slope, constant) = (constraint.per_element, constraint.constant);
        let multiple = Math::times(&size(slope), Math::plain("n"));
        let bound = [(slope, multiple), (constant, Math::rational(&size(constant)))];
        let bound = Math::sum(bound.into_iter().filter(|(k, _)| *k != 0).map(|(k, math)| (k < 0, math)));
        let left = Math::sum(constraint.terms.iter().map(term));
        Math::joined([left, Self::comparator(constraint.comparator), bound], " ", " ")
    }

    pub fn comparator(comparator: Comparator) -> Math {
        match comparator {
            Comparator::Equal => Math::plain("="),
            Comparator::Unequal => Math::new("≠", "\\neq "),
            Comparator::Less => Math::plain("<"),
            Comparator::AtMost => Math::new("≤", "\\leq "),
            Comparator::Greater => Math::plain(">"),
            Comparator::AtLeast => Math::new("≥", "\\geq "),
        }
    }

    pub fn counting(counting: Counting) -> Math {
        match counting {
            Counting::Compare(comparator, bound) => Self::comparator(comparator).and(Math::plain(bound)),
            Counting::Modulo { remainder, modulus } => {
                Math::plain(remainder).then(" mod ", " \\bmod ").and(Math::plain(modulus))
            }
        }
    }

    fn term(self, term: Term) -> Math {
        match term {
            Term::Variable(variable) => Math::name(&self.problem.variables[variable].name),
            Term::Constant(element) => Math::words(&self.problem.element_name(element)),
        }
    }

    fn write(self, formula: &Formula, out: &mut Math) {
        let terms =
            |formula: &Formula, text, tex| Math::joined(formula.terms().map(|t| self.term(t)), text, tex);
        match formula {
            Formula::Truth(true) => out.push("⊤", "\\top "),
            Formula::Truth(false) => out.push("⊥", "\\bot "),
            Formula::Atom(id, arguments) if arguments.is_empty() => out.append(&self.predicate(*id)),
            Formula::Atom(id, _) => {
                out.append(&self.predicate(*id).then("(", "(").and(terms(formula, ",", ",")).then(")", ")"))
            }
            Formula::Equal(..) => out.append(&terms(formula, " = ", " = ")),
            Formula::Not(inner) if matches!(**inner, Formula::Equal(..)) => {
                out.append(&terms(inner, " ≠ ", " \\neq "))
            }
            Formula::Not(inner) => self.operand(inner, false, out.push("¬", "\\neg ")),
            Formula::And(_) => self.infix(formula, " ∧ ", " \\land ", out),
            Formula::Or(_) => self.infix(formula, " ∨ ", " \\lor ", out),
            Formula::Implies(..) => self.infix(formula, " → ", " \\rightarrow ", out),
            Formula::Iff(..) => self.infix(formula, " ↔ ", " \\leftrightarrow ", out),
            Formula::ExactlyOne(_) => self
                .infix(formula, ", ", ",\\, ", out.append(&Math::words("ExactlyOne")).push("[", "["))
                .push("]", "]"),
            Formula::Quantified(quantifier, variable, body) => {
                match quantifier {
                    Quantifier::Forall => out.push("∀", "\\forall "),
                    Quantifier::Exists => out.push("∃", "\\exists "),
                    Quantifier::Count(counting) => {
                        out.push("∃[", "\\exists^{").append(&Self::counting(*counting)).push("]", "}")
                    }
                };
                self.operand(body, false, out.append(&self.term(Term::Variable(*variable))).push(" ", "\\; "))
            }
        };
    }

    fn infix<'m>(self, formula: &Formula, text: &str, tex: &str, out: &'m mut Math) -> &'m mut Math {
        for (index, child) in formula.children().enumerate() {
            if index > 0 {
                out.push(text, tex);
            }
            if out.text.len() > FORMULA_BYTES {
                return out.push("…", "\\cdots ");
            }
            self.operand(child, true, out);
        }
        out
    }

    /// Beside a connective, a quantifier gets brackets too, so that its reach is plain.
    fn operand<'m>(self, formula: &Formula, is_beside: bool, out: &'m mut Math) -> &'m mut Math {
        let bare = if let Formula::Not(inner) = formula { inner } else { formula };
        let is_compound =
            matches!(formula, Formula::And(_) | Formula::Or(_) | Formula::Implies(..) | Formula::Iff(..));
        let brackets = is_compound || is_beside && matches!(bare, Formula::Quantified(..));
        let (open, close) = if brackets { ("(", ")") } else { ("", "") };
        self.write(formula, out.push(open, open));
        out.push(close, close)
    }
}
