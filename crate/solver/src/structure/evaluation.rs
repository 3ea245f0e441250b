//! Formulas in a structure that may still lack some of its elements, by Kleene's three-valued logic: a formula
//! has a truth value only if no way to add the others could change it.

use std::ops::RangeInclusive;

use num_traits::ToPrimitive;

use super::tables::{Point, Structure};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Formula, Problem, Quantifier, Term, VariableId};
use crate::number::Scalar;
use crate::poller::Poller;
use crate::tuning::EVALUATION_WORK;

/// The structure must have each element that a formula names. Once the `poller` has failed, answers are arbitrary.
pub struct Evaluation<'a> {
    pub problem: &'a Problem,
    pub structure: &'a Structure,
    /// Room for the value of each variable.
    pub values: &'a mut [Point],
    pub poller: &'a Poller<'a>,
}

impl Evaluation<'_> {
    #[cfg_attr(for_size, optimize(speed))]
    pub fn truth(&mut self, formula: &Formula) -> Option<bool> {
        match formula {
            Formula::Truth(truth) => Some(*truth),
            Formula::Atom(predicate, terms) => {
                Some(self.structure.holds(*predicate, terms.iter().map(|&term| self.value(term))))
            }
            Formula::Equal(left, right) => Some(self.value(*left) == self.value(*right)),
            Formula::Not(inner) => self.truth(inner).map(|truth| !truth),
            Formula::And(parts) => decided_by(false, parts.iter().map(|part| self.truth(part))),
            Formula::Or(parts) => decided_by(true, parts.iter().map(|part| self.truth(part))),
            Formula::Implies(condition, conclusion) => match self.truth(condition) {
                Some(false) => Some(true),
                Some(true) => self.truth(conclusion),
                None => self.truth(conclusion).filter(|&truth| truth),
            },
            Formula::Iff(left, right) => Some(self.truth(left)? == self.truth(right)?),
            Formula::ExactlyOne(parts) => {
                let (mut least, mut most) = (0, 0);
                for truth in parts.iter().map(|part| self.truth(part)) {
                    (least, most) =
                        (least + u64::from(truth == Some(true)), most + u64::from(truth != Some(false)));
                }
                agreed(least..=most, |count| count == 1)
            }
            Formula::Quantified(Quantifier::Count(counting), variable, body) => {
                agreed(self.groundings(&[*variable], body), |count| counting.accepts(count))
            }
            Formula::Quantified(quantifier, variable, body) => {
                let (decisive, (present, missing)) =
                    (*quantifier == Quantifier::Exists, self.range(*variable));
                let (mut is_open, mut tried) = (missing > 0, 0);
                let is_decided = present.iter().any(|&point| {
                    (self.values[*variable], tried) = (point, tried + 1);
                    let truth = self.truth(body);
                    is_open |= truth.is_none();
                    truth == Some(decisive)
                });
                _ = self.poller.spend(EVALUATION_WORK * tried);
                if is_decided { Some(decisive) } else { (!is_open).then_some(!decisive) }
            }
        }
    }

    /// The least and the most values of the `variables` that can come to satisfy `formula`.
    pub fn groundings(&mut self, variables: &[VariableId], formula: &Formula) -> RangeInclusive<u64> {
        let Some((&first, rest)) = variables.split_first() else {
            let truth = self.truth(formula);
            return u64::from(truth == Some(true))..=u64::from(truth != Some(false));
        };
        let (present, missing) = self.range(first);
        let size =
            |&variable: &VariableId| self.structure.points_of(self.problem.variables[variable].sort).len();
        let (mut least, mut most) = (0, rest.iter().map(size).fold(missing, usize::saturating_mul) as u64);
        _ = self.poller.spend(EVALUATION_WORK * present.len());
        for &point in present {
            self.values[first] = point;
            let inner = self.groundings(rest, formula);
            (least, most) = (least + inner.start(), most.saturating_add(*inner.end()));
        }
        least..=most
    }

    #[inline]
    fn value(&self, term: Term) -> Point {
        match term {
            Term::Variable(variable) => self.values[variable],
            Term::Constant(element) => self.structure.point(element),
        }
    }
}

impl<'a> Evaluation<'a> {
    /// The values that `variable` can have now, and the number of those still to come.
    #[inline]
    fn range(&self, variable: VariableId) -> (&'a [Point], usize) {
        let (structure, sort) = (self.structure, self.problem.variables[variable].sort);
        let present = if self.poller.spend(0).is_ok() { &structure.present[sort][..] } else { &[] };
        (present, structure.points_of(sort).len() - present.len())
    }
}

/// The truth of a conjunction, which one false operand decides, or of a disjunction, which a true one does.
#[inline]
fn decided_by(decisive: bool, operands: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut truth = Some(!decisive);
    for operand in operands {
        match operand {
            Some(value) if value == decisive => return operand,
            Some(_) => {}
            None => truth = None,
        }
    }
    truth
}

/// What `test` says, if it says the same of all these `counts`.
fn agreed(mut counts: RangeInclusive<u64>, test: impl Fn(u64) -> bool) -> Option<bool> {
    let first = test(counts.next()?);
    counts.all(|count| test(count) == first).then_some(first)
}

impl Structure {
    /// The product of the weights of its atoms and its soft formulas. It must have all its elements.
    pub fn weight(&self, problem: &Problem, control: &Control) -> Result<Scalar> {
        let (mut weight, poller) = (Scalar::one(), &Poller::new(control));
        let sizes: Vec<_> = self.present.iter().map(Vec::len).collect();
        for (id, predicate) in problem.predicates.iter().enumerate().filter(|(_, p)| p.is_weighted()) {
            let atoms = predicate.atoms(&sizes).to_usize().expect("each has a place in the table");
            weight.multiply(&predicate.w, self.cardinality(id));
            weight.multiply(&predicate.w_bar, atoms - self.cardinality(id));
        }
        let values = &mut vec![0; problem.variables.len()];
        let mut evaluation = Evaluation { problem, structure: self, values, poller };
        for soft in &problem.soft {
            let times = *evaluation.groundings(&soft.variables, &soft.formula).start();
            weight.multiply(&Scalar::exp(soft.weight.clone()), times as usize);
        }
        poller.spend(0).map(|()| weight)
    }
}
