//! Narrowing each quantifier's scope, so that fewer variables are live at once.

use crate::logic::{Formula, Quantifier, VariableId};

/// The most variables that are free in any part of `formula`.
pub fn width(formula: &Formula) -> usize {
    let mut width = 0;
    formula.visit(&mut |inner| {
        if let Formula::Quantified(_, _, body) = inner {
            width = width.max(body.free_variables().len());
        }
    });
    width
}

/// Formulas whose conjunction is `formula`, by De Morgan's laws.
pub fn conjuncts(formula: &Formula) -> Vec<Formula> {
    let mut found = Vec::new();
    gather(formula, true, &mut found);
    found
}

fn gather(formula: &Formula, holds: bool, found: &mut Vec<Formula>) {
    match (formula, holds) {
        (Formula::Not(inner), _) => gather(inner, !holds, found),
        (Formula::And(parts), true) | (Formula::Or(parts), false) => {
            parts.iter().for_each(|part| gather(part, holds, found));
        }
        (Formula::Implies(condition, conclusion), false) => {
            gather(condition, true, found);
            gather(conclusion, false, found);
        }
        (Formula::Quantified(Quantifier::Exists, variable, body), false) => {
            found.push((!(**body).clone()).quantify(Quantifier::Forall, &[*variable]));
        }
        _ => found.push(if holds { formula.clone() } else { !formula.clone() }),
    }
}

/// An equivalent formula, on every domain including the empty one.
pub fn miniscope(formula: &Formula) -> Formula {
    let Formula::Quantified(quantifier, first, body) = formula else { return formula.map(miniscope) };
    if let Quantifier::Count(counting) = quantifier {
        let (inside, outside): (Vec<_>, Vec<_>) =
            conjuncts(&miniscope(body)).into_iter().partition(|part| part.free_variables().contains(first));
        let counted = Formula::and(inside).quantify(*quantifier, &[*first]);
        return match outside.is_empty() {
            true => counted,
            false if counting.accepts(0) => Formula::and(outside).implies(counted),
            false => Formula::And(vec![Formula::and(outside), counted]),
        };
    }
    let (mut variables, mut body) = (vec![*first], &**body);
    while let Formula::Quantified(inner, variable, rest) = body
        && inner == quantifier
    {
        variables.push(*variable);
        body = rest;
    }
    let body = miniscope(body);
    if *quantifier == Quantifier::Forall { for_all(&variables, &body) } else { !for_all(&variables, &!body) }
}

/// ∀ over `body`, with each variable taken around only the disjuncts that mention it.
fn for_all(variables: &[VariableId], body: &Formula) -> Formula {
    let conjunct = |conjunct: Formula| {
        let mut disjuncts: Vec<_> =
            conjuncts(&!conjunct).into_iter().map(|part| (part.free_variables(), !part)).collect();
        let mut left = variables.to_vec();
        while !left.is_empty() {
            // As in bucket elimination, the variable that ties the fewest others together goes first.
            let tied = |variable: VariableId| {
                let near = disjuncts.iter().filter(|(free, _)| free.contains(&variable));
                near.flat_map(|(free, _)| free).collect::<std::collections::BTreeSet<_>>().len()
            };
            let variable =
                left.remove((0..left.len()).rev().min_by_key(|&i| tied(left[i])).expect("not empty"));
            let inside = disjuncts.extract_if(.., |(free, _)| free.contains(&variable));
            let inside: Vec<_> = inside.map(|(_, part)| part).collect();
            let bound = match inside.as_slice() {
                [only] if conjuncts(only).len() > 1 => for_all(&[variable], only),
                _ => Formula::or(inside).quantify(Quantifier::Forall, &[variable]),
            };
            disjuncts.push((bound.free_variables(), bound));
        }
        Formula::or(disjuncts.into_iter().map(|(_, part)| part).collect())
    };
    Formula::and(conjuncts(body).into_iter().map(conjunct).collect())
}
