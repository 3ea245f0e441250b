//! The statements of a problem, with every scope made explicit.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::connectives::{self, Language};
use crate::error::Span;
use crate::logic::*;
use crate::report::Math;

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

    /// The statements whose spans are `wanted`, each with its span.
    pub fn placed_statements(
        self,
        wanted: impl Fn(Span) -> bool + Copy,
    ) -> impl Iterator<Item = (Span, Math)> {
        let (problem, placed) = (self.problem, move |span: Option<Span>| span.filter(|&span| wanted(span)));
        (problem.hard.iter().filter_map(move |s| Some((placed(s.span)?, self.formula(&s.formula)))))
            .chain(problem.soft.iter().filter_map(move |s| Some((placed(s.span)?, self.soft(s)))))
            .chain(problem.components.iter().filter_map(move |c| Some((placed(c.span)?, self.components(c)))))
            .chain(
                problem
                    .cardinalities
                    .iter()
                    .filter_map(move |c| Some((placed(c.span)?, self.cardinality(c)))),
            )
    }

    pub fn formula(self, formula: &Formula) -> Math {
        connectives::formula(self, formula)
    }

    pub fn soft(self, soft: &SoftFormula) -> Math {
        Self::weighted(&soft.weight, self.formula(&soft.formula))
    }

    pub fn weighted(weight: &BigRational, formula: Math) -> Math {
        Math::rational(weight).then("  ", "\\quad ").and(formula)
    }

    pub fn predicate(self, predicate: PredicateId) -> Math {
        match self.problem.predicates[predicate].name.as_str() {
            "*" => Math::new("*", "\\ast "),
            "·" => Math::new("·", "\\cdot "),
            "∘" => Math::new("∘", "\\circ "),
            name => Math::name(name),
        }
    }

    pub fn weights(self, id: PredicateId) -> Math {
        let (predicate, name) = (&self.problem.predicates[id], self.predicate(id).then(") = ", ") = "));
        let w = Math::plain("w(").and(name.clone()).and(Math::scalar(&predicate.w));
        w.then(", w̄(", ",\\ \\bar w(").and(name).and(Math::scalar(&predicate.w_bar))
    }

    pub fn axiom(self, axiom: &Axiom) -> Math {
        Self::applied(Math::words(axiom.kind.name()), [self.predicate(axiom.predicate)].into_iter())
    }

    pub fn cardinality(self, constraint: &Cardinality) -> Math {
        let number = |k: i64| BigRational::from_integer(k.into());
        let terms =
            constraint.terms.iter().map(|&(k, predicate)| (number(k), Self::bars(self.predicate(predicate))));
        let shift = constraint.modulo.map_or(0, |modulo| modulo.shift as i64);
        let mut left = Self::linear(terms, &number(shift));
        if let Some(Modulo { modulus, .. }) = constraint.modulo {
            left = Self::modulo(left, shift > 0 || constraint.terms.len() > 1, Math::plain(modulus));
        }
        // Among several sorts, n may be something else than the size of the first.
        let size = match &self.problem.sorts[..] {
            [first, _, ..] => Self::bars(Math::name(&first.name)),
            _ => Math::plain("n"),
        };
        let slopes = [(number(constraint.per_element), size), (number(constraint.per_k), Math::plain("k"))];
        let bound = Self::linear(slopes, &number(constraint.constant));
        Math::joined([left, Self::comparator(constraint.comparator), bound], " ", " ")
    }

    pub fn components(self, components: &Components) -> Math {
        let relation = [self.predicate(components.relation)].into_iter();
        Self::bars(self.predicate(components.roots))
            .then(" = ", " = ")
            .and(Self::applied(Math::words("components"), relation))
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

    pub fn element(self, element: Element) -> Math {
        Math::words(&self.problem.element_name(element))
    }

    pub fn variable(self, variable: VariableId) -> Math {
        Math::name(&self.problem.variables[variable].name)
    }

    /// `name(a,b)`, or the name alone.
    pub fn applied(name: Math, arguments: impl ExactSizeIterator<Item = Math>) -> Math {
        match arguments.len() {
            0 => name,
            _ => name.then("(", "(").and(Math::joined(arguments, ",", ",")).then(")", ")"),
        }
    }

    pub fn quantifier(quantifier: Quantifier) -> Math {
        match quantifier {
            Quantifier::Forall => Math::new("∀", "\\forall "),
            Quantifier::Exists => Math::new("∃", "\\exists "),
            Quantifier::Count(counting) => Self::counted(Self::counting(counting)),
        }
    }

    /// ∃ with a condition on its witnesses.
    pub fn counted(condition: Math) -> Math {
        Math::new("∃[", "\\exists^{").and(condition).then("]", "}")
    }

    pub fn bars(inside: Math) -> Math {
        Math::new("|", "\\lvert ").and(inside).then("|", "\\rvert ")
    }

    /// Σ coefficient · term + `constant`, without what is 0.
    pub fn linear(terms: impl IntoIterator<Item = (BigRational, Math)>, constant: &BigRational) -> Math {
        let terms = terms.into_iter().map(|(k, term)| (Math::times(&k.abs(), term), k));
        let all = terms.chain([(Math::rational(&constant.abs()), constant.clone())]);
        Math::sum(all.filter(|(_, k)| !k.is_zero()).map(|(math, k)| (k.is_negative(), math)))
    }

    pub fn modulo(sum: Math, is_compound: bool, modulus: Math) -> Math {
        let sum = if is_compound { Math::plain("(").and(sum).then(")", ")") } else { sum };
        sum.then(" mod ", " \\bmod ").and(modulus)
    }
}

impl Language for Notation<'_> {
    type Relation = PredicateId;
    type Term = Term;
    type Quantifier = Quantifier;

    fn term(self, term: &Term) -> Math {
        match *term {
            Term::Variable(variable) => self.variable(variable),
            Term::Constant(element) => self.element(element),
        }
    }

    fn atom(self, &predicate: &PredicateId, terms: &[Term]) -> Math {
        match self.problem.predicates[predicate].order.filter(|_| self.problem.has_fixed_order) {
            Some(Order::Predecessor(places)) => {
                self.term(&terms[0]).and(Math::plain(format!(" + {places} = "))).and(self.term(&terms[1]))
            }
            Some(_) => self.term(&terms[0]).then(" ≤ ", " \\leq ").and(self.term(&terms[1])),
            None => Self::applied(self.predicate(predicate), terms.iter().map(|term| self.term(term))),
        }
    }

    fn is_infix(self, &predicate: &PredicateId) -> bool {
        self.problem.has_fixed_order && self.problem.predicates[predicate].order.is_some()
    }

    fn binder(self, quantifier: &Quantifier, variable: VariableId) -> Math {
        Self::quantifier(*quantifier).and(self.variable(variable))
    }
}
