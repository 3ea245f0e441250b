//! Drawing a model in proportion to its weight, by walking the counter recursion backwards.
//!
//! Weights of −1 cannot be sampled from, so here ∃ is a counter that must reach 1. The [`walk`] settles
//! each element's cell and each pair's witnesses; the tallies are then shared out among them; and last,
//! each cell and each pair draws its own atoms.

mod atoms;
mod dice;
#[cfg(test)]
mod tests;
mod walk;

use dice::{Dice, Halt};
use itertools::Itertools;
use walk::Space;

use super::cells::{Atoms, Counter, Setting};
use super::compile::structure;
use super::need::Signs;
use super::normal::{NormalForm, Part};
use super::sums::recursion::Structure;
use super::tallies::{Tallied, atom_weights};
use super::{Lifted, PATIENT, Purpose};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::limits;
use crate::logic::{PredicateId, Problem};
use crate::number::{Arithmetic, Balls, BigBall, BigBalls, Meter};

/// A predicate, and the indices of its arguments.
type TrueAtom = (PredicateId, Vec<usize>);

/// The true atoms of a model; nothing if the count is 0. No weight may be negative.
/// An error of kind `Input` or `Limit` says why this cannot be done without grounding.
pub fn sample(
    problem: &Problem,
    sizes: &[usize],
    seed: u64,
    control: &Control,
) -> Result<Option<Vec<TrueAtom>>> {
    let form = NormalForm::new(problem, &[], Signs::Positive)?;
    let parts = form.parts();
    for part in &parts {
        if !matches!(structure(&form, part, sizes)?, Structure::Plain) {
            return Err(Error::input("models with an order or an axiom are drawn by grounding"));
        }
    }
    if problem.predicates.iter().any(|predicate| predicate.arity() > 2) {
        return Err(Error::input(
            "models with more than two arguments to a predicate are drawn by grounding",
        ));
    }
    if Lifted::new(problem, sizes, Purpose::default(), control)?.approximate(&[sizes.to_vec()], 0, control)?
        [0]
    .is_zero()
    {
        return Ok(None);
    }
    let mut model = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let seed = seed ^ (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        model.extend(
            draw_part(&form, part, sizes, seed, control)?
                .into_iter()
                .filter(|(predicate, _)| *predicate < problem.predicates.len()),
        );
    }
    Ok(Some(model))
}

fn draw_part(
    form: &NormalForm,
    part: &Part,
    sizes: &[usize],
    seed: u64,
    control: &Control,
) -> Result<Vec<TrueAtom>> {
    let tallies: Vec<_> =
        part.constraints.iter().map(|constraint| Tallied::new(form, constraint, sizes)).try_collect()?;
    let weights = atom_weights(form, part, &tallies);
    let mut atoms = Atoms::new(form, part, &weights, Counter::new(control, PATIENT, false));
    let setting = Setting { sizes, signs: Signs::Positive, is_shown: false };
    let spaces: Vec<_> = atoms
        .branches()?
        .into_iter()
        .map(|case| Space::new(&mut atoms, case, &tallies, setting, control))
        .try_collect()?;
    let mut bits = 64;
    loop {
        let dice = &mut Dice::new(seed, bits);
        let drawn = match bits {
            64 => draw(&Balls::REAL, &spaces, &mut atoms, dice, control),
            _ => draw(&BigBalls { bits }, &spaces, &mut atoms, dice, control),
        };
        match drawn {
            Ok(model) => return Ok(model),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Unsure) if bits < limits::PRECISION_BITS => bits *= 4,
            Err(Halt::Unsure) => return Err(Error::limit("the weights are too close to call")),
        }
    }
}

fn draw<A: Arithmetic<Number: Into<BigBall>>>(
    a: &A,
    spaces: &[Space],
    atoms: &mut Atoms,
    dice: &mut Dice,
    control: &Control,
) -> Result<Vec<TrueAtom>, Halt> {
    let meter = Meter::new(control, "drawing a model");
    let totals: Vec<_> = match spaces {
        [_] => vec![a.one().into()],
        _ => spaces.iter().map(|space| space.total(a, &meter)).try_collect()?,
    };
    let space = &spaces[dice.choose(&totals)?];
    let drawn =
        space.walk(a, dice, &meter).and_then(|pieces| atoms::draw(a, atoms, space, &pieces, dice, &meter));
    meter.finish(Ok(drawn))?
}
