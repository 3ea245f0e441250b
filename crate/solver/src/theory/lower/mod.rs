//! Lowering: one pass from a theory to the core, which keeps the models one for one.
//!
//! | written | in the core |
//! | --- | --- |
//! | a function f | its graph, with ∀x ∃=1 y f(x,y) |
//! | φ(f(x)) | ∀y (f(x,y) → φ(y)), or ∃y (f(x,y) ∧ φ(y)) under a negation |
//! | φ(x + 1) | ∃y (y is next after x ∧ φ(y)) |
//! | ∀x ∈ P φ, ∃x ∈ P φ | ∀x (P(x) → φ), ∃x (P(x) ∧ φ) |
//! | \|{x: φ}\| | \|D\|, for a new predicate with ∀x (D(x) ↔ φ) |
//! | components(E) | \|C\|, for a new predicate that holds of one element of each component |
//! | a first-order axiom | its formulas |

mod axioms;
mod cardinalities;
mod formulas;
mod lowering;

use std::borrow::Cow;

use lowering::Lowering;

use super::sizes::Values;
use super::statements::Theory;
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Problem, Query, Role, SoftFormula};

pub struct Lowered<'a> {
    /// The theory's symbols keep their numbers, and each statement has the span of the one that it comes from.
    pub problem: Cow<'a, Problem>,
    pub sizes: Vec<usize>,
}

/// Where k has no value, it stays in the [cardinalities](crate::logic::Cardinality::per_k).
pub fn lower<'a>(theory: &'a Theory, values: &Values, control: &Control) -> Result<Lowered<'a>> {
    let mut lowering = Lowering::new(theory, values.parameters(), control);
    for (&symbol, &span) in &theory.declarations {
        if theory.core.predicates[symbol].role == Role::Function {
            lowering.function(symbol, span)?;
        }
    }
    for sentence in &theory.hard {
        let formula = lowering.formula(&sentence.formula)?;
        lowering.require(formula, sentence.span);
    }
    for soft in &theory.soft {
        let (weight, variables) = (soft.weight.clone(), soft.variables.clone());
        let formula = lowering.formula(&soft.formula)?;
        lowering.problem.to_mut().soft.push(SoftFormula { weight, variables, formula, span: soft.span });
    }
    theory.cardinalities.iter().try_for_each(|cardinality| lowering.cardinality(cardinality))?;
    theory.axioms.iter().try_for_each(|axiom| lowering.axiom(axiom))?;
    for query in &theory.queries {
        let formula = lowering.formula(&query.formula)?;
        lowering.problem.to_mut().queries.push(Query { key: query.key.clone(), formula, span: query.span });
    }
    Ok(Lowered { problem: lowering.problem, sizes: values.sizes.clone() })
}
