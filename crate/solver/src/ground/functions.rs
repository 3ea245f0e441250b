//! What helps the counter with the graphs of functions.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Instance, Lit};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Formula, Problem, Quantifier, Role};
use crate::tuning::{FLAT_CLAUSES, STRIDE};

/// The `sentence` as one universal clause, if it is one whose inner quantifiers name the values of functions, and
/// if that is not too large. The law of associativity is then a clause for each six elements, and needs no gate.
pub fn flattened<'a>(sentence: &'a Formula, problem: &Problem, sizes: &[usize]) -> Cow<'a, Formula> {
    let (mut variables, mut literals, mut has_function) = (Vec::new(), Vec::new(), false);
    let (mut pending, mut widest) = (vec![(sentence, true)], 0);
    while let Some((formula, truth)) = pending.pop() {
        match (formula, truth) {
            (Formula::Not(inner), _) => pending.push((inner, !truth)),
            (Formula::Quantified(Quantifier::Forall, variable, body), true)
            | (Formula::Quantified(Quantifier::Exists, variable, body), false) => {
                variables.push(*variable);
                widest = widest.max(body.free_variables().len());
                pending.push((body, truth));
            }
            (Formula::Or(parts), true) | (Formula::And(parts), false) => {
                pending.extend(parts.iter().map(|part| (part, truth)))
            }
            (Formula::Implies(condition, conclusion), true) => {
                pending.extend([(&**conclusion, true), (&**condition, false)])
            }
            (Formula::Atom(..) | Formula::Equal(..), _) => {
                has_function |=
                    matches!(formula, Formula::Atom(id, _) if problem.predicates[*id].role == Role::Function);
                literals.push((formula, truth));
            }
            _ => return Cow::Borrowed(sentence),
        }
    }
    let clauses: f64 =
        variables.iter().map(|&variable| sizes[problem.variables[variable].sort] as f64).product();
    // If one subformula has all the variables, gates would be no fewer than the clauses.
    let is_too_large = clauses > FLAT_CLAUSES && widest < variables.len();
    if !has_function || is_too_large || !variables.iter().all_unique() {
        return Cow::Borrowed(sentence);
    }
    let signed = |(atom, truth): (&Formula, bool)| if truth { atom.clone() } else { !atom.clone() };
    Cow::Owned(
        Formula::or(literals.into_iter().map(signed).collect()).quantify(Quantifier::Forall, &variables),
    )
}

/// The pigeonhole principle, which search is slow to find: a function that is injective in one argument takes every
/// value, if there are as many values as choices of that argument. These clauses change no count.
pub fn add_surjections(
    instance: &mut Instance,
    atoms: &[Vec<Lit>],
    problem: &Problem,
    sizes: &[usize],
    control: &Control,
) -> Result<()> {
    let functions = problem
        .predicates
        .iter()
        .zip(atoms)
        .filter(|(symbol, _)| symbol.role == Role::Function)
        .collect_vec();
    if functions.is_empty() {
        return Ok(());
    }
    // Two atoms that share a variable exclude each other by a unit clause.
    let short =
        control.polled(instance.clauses.iter().filter(|clause| matches!(clause.len(), 1 | 2)), STRIDE);
    let exclusive: FxHashSet<_> =
        short.map_ok(|clause| (!clause[0], !clause[clause.len() - 1])).try_collect()?;
    let excludes = |(a, b): (Lit, Lit)| exclusive.contains(&(a, b)) || exclusive.contains(&(b, a));
    for (function, atoms) in functions {
        let lengths = function.sorts.iter().map(|&sort| sizes[sort]).collect_vec();
        let n = lengths[function.arguments()];
        for place in (0..function.arguments()).filter(|&place| lengths[place] == n && n > 2) {
            let stride: usize = lengths[place + 1..].iter().product();
            // One square of atoms for each choice of the other arguments, by the atom in its first row and column.
            for corner in (0..atoms.len()).step_by(n).filter(|corner| (corner / stride).is_multiple_of(n)) {
                control.check()?;
                let column = |value: usize| (0..n).map(move |row| atoms[corner + row * stride + value]);
                if (0..n).all(|value| column(value).tuple_combinations().all(excludes)) {
                    (0..n).for_each(|value| instance.clause(column(value)));
                }
            }
        }
    }
    Ok(())
}
