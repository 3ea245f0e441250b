//! Lex-leader constraints (Crawford, Ginsberg, Luks and Roy, "Symmetry-Breaking Predicates for Search Problems").
//!
//! Read a model's atoms as a word. The greatest word of a class is no less than what any swap of two neighbouring
//! elements makes of it. So clauses that say so keep a model of each class.

use itertools::Itertools;

use super::formula::Formula;
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Lit, normalise_clause};
use crate::logic::{Predicate, Problem, SortId};
use crate::tuning::{SAT_CLAUSE_BYTES, STRIDE};

/// The `formula` with those clauses, where `atoms` has the literals of each predicate.
pub fn pruned(
    formula: &Formula,
    atoms: &[Vec<Lit>],
    problem: &Problem,
    sizes: &[usize],
    control: &Control,
) -> Result<Formula> {
    let mut pruned = formula.clone();
    let shown = problem.predicates.iter().zip(atoms).filter(|(predicate, _)| predicate.is_shown());
    let shown = shown.sorted_by_key(|(predicate, _)| predicate.arity()).collect_vec();
    // The grounding has the elements of the ordered sort in one order already.
    for &sort in problem.renaming.sorts.iter().filter(|&&sort| Some(sort) != problem.ordered_sort()) {
        for (x, y) in problem.renaming.moved(sort, sizes).tuple_windows() {
            control.check()?;
            control.afford(2.0 * SAT_CLAUSE_BYTES * pruned.clauses.len() as f64, "the SAT solver")?;
            let pairs = shown.iter().flat_map(|(predicate, atoms)| {
                swapped(predicate, sort, [x, y], sizes).map(|(first, second)| (atoms[first], atoms[second]))
            });
            let mut is_tied = Lit::TRUE;
            for pair in control.polled(pairs.filter(|(first, second)| first != second), STRIDE) {
                let (first, second) = pair?;
                let stays_tied = Lit::positive(pruned.is_gate.len());
                pruned.is_gate.push(false);
                for clause in [[first, !second], [first, stays_tied], [!second, stays_tied]] {
                    let clause = normalise_clause(clause.into_iter().chain([!is_tied]));
                    clause.into_iter().for_each(|clause| pruned.clauses.push(clause));
                }
                is_tied = stays_tied;
            }
        }
    }
    Ok(pruned)
}

/// The places of the atoms that change places when `x` and `y` do, in ascending order.
fn swapped(
    predicate: &Predicate,
    sort: SortId,
    [x, y]: [usize; 2],
    sizes: &[usize],
) -> impl Iterator<Item = (usize, usize)> + use<> {
    let sorts = &predicate.sorts;
    let with_x = sorts.iter().positions(|&its| its == sort).flat_map(|position| {
        let range = move |(at, &its): (usize, &SortId)| if at == position { x..x + 1 } else { 0..sizes[its] };
        sorts.iter().enumerate().map(range).multi_cartesian_product()
    });
    let places = |tuple: Vec<usize>| {
        let (own, other) = tuple.into_iter().zip(sorts).fold((0, 0), |(own, other), (element, &its)| {
            let image = if its == sort && [x, y].contains(&element) { x + y - element } else { element };
            (own * sizes[its] + element, other * sizes[its] + image)
        });
        (own.min(other), own.max(other))
    };
    with_x.map(places).sorted_unstable().dedup()
}
