//! The conditions under which parameters can go without changing the count.

use itertools::{Itertools, iproduct};
use num_traits::One;
use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::error::Result;
use crate::ground::{Lit, Literals};
use crate::number::Scalar;
use crate::tuning::{COMPARED_CLAUSES, STRIDE};

/// The condition that failed, in words.
pub type Obstacle = String;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grounds {
    /// Each parameter is equivalent to a conjunction of indicators.
    Equivalence,
    /// Each parameter is implied by disjoint conjunctions, and otherwise sums to 1.
    Implication,
    /// Each parameter is implied by disjoint conjunctions, and otherwise is false in a minimal model.
    Minimality,
}

/// A variable that was removed, with the clauses that mentioned it.
pub struct Parameter {
    pub variable: usize,
    pub weights: [Scalar; 2],
    pub clauses: Vec<Literals>,
}

impl Parameter {
    /// The conjunctions of indicators that force it.
    pub fn terms(&self) -> impl Iterator<Item = Literals> {
        let own = Lit::positive(self.variable);
        let forcing = self.clauses.iter().filter(move |clause| clause.contains(&own));
        forcing.map(move |clause| clause.iter().filter(|&&l| l != own).map(|&l| !l).collect())
    }
}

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
        let Some(fault) = self.or_overlap(fault, control)? else { return Ok(Ok(Grounds::Implication)) };
        let first = format!("for equivalence (condition A), {inequivalent}");
        Ok(Err(format!("{first}; for implication (condition B), {fault}")))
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
            control.check()?;
            let (variable, terms) = (parameter.variable, parameter.terms().collect_vec());
            for pair in control.polled(terms.iter().tuple_combinations(), STRIDE) {
                let (a, b) = pair?;
                pairs += 1;
                if pairs > COMPARED_CLAUSES {
                    let fault = "has too many clauses to show that no two force it together";
                    return Ok(Some(format!("parameter {variable} {fault}")));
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
    let other = |clause: &Literals| clause.iter().copied().filter(|&l| l != !own).exactly_one().ok();
    let follow = |term: Literals| consequences.map(other).sorted_unstable().eq(term.into_iter().map(Some));
    let is_equivalent = parameter.terms().exactly_one().is_ok_and(|term| !term.is_empty() && follow(term));
    let fault = "do not make it equivalent to a conjunction of indicators";
    (!is_equivalent).then(|| format!("the clauses of parameter {} {fault}", parameter.variable))
}

fn is_not_only_implied(Parameter { variable, clauses, .. }: &Parameter) -> Option<Obstacle> {
    if clauses.iter().any(|clause| clause.contains(&!Lit::positive(*variable))) {
        return Some(format!("parameter {variable} occurs negated"));
    }
    let is_also_unit = clauses.len() > 1 && clauses.iter().any(|clause| clause.len() == 1);
    is_also_unit.then(|| format!("parameter {variable} is a unit clause and occurs in another"))
}
