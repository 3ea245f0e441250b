//! Models, drawn in proportion to their weights.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use super::compiled::Compiled;
use crate::candidate::TrueAtom;
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::ground::{self, Instance, Lit};
use crate::logic::Problem;
use crate::tuning::STRIDE;

/// The atoms that are true, but for hidden ones.
type Model = Vec<TrueAtom>;

/// Nothing if there is no model.
pub fn sample(problem: &Problem, sizes: &[usize], seed: u64, control: &Control) -> Result<Option<Model>> {
    let grounding = ground::ground(problem, sizes, &[], control)?;
    let shown = || grounding.atoms(problem, sizes).filter(|(_, id, _)| !problem.predicates[*id].is_hidden);
    let literals: Vec<_> = control.polled(shown(), STRIDE).map_ok(|(literal, ..)| literal).try_collect()?;
    let Some(truths) = draw(&grounding.instance, &literals, seed, control)? else { return Ok(None) };

    let (mut shuffled, mut atoms) = (grounding.interchangeable.clone(), Vec::new());
    shuffled.shuffle(&mut Pcg64::seed_from_u64(!seed));
    for atom in control.polled(shown().zip(truths), STRIDE) {
        let ((_, predicate, arguments), truth) = atom?;
        if truth {
            grounding.shuffle(atoms.push_mut((predicate, arguments)), &shuffled, problem);
        }
    }
    atoms.sort_unstable();
    Ok(Some(atoms))
}

/// The truth of each `asked` literal in a model; nothing if there is none.
pub fn draw(instance: &Instance, asked: &[Lit], seed: u64, control: &Control) -> Result<Option<Vec<bool>>> {
    if instance.has_negative_weight() {
        let message = "a model cannot be drawn in proportion to a negative weight";
        return Err(Diagnostic::new(message).hint("`count` takes negative weights").into());
    }
    let compiled = Compiled::probing(instance, asked, control)?;
    let Some(marks) = compiled.draw(&mut Pcg64::seed_from_u64(seed), control)? else { return Ok(None) };
    let mut truths = vec![false; asked.len()];
    marks.into_iter().for_each(|mark| truths[mark as usize] = true);
    Ok(Some(truths))
}
