//! The statements of a theory, with its functions and sets as they were written.

use itertools::Itertools;
use num_rational::BigRational;

use super::connectives::{self, Language};
use super::formulas::Notation;
use crate::error::Span;
use crate::logic::{self, PredicateId, Role, SortId, VariableId};
use crate::report::Math;
use crate::theory::*;
use crate::wording::is_operator;

#[derive(Clone, Copy)]
pub struct Written<'a> {
    theory: &'a Theory,
    core: Notation<'a>,
}

impl<'a> Written<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        Self { theory, core: Notation::new(&theory.core) }
    }

    /// Each with its span, if lowering may rewrite it.
    pub fn statements(self) -> impl Iterator<Item = (Option<Span>, Math)> {
        let theory = self.theory;
        let sizes = theory.sizes.iter().map(move |(&sort, (size, _))| {
            (None, Notation::bars(self.sort(sort)).then(" = ", " = ").and(number(size)))
        });
        let declarations =
            theory.declarations.iter().map(move |(&symbol, &span)| (Some(span), self.declaration(symbol)));
        let soft = move |soft: &SoftFormula| {
            (soft.span, Notation::weighted(&soft.weight, self.formula(&soft.formula)))
        };
        let axiom = move |axiom: &Axiom| {
            let symbol = [self.core.predicate(axiom.symbol)].into_iter();
            (Some(axiom.span), Notation::applied(Math::words(axiom.property.name()), symbol))
        };
        let hidden = theory.core.predicates.iter().positions(|symbol| symbol.is_hidden);
        let hidden =
            hidden.map(move |symbol| Math::words("hidden").then(" ", "\\ ").and(self.core.predicate(symbol)));
        sizes
            .chain(declarations)
            .chain(theory.hard.iter().map(move |sentence| (sentence.span, self.formula(&sentence.formula))))
            .chain(theory.soft.iter().map(soft))
            .chain(theory.cardinalities.iter().map(move |c| (Some(c.span), self.cardinality(c))))
            .chain(theory.axioms.iter().map(axiom))
            .chain(self.core.statements().chain(hidden).chain(self.isomorphism()).map(|math| (None, math)))
    }

    fn isomorphism(self) -> Option<Math> {
        let (renamed, line) = (&self.theory.core.renaming.sorts, "up to isomorphism");
        let names = Math::joined(renamed.iter().map(|&sort| self.sort(sort)), ", ", ", ");
        (!renamed.is_empty()).then(|| match renamed.len() == self.theory.core.sorts.len() {
            true => Math::words(line),
            false => Math::words(&format!("{line} of ")).and(names),
        })
    }

    fn formula(self, formula: &Formula) -> Math {
        connectives::formula(self, formula)
    }

    fn sort(self, sort: SortId) -> Math {
        Math::name(&self.theory.core.sorts[sort].name)
    }

    fn declaration(self, symbol: PredicateId) -> Math {
        let (name, symbol) = (self.core.predicate(symbol), &self.theory.core.predicates[symbol]);
        let (arguments, value) = symbol.sorts.split_at(symbol.arguments());
        let product = Math::joined(arguments.iter().map(|&sort| self.sort(sort)), " × ", " \\times ");
        match (symbol.role, arguments) {
            (Role::Function, []) => name.then(": ", " \\colon ").and(self.sort(value[0])),
            (Role::Function, _) => {
                name.then(": ", " \\colon ").and(product).then(" → ", " \\to ").and(self.sort(value[0]))
            }
            _ => name.then(" ⊆ ", " \\subseteq ").and(product),
        }
    }

    /// With its range, if that was written or if there is a choice of sorts.
    fn ranging(self, variable: VariableId) -> Math {
        let core = &self.theory.core;
        let inferred = (core.sorts.len() > 1).then_some(Range::Sort(core.variables[variable].sort));
        let set = self.theory.ranges.get(&variable).copied().or(inferred).map(|range| match range {
            Range::Sort(sort) => self.sort(sort),
            Range::Predicate(predicate) => self.core.predicate(predicate),
        });
        Math::joined([self.core.variable(variable)].into_iter().chain(set), " ∈ ", " \\in ")
    }

    fn quantity(self, quantity: &Quantity) -> Math {
        match quantity {
            Quantity::Atoms(predicate) => Notation::bars(self.core.predicate(*predicate)),
            Quantity::Components(symbol) => {
                Notation::applied(Math::words("components"), [self.core.predicate(*symbol)].into_iter())
            }
            Quantity::Tuples(variables, formula) => {
                let variables =
                    Math::joined(variables.iter().map(|&variable| self.ranging(variable)), ", ", ", ");
                let set = Math::new("{", "\\{").and(variables).then(": ", " : ").and(self.formula(formula));
                Notation::bars(set.then("}", "\\}"))
            }
        }
    }

    fn cardinality(self, Cardinality { terms, modulo, comparator, bound, .. }: &Cardinality) -> Math {
        let shift = modulo.as_ref().map(|modulo| modulo.shift.clone()).unwrap_or_default();
        let quantities =
            terms.iter().map(|(coefficient, quantity)| (coefficient.clone(), self.quantity(quantity)));
        let mut left = Notation::linear(quantities.chain(slopes(&shift)), &shift.constant);
        if let Some(Modulo { modulus, .. }) = modulo {
            let is_plain = modulus.as_number().is_some() || [Linear::n(), Linear::k()].contains(modulus);
            let modulus =
                if is_plain { number(modulus) } else { Math::plain("(").and(number(modulus)).then(")", ")") };
            left = Notation::modulo(left, terms.len() > 1 || shift != Linear::default(), modulus);
        }
        Math::joined([left, Notation::comparator(*comparator), number(bound)], " ", " ")
    }

    fn is_product(self, term: &Term) -> bool {
        matches!(term, Term::Apply(function, _) if is_operator(&self.theory.core.predicates[*function].name))
    }

    fn factor(self, term: &Term) -> Math {
        match self.is_product(term) || matches!(term, Term::Offset(..)) {
            true => Math::plain("(").and(self.term(term)).then(")", ")"),
            false => self.term(term),
        }
    }
}

