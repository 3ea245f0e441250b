//! A chosen element inside a closed quantifier, as in ∃≤2 y E(root,y).
//!
//! As it is lowered, each y says whether it is a neighbour of the root, so pairs without an edge differ in weight.
//! With the root named outside, only edges matter, and trees can be counted up to isomorphism in polynomial time.

use super::factor::Factor;
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;

pub fn name_outside(factor: &mut Factor, control: &Control) -> Result<()> {
    let Problem { predicates, hard, axioms, renaming, .. } = &mut factor.problem;
    let has_trees = axioms.iter().any(|axiom| matches!(axiom.kind, AxiomKind::Tree | AxiomKind::Forest));
    for Sentence { formula, .. } in hard.iter_mut().filter(|_| has_trees && !renaming.is_labelled()) {
        control.check()?;
        *formula = turned(formula, predicates);
    }
    Ok(())
}

/// Q y ∀v (root(v) → φ) is ∀v (root(v) → Q y φ), as there is exactly one root. So it is with ∃v (root(v) ∧ φ).
fn turned(sentence: &Formula, predicates: &[Predicate]) -> Formula {
    let Formula::Quantified(quantifier, y, inner) = sentence else {
        return sentence.map(|part| turned(part, predicates));
    };
    let (Quantifier::Exists | Quantifier::Count(_), Formula::Quantified(naming, v, body)) =
        (quantifier, &**inner)
    else {
        return sentence.clone();
    };
    let (is_root, body) = match (naming, &**body) {
        (Quantifier::Forall, Formula::Implies(is_root, body)) => (&**is_root, &**body),
        (Quantifier::Exists, Formula::And(parts)) if parts.len() == 2 => (&parts[0], &parts[1]),
        _ => return sentence.clone(),
    };
    match *is_root {
        Formula::Atom(root, _)
            if predicates[root].role == Role::Function && *is_root == Formula::atom(root, &[*v]) =>
        {
            is_root
                .clone()
                .implies(body.clone().quantify(*quantifier, &[*y]))
                .quantify(Quantifier::Forall, &[*v])
        }
        _ => sentence.clone(),
    }
}
