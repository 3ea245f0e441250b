//! The normal form: ∀x∀y over formulas without quantifiers or constants, beside counting quantifiers,
//! cardinality constraints and evidence. Its count is that of the problem, at every size.

mod abstraction;
mod constants;
mod form;
mod parts;
mod quantifiers;
mod rewriter;

use std::sync::Arc;

pub use form::{Condition, Constraint, Fact, NormalForm, Stage};
use itertools::Itertools;
pub use parts::{Class, Part};
use rewriter::Rewriter;

use super::residual::Signs;
use crate::candidate::{Attempt, Axis, Failure};
use crate::control::Control;
use crate::logic::*;
use crate::number::Scalar;
use crate::rewrite::{self, Factor, Kept};

/// Every way to fill an atom's places with two elements gets a variable, so there are 2^arity.
const LARGEST_ARITY: usize = 10;

/// The problem with all recognised that helps to lift it, or else what keeps any form of it from lifting.
pub fn factors(problem: &Problem, sizes: &[usize], kept: &Kept, control: &Control) -> Attempt<Vec<Factor>> {
    if let Some(wide) = problem.predicates.iter().find(|predicate| predicate.arity() > LARGEST_ARITY) {
        let message = format!("`{}` has more than {LARGEST_ARITY} arguments", wide.name);
        return Err(Failure::obstacle(None, message));
    }
    let hidden = problem.predicates.iter().filter(|predicate| predicate.is_hidden);
    if let Some(Predicate { name, .. }) = hidden.min_by_key(|predicate| predicate.role == Role::Defined) {
        let message = format!("`{name}` is hidden, and a lifted sum would count each way to choose it");
        return Err(Failure::obstacle(None, message));
    }
    Ok(rewrite::factors(problem, sizes, kept, control)?)
}

/// The parts of all the `factors`. The first factor has the `axes`.
pub fn parts(factors: &[Factor], axes: &[Axis], signs: Signs, control: &Control) -> Attempt<Vec<Arc<Part>>> {
    let axes = std::iter::once(axes).chain(std::iter::repeat(&[][..]));
    let forms = factors.iter().zip(axes).map(|(factor, axes)| NormalForm::new(factor, axes, signs, control));
    forms.map_ok(|form| Arc::new(form).parts()).flatten_ok().collect()
}

impl NormalForm {
    /// With a constraint that keeps the cardinalities on each of the `axes` apart.
    pub fn new(factor: &Factor, axes: &[Axis], signs: Signs, control: &Control) -> Attempt<Self> {
        let (problem, mut rewriter) = (&factor.problem, Rewriter::new(factor, signs, control));
        let encoded = problem.soft.iter().map(|soft| rewriter.soft(soft)).collect::<Attempt<Vec<_>>>()?;
        for Sentence { formula, span } in &problem.hard {
            rewriter.span = *span;
            rewriter.sentence(formula)?;
        }
        rewriter.abstract_single_elements()?;
        problem.axioms.iter().try_for_each(|axiom| rewriter.axiom(axiom))?;
        problem.cardinalities.iter().try_for_each(|cardinality| rewriter.cardinality(cardinality))?;
        rewriter.form.constraints.extend(axes.iter().map(|axis| {
            let predicate = match *axis {
                Axis::Predicate(predicate) => predicate,
                Axis::Soft(index) => encoded[index],
            };
            Constraint { terms: vec![(1, predicate)], condition: Condition::Each, guard: None }
        }));
        Ok(Self { encoded, ..rewriter.form })
    }
}

impl Rewriter<'_> {
    /// The encoding of Van den Broeck, Meert and Darwiche: a predicate that weighs e^w.
    fn soft(&mut self, soft: &SoftFormula) -> Attempt<PredicateId> {
        self.span = soft.span;
        let predicate = self.predicate("F", &soft.variables, Scalar::exp(soft.weight.clone()), Scalar::one());
        let definition = Formula::atom(predicate, &soft.variables).iff(soft.formula.clone());
        let definition = definition.quantify(Quantifier::Forall, &soft.variables);
        self.note(Stage::Encoding, &soft.formula, std::slice::from_ref(&definition), &[predicate]);
        self.sentence(&definition).map(|()| predicate)
    }

    /// What an axiom says of single elements and pairs. The rest is left to the sum.
    fn axiom(&mut self, axiom: &Axiom) -> Attempt<()> {
        let sort = self.form.vocabulary.predicates[axiom.predicate].sorts[0];
        let [x, y] = ["x", "y"].map(|name| self.form.vocabulary.add_variable(name, sort));
        let edge = |from, to| Formula::atom(axiom.predicate, &[from, to]);
        match axiom.kind {
            AxiomKind::StronglyConnected => {}
            AxiomKind::Equivalence => self.assert(&edge(x, x), &[x])?,
            _ => self.assert(&!edge(x, x), &[x])?,
        }
        if axiom.kind.is_symmetric() {
            self.assert(&edge(x, y).implies(edge(y, x)), &[x, y])?;
        }
        Ok(())
    }

    fn cardinality(&mut self, cardinality: &Cardinality) -> Attempt<()> {
        let &Cardinality { ref terms, comparator, constant, per_element, per_k, modulo, span } = cardinality;
        if terms.iter().any(|(coefficient, _)| coefficient.unsigned_abs() > u32::MAX.into()) {
            return Err(Failure::obstacle(span, "this constraint has a coefficient above 2^32"));
        }
        let condition = match modulo {
            Some(modulo) => Condition::Remainder { modulo, comparator, constant },
            None => Condition::Compare { comparator, constant, per_element, per_k },
        };
        self.form.constraints.push(Constraint { terms: terms.clone(), condition, guard: None });
        Ok(())
    }
}
