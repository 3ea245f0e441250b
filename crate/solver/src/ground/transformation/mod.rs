//! From WMC to PBP (Dilkas and Belle, "Weighted Model Counting Without Parameter Variables").
//!
//! A *parameter* is a variable that is only there to carry a weight; the others are *indicators*. Under
//! the paper's [`conditions`], the clause p ∨ l₁ ∨ … ∨ lₖ can give way to the function that is w(p) where
//! every lᵢ is false, and the parameters then go.

mod conditions;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use conditions::Formula;
pub use conditions::{Grounds, Obstacle, Parameter};
use itertools::Itertools;

use super::{Factor, Instance, Lit};
use crate::control::Control;
use crate::error::Result;
use crate::number::Scalar;
use crate::tuning::STRIDE;

pub struct Transformed {
    /// On the grounds of [`Grounds::Minimality`], mark 0 counts the variables that would be true, and
    /// only the models with the fewest marks are to be counted.
    pub instance: Instance,
    pub grounds: Grounds,
    /// The number that each of its variables had, after that of the constant.
    pub indicators: Vec<usize>,
    pub parameters: Vec<Parameter>,
}

pub type Outcome = Result<Transformed, Obstacle>;

/// Removes the weighted variables of a CNF file, for a plain count or for a `minimal` one.
pub fn transform(instance: &Instance, minimal: bool, control: &Control) -> Result<Outcome> {
    if minimal {
        // A parameter of weight 1 looks like an indicator, except that it is never negated.
        let mut is_negated = vec![false; instance.variables + 1];
        instance.clauses.items().iter().for_each(|l| is_negated[l.variable()] |= !l.is_positive());
        let outcome = transform_with(instance, |variable| !is_negated[variable], minimal, control)?;
        if outcome.is_ok() {
            return Ok(outcome);
        }
    }
    transform_with(instance, |_| false, minimal, control)
}

/// The parameters are the weighted variables, and those of which `is_parameter` says so.
pub fn transform_with(
    instance: &Instance,
    is_parameter: impl Fn(usize) -> bool,
    minimal: bool,
    control: &Control,
) -> Result<Outcome> {
    if instance.shown.is_some() {
        return Ok(Err("the count is projected".into()));
    }
    if !instance.gates.is_empty() || instance.functions().any(|(term, _)| term.len() > 1) {
        return Ok(Err("the weights are on functions already".into()));
    }
    let (mut weights, scale) = instance.literal_weights();
    let mut is_mentioned = vec![false; instance.variables + 1];
    instance.clauses.items().iter().for_each(|literal| is_mentioned[literal.variable()] = true);
    for variable in (1..=instance.variables).filter(|&v| is_mentioned[v] && is_parameter(v)) {
        weights.entry(variable).or_insert_with(|| [Scalar::one(), Scalar::one()]);
    }
    let parameter = |(variable, weights)| (variable, Parameter { variable, weights, clauses: Vec::new() });
    let mut parameters: BTreeMap<usize, Parameter> = weights.into_iter().map(parameter).collect();

    let mut plain = Vec::new();
    for clause in control.polled(instance.clauses.iter().unique(), STRIDE) {
        let clause = clause?;
        let mut own = clause.iter().map(|l| l.variable()).filter(|v| parameters.contains_key(v));
        match (own.next(), own.next()) {
            (Some(a), Some(b)) => return Ok(Err(format!("a clause has two parameters, {a} and {b}"))),
            (Some(only), _) => _ = parameters.entry(only).and_modify(|own| own.clauses.push(clause.into())),
            _ => plain.push(clause),
        }
    }
    let formula = Formula { plain, parameters: parameters.into_values().collect() };
    Ok(formula.grounds(minimal, control)?.map(|grounds| rewrite(formula, grounds, instance.variables, scale)))
}

fn rewrite(formula: Formula, grounds: Grounds, variables: usize, scale: Scalar) -> Transformed {
    let Formula { plain, parameters } = formula;
    let mut images = vec![Lit::TRUE; variables + 1];
    parameters.iter().for_each(|parameter| images[parameter.variable] = Lit::FALSE);
    let indicators = (0..=variables).filter(|&variable| images[variable] == Lit::TRUE).collect_vec();
    indicators.iter().enumerate().for_each(|(new, &old)| images[old] = Lit::positive(new));

    let mut instance = Instance::with_variables(indicators.len() - 1);
    plain.iter().for_each(|clause| instance.clause(clause.iter().map(|l| l.under(&images))));
    let mark = (grounds == Grounds::Minimality).then_some(0);
    for parameter in &parameters {
        let factor =
            instance.factor(Factor { holds: parameter.weights[0].clone(), fails: Scalar::one(), mark });
        parameter.terms().for_each(|term| instance.function(term.iter().map(|l| l.under(&images)), factor));
    }
    instance.scale(scale);
    match grounds {
        Grounds::Minimality => instance.mark_true_variables(),
        Grounds::Equivalence | Grounds::Implication => instance = instance.merged(),
    }
    Transformed { instance, grounds, indicators, parameters }
}
