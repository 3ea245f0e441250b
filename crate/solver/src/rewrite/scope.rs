//! Taking formulas apart, and narrowing each quantifier's scope so that fewer variables are live at once.

use itertools::Itertools;

use crate::logic::{Comparator, Counting, Formula, Problem, Quantifier, VariableId};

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

/// Whether it relates more than two elements at once, however its quantifiers are moved.
pub fn is_wide(formula: &Formula) -> bool {
    let mut has_wide_atom = false;
    formula.visit(&mut |atom| has_wide_atom |= atom.terms().count() > 2 && atom.terms().unique().count() > 2);
    has_wide_atom || width(formula) > 2 && width(&miniscope(formula)) > 2
}

/// The number of its atoms, connectives and quantifiers.
pub fn length(formula: &Formula) -> usize {
    1 + formula.children().map(length).sum::<usize>()
}

/// The variable and the body of `formula`, if it says "for all" in any way.
pub fn universal(formula: &Formula) -> Option<(VariableId, Formula)> {
    use Comparator::{AtMost, Equal, Less};
    let (quantified, holds) =
        if let Formula::Not(inner) = formula { (&**inner, false) } else { (formula, true) };
    let Formula::Quantified(quantifier, variable, body) = quantified else { return None };
    let has_no_witness = match *quantifier {
        Quantifier::Forall => return holds.then(|| (*variable, (**body).clone())),
        Quantifier::Exists => !holds,
        Quantifier::Count(Counting::Compare(comparator, bound)) => {
            let comparator = if holds { comparator } else { comparator.negated() };
            matches!((comparator, bound), (Equal | AtMost, 0) | (Less, 1))
        }
        Quantifier::Count(Counting::Modulo { .. }) => false,
    };
    has_no_witness.then(|| (*variable, !(**body).clone()))
}

/// The variables of the ∀ that `formula` starts with, and what follows them.
pub fn prefix(mut formula: &Formula) -> (Vec<VariableId>, &Formula) {
    let mut variables = Vec::new();
    while let Formula::Quantified(Quantifier::Forall, variable, body) = formula {
        variables.push(*variable);
        formula = body;
    }
    (variables, formula)
}

/// The conjuncts of a sentence, also those under ∀, each as a sentence.
pub fn statements(sentence: &Formula, problem: &Problem) -> Vec<Formula> {
    let (mut found, mut open) = (Vec::new(), vec![(Vec::new(), sentence.clone())]);
    while let Some((around, formula)) = open.pop() {
        match <[_; 1]>::try_from(conjuncts(&formula)) {
            Err(several) => open.extend(several.into_iter().rev().map(|part| (around.clone(), part))),
            Ok([Formula::Quantified(Quantifier::Forall, variable, body)]) => {
                open.push(([around, vec![variable]].concat(), *body));
            }
            Ok([only]) => {
                // A variable that is not mentioned only says that its sort may be empty, and once is enough.
                let (free, sort) = (only.free_variables(), |v: &VariableId| problem.variables[*v].sort);
                let mut sorts = free.iter().map(sort).collect_vec();
                let is_needed = |v: &VariableId| {
                    let is_new = !sorts.contains(&sort(v));
                    sorts.push(sort(v));
                    is_new || free.contains(v)
                };
                found.push(
                    only.quantify(Quantifier::Forall, &around.into_iter().filter(is_needed).collect_vec()),
                );
            }
        }
    }
    found
}

/// Formulas whose disjunction is `formula`.
pub fn disjuncts(formula: &Formula) -> Vec<Formula> {
    conjuncts(&!formula.clone()).into_iter().map(|part| !part).collect()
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
            disjuncts(&conjunct).into_iter().map(|part| (part.free_variables(), part)).collect();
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
