//! The meaning of a theory, evaluated as it is written. Nothing here goes through the lowering.

use itertools::Itertools;
use num_rational::BigRational;

use super::classes::classes_where;
use super::enumerator::{Structure, Total, structures};
use crate::logic::{PredicateId, VariableId};
use crate::number::Scalar;
use crate::theory::*;

/// A theory at some values of its parameters, and a structure for its symbols.
#[derive(Clone, Copy)]
pub struct Interpretation<'a> {
    pub theory: &'a Theory,
    pub values: &'a Values,
    pub structure: &'a Structure,
}

fn whole(count: usize) -> BigRational {
    BigRational::from_integer(count.into())
}

impl Interpretation<'_> {
    fn number(self, linear: &Linear) -> BigRational {
        let k = self.values.k.unwrap_or(0);
        &linear.constant + &linear.per_n * whole(self.values.n) + &linear.per_k * whole(k)
    }

    fn has(self, predicate: PredicateId, arguments: impl IntoIterator<Item = usize>) -> bool {
        self.structure.tables[predicate]
            [self.structure.index(&self.theory.core.predicates[predicate], arguments.into_iter())]
    }

    /// Nothing if it falls off the end.
    fn element(self, term: &Term, assignment: &[usize]) -> Option<usize> {
        let elements = 0..self.values.sizes[term.sort(&self.theory.core)];
        match term {
            Term::Variable(variable) => Some(assignment[*variable]),
            Term::Constant(element) => Some(element.index),
            Term::Offset(inner, by) => self
                .element(inner, assignment)?
                .checked_add_signed(*by as isize)
                .filter(|at| elements.contains(at)),
            Term::Apply(function, terms) => {
                let arguments = self.elements(terms, assignment)?;
                elements
                    .into_iter()
                    .find(|&value| self.has(*function, arguments.iter().copied().chain([value])))
            }
        }
    }

    fn elements(self, terms: &[Term], assignment: &[usize]) -> Option<Vec<usize>> {
        terms.iter().map(|term| self.element(term, assignment)).collect()
    }

    /// Whether a closed formula holds.
    pub fn satisfies(self, formula: &Formula) -> bool {
        self.tuples(&[], formula) == 1
    }

    /// The values of `variables` that satisfy `formula`.
    fn tuples(self, variables: &[VariableId], formula: &Formula) -> usize {
        self.witnesses(variables, formula, true, &mut vec![0; self.theory.core.variables.len()])
    }

    /// The values of `variables`, each in its range, that give `formula` this `truth`.
    fn witnesses(
        self,
        variables: &[VariableId],
        formula: &Formula,
        truth: bool,
        assignment: &mut [usize],
    ) -> usize {
        let Some((&first, rest)) = variables.split_first() else {
            return usize::from(self.holds(formula, assignment) == truth);
        };
        let is_in_range =
            |&element: &usize| self.theory.guard(first).is_none_or(|guard| self.has(guard, [element]));
        let with = |element| {
            assignment[first] = element;
            self.witnesses(rest, formula, truth, assignment)
        };
        (0..self.values.sizes[self.theory.core.variables[first].sort]).filter(is_in_range).map(with).sum()
    }

    fn holds(self, formula: &Formula, assignment: &mut [usize]) -> bool {
        match formula {
            Formula::Truth(truth) => *truth,
            Formula::Not(inner) => !self.holds(inner, assignment),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, assignment)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part, assignment)),
            Formula::ExactlyOne(parts) => {
                parts.iter().filter(|part| self.holds(part, assignment)).count() == 1
            }
            Formula::Implies(a, b) => !self.holds(a, assignment) || self.holds(b, assignment),
            Formula::Iff(a, b) => self.holds(a, assignment) == self.holds(b, assignment),
            Formula::Equal(left, right) => self
                .element(left, assignment)
                .is_some_and(|left| Some(left) == self.element(right, assignment)),
            Formula::Atom(relation, terms) => {
                self.elements(terms, assignment).is_some_and(|elements| match *relation {
                    Relation::Predicate(predicate) => self.has(predicate, elements),
                    Relation::Order(comparator) => comparator.holds(elements[0], elements[1]),
                })
            }
            Formula::Quantified(quantifier, variable, body) => {
                let found = self.witnesses(&[*variable], body, *quantifier != Quantifier::Forall, assignment);
                match quantifier {
                    Quantifier::Forall => found == 0,
                    Quantifier::Exists => found > 0,
                    Quantifier::Count(counting) => counting.accepts(found as u64),
                    Quantifier::Compare(comparator, threshold) => {
                        comparator.holds(whole(found), self.number(threshold))
                    }
                }
            }
        }
    }

    fn meets(self, Cardinality { terms, modulo, comparator, bound, .. }: &Cardinality) -> bool {
        let size = |quantity: &Quantity| match quantity {
            Quantity::Atoms(predicate) => self.structure.cardinality(*predicate),
            Quantity::Tuples(variables, formula) => self.tuples(variables, formula),
            Quantity::Components(symbol) => {
                self.structure.roots(*symbol).into_iter().filter(|&is| is).count()
            }
        };
        let mut sum: BigRational = terms.iter().map(|(times, quantity)| times * whole(size(quantity))).sum();
        if let Some(Modulo { shift, modulus }) = modulo {
            sum += self.number(shift);
            sum -= (&sum / self.number(modulus)).floor() * self.number(modulus);
        }
        comparator.holds(sum, self.number(bound))
    }

    fn obeys(self, &Axiom { property, symbol, .. }: &Axiom) -> bool {
        let [from, to] =
            [0, 1].map(|place| 0..self.values.sizes[self.theory.core.predicates[symbol].sorts[place]]);
        let r = |x, y| self.has(symbol, [x, y]);
        let pairs = || from.clone().cartesian_product(from.clone());
        let is_preorder =
            || pairs().all(|(x, y)| r(x, x) && from.clone().all(|z| !r(x, y) || !r(y, z) || r(x, z)));
        let mut preimages = to.map(|y| from.clone().filter(|&x| r(x, y)).count());
        match property {
            Property::Core(kind) => self.structure.obeys(kind, symbol),
            Property::Graph => pairs().all(|(x, y)| r(x, y) == r(y, x) && !r(x, x)),
            Property::Equivalence => is_preorder() && pairs().all(|(x, y)| r(x, y) == r(y, x)),
            Property::PartialOrder => is_preorder() && pairs().all(|(x, y)| x == y || !r(x, y) || !r(y, x)),
            Property::Injective => preimages.all(|count| count <= 1),
            Property::Surjective => preimages.all(|count| count >= 1),
            Property::Bijective => preimages.all(|count| count == 1),
        }
    }

    pub fn is_model(self) -> bool {
        self.theory.axioms.iter().all(|axiom| self.obeys(axiom))
            && self.theory.hard.iter().all(|sentence| self.satisfies(&sentence.formula))
            && self.theory.cardinalities.iter().all(|cardinality| self.meets(cardinality))
    }

    pub fn weight(self) -> Scalar {
        let mut weight = self.structure.weight(&self.theory.core);
        for soft in &self.theory.soft {
            weight.exponent += &soft.weight * whole(self.tuples(&soft.variables, &soft.formula));
        }
        weight
    }
}

/// Calls `found` on each model, with one choice of the hidden symbols; up to isomorphism, on one of each class.
pub fn models(theory: &Theory, values: &Values, mut found: impl FnMut(Interpretation)) {
    let is_model = |structure: &Structure| Interpretation { theory, values, structure }.is_model();
    let mut found = |structure: &Structure| found(Interpretation { theory, values, structure });
    match theory.core.renaming.is_labelled() {
        true => structures(&theory.core, &values.sizes, is_model, found),
        false => {
            classes_where(&theory.core, &values.sizes, is_model).iter().for_each(|class| found(&class.model))
        }
    }
}

pub fn count(theory: &Theory, values: &Values) -> Total {
    let mut total = Total::default();
    models(theory, values, |model| total.add(model.weight(), 1));
    total
}