/// The terms in n and k, with a fraction as in `3n/2`.
fn slopes(linear: &Linear) -> [(BigRational, Math); 2] {
    [(&linear.per_n, "n"), (&linear.per_k, "k")].map(|(slope, name)| {
        let below = (!slope.is_integer()).then(|| Math::rational(&slope.denom().clone().into()));
        (slope.numer().clone().into(), Math::joined([Math::plain(name)].into_iter().chain(below), "/", "/"))
    })
}

fn number(linear: &Linear) -> Math {
    Notation::linear(slopes(linear), &linear.constant)
}

impl Language for Written<'_> {
    type Relation = Relation;
    type Term = Term;
    type Quantifier = Quantifier;

    fn term(self, term: &Term) -> Math {
        match term {
            Term::Variable(variable) => self.core.variable(*variable),
            Term::Constant(element) => self.core.element(*element),
            Term::Apply(function, terms) if self.is_product(term) && terms.len() == 2 => Math::joined(
                [self.factor(&terms[0]), self.core.predicate(*function), self.factor(&terms[1])],
                " ",
                " ",
            ),
            Term::Apply(function, terms) => {
                Notation::applied(self.core.predicate(*function), terms.iter().map(|t| self.term(t)))
            }
            Term::Offset(inner, by) => {
                Math::sum([(false, self.factor(inner)), (*by < 0, Math::plain(by.unsigned_abs()))])
            }
        }
    }

    fn atom(self, relation: &Relation, terms: &[Term]) -> Math {
        match *relation {
            Relation::Predicate(predicate) => {
                Notation::applied(self.core.predicate(predicate), terms.iter().map(|t| self.term(t)))
            }
            Relation::Order(comparator) => Math::joined(
                [self.term(&terms[0]), Notation::comparator(comparator), self.term(&terms[1])],
                " ",
                " ",
            ),
        }
    }

    fn is_infix(self, relation: &Relation) -> bool {
        matches!(relation, Relation::Order(_))
    }

    fn binder(self, quantifier: &Quantifier, variable: VariableId) -> Math {
        let sign = match quantifier {
            Quantifier::Forall => Notation::quantifier(logic::Quantifier::Forall),
            Quantifier::Exists => Notation::quantifier(logic::Quantifier::Exists),
            Quantifier::Count(counting) => Notation::quantifier(logic::Quantifier::Count(*counting)),
            Quantifier::Compare(comparator, threshold) => {
                Notation::counted(Notation::comparator(*comparator).and(number(threshold)))
            }
        };
        sign.and(self.ranging(variable))
    }
}
