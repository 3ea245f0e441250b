//! The conditions under which parameters can go without changing the count.

use itertools::{Itertools, iproduct};
use num_traits::One;
use rustc_hash::FxHashSet;

use super::{Grounds, Obstacle, Parameter};
use crate::control::Control;
use crate::error::Result;
use crate::ground::Lit;

/// The most pairs of clauses that are compared.
const PAIRS: u64 = 20_000_000;

/// Clauses with at most one parameter each, and without repeats.
pub struct Formula<'a> {
    /// Those with none.
    pub plain: Vec<&'a [Lit]>,
    pub parameters: Vec<Parameter>,
}

impl Formula<'_> {
    /// Every parameter must meet the same conditions.
    pub fn grounds(&self, minimal: bool, control: &Control) -> Result<Result<Grounds, Obstacle>> {
        let first = |fault: fn(&Parameter) -> Option<Obstacle>| self.parameters.iter().find_map(fault);
        if minimal {
            let fault = first(weighs_when_false).or_else(|| first(is_not_only_implied));
            return Ok(self.or_overlap(fault, control)?.map_or(Ok(Grounds::Minimality), Err));
        }
        let Some(inequivalent) = first(weighs_when_false).or_else(|| first(is_not_equivalent)) else {
            return Ok(Ok(Grounds::Equivalence));
        };
        let fault = first(does_not_sum_to_one).or_else(|| first(is_not_only_implied));
        Ok(self.or_overlap(fault, control)?.map_or(Ok(Grounds::Implication), |not_implied| {
            Err(format!(
                "for equivalence (condition A), {inequivalent}; for implication (condition B), {not_implied}"
            ))
        }))
    }

    /// The `fault`, or else two clauses that might force one parameter together. Terms are disjoint if
    /// they have opposite literals, or two that a binary clause forbids, as those of exactly-one do.
    fn or_overlap(&self, fault: Option<Obstacle>, control: &Control) -> Result<Option<Obstacle>> {
        if fault.is_some() {
            return Ok(fault);
        }
        let binary = self.plain.iter().filter(|clause| clause.len() == 2);
        let exclusive: FxHashSet<_> = binary.flat_map(|c| [(!c[0], !c[1]), (!c[1], !c[0])]).collect();
        let clash = |(&a, &b): (&Lit, &Lit)| a == !b || exclusive.contains(&(a, b));
        let mut pairs = 0;
        for parameter in &self.parameters {
            let (variable, terms) = (parameter.variable, parameter.terms().collect_vec());
            for (a, b) in terms.iter().tuple_combinations() {
                pairs += 1;
                if pairs % 1024 == 0 {
                    control.check()?;
                }
                if pairs > PAIRS {
                    return Ok(Some(format!(
                        "parameter {variable} has too many clauses to show that no two force it together"
                    )));
                }
                // The terms of one table clash at the same place, so that is tried first.
                if !a.iter().zip(b).any(clash) && !iproduct!(a, b).any(clash) {
                    return Ok(Some(format!("two clauses may force parameter {variable} together")));
                }
            }
        }
        Ok(None)
    }
}

fn weighs_when_false(Parameter { variable, weights, .. }: &Parameter) -> Option<Obstacle> {
    (!weights[1].is_one()).then(|| format!("the weight of -{variable} is not 1"))
}

fn does_not_sum_to_one(Parameter { variable, weights: [w, w_bar], .. }: &Parameter) -> Option<Obstacle> {
    let sums_to_one = w.is_rational() && w_bar.is_rational() && (&w.factor + &w_bar.factor).is_one();
    (!sums_to_one).then(|| format!("the weights of {variable} and -{variable} do not add up to 1"))
}

fn is_not_equivalent(parameter: &Parameter) -> Option<Obstacle> {
    let own = Lit::positive(parameter.variable);
    let consequences = parameter.clauses.iter().filter(|clause| clause.contains(&!own));
    let consequences =
        consequences.map(|clause| clause.iter().copied().filter(|&l| l != !own).exactly_one().ok());
    let is_equivalent = parameter
        .terms()
        .exactly_one()
        .is_ok_and(|term| !term.is_empty() && consequences.sorted_unstable().eq(term.into_iter().map(Some)));
    let variable = parameter.variable;
    (!is_equivalent).then(|| {
        format!(
            "the clauses of parameter {variable} do not make it equivalent to a conjunction of indicators"
        )
    })
}

fn is_not_only_implied(Parameter { variable, clauses, .. }: &Parameter) -> Option<Obstacle> {
    if clauses.iter().any(|clause| clause.contains(&!Lit::positive(*variable))) {
        return Some(format!("parameter {variable} occurs negated"));
    }
    let is_also_unit = clauses.len() > 1 && clauses.iter().any(|clause| clause.len() == 1);
    is_also_unit.then(|| format!("parameter {variable} is a unit clause and occurs in another"))
}
