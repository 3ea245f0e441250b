//! Models, drawn in proportion to their weights.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::compiled::Compiled;
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::ground::{self, Instance, Lit};
use crate::logic::{PredicateId, Problem};
use crate::number::{Arithmetic, Ball, Balls};

/// A predicate and its arguments.
type Atom = (PredicateId, Vec<usize>);

/// The true atoms of a model; nothing if there is no model.
pub fn sample(problem: &Problem, sizes: &[usize], seed: u64, control: &Control) -> Result<Option<Vec<Atom>>> {
    let grounding = ground::ground(problem, sizes, &[], control)?;
    let literals: Vec<Lit> =
        (0..problem.predicates.len()).flat_map(|p| grounding.atoms_of(p)).copied().collect();
    let Some(truths) = draw(&grounding.instance, &literals, seed, control)? else { return Ok(None) };

    let mut shuffled = grounding.interchangeable.clone();
    shuffled.shuffle(&mut Pcg64::seed_from_u64(!seed));
    let rename =
        |element: usize| grounding.interchangeable.binary_search(&element).map_or(element, |i| shuffled[i]);
    let atoms = grounding.atoms(problem, sizes).zip(truths).filter(|(_, truth)| *truth);
    let mut atoms: Vec<_> = atoms
        .map(|((_, predicate, arguments), _)| (predicate, arguments.into_iter().map(rename).collect()))
        .collect();
    atoms.sort_unstable();
    Ok(Some(atoms))
}

/// The truth of each of `literals` in a model; nothing if there is none.
pub fn draw(
    instance: &Instance,
    literals: &[Lit],
    seed: u64,
    control: &Control,
) -> Result<Option<Vec<bool>>> {
    if instance.has_negative_weight() {
        let message = "a model cannot be drawn in proportion to a negative weight";
        return Err(Diagnostic::new(message).hint("`count` takes negative weights").into());
    }
    let compiled = Compiled::probing(instance, literals, control)?;
    let Some(marks) = compiled.draw(&mut Pcg64::seed_from_u64(seed), control)? else { return Ok(None) };
    let mut truths = vec![false; literals.len()];
    marks.into_iter().for_each(|mark| truths[mark as usize] = true);
    Ok(Some(truths))
}

/// An index, in proportion to `weights`, of which one at least is positive and none is negative.
pub(super) fn pick(weights: &[Ball], random: &mut Pcg64) -> usize {
    let total = weights.iter().fold(Ball::ZERO, |sum, weight| Balls::REAL.add(&sum, weight));
    let inverse = Balls::REAL.invert(&total).expect("a sum of positive weights is known closely");
    let mut left: f64 = random.random();
    let mut chosen = 0;
    for (index, weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
        chosen = index;
        left -= Balls::REAL.mul(weight, &inverse).log2().exp2();
        if left < 0.0 {
            break;
        }
    }
    chosen
}
