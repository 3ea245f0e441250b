//! How long a count by grounding will take, roughly.

use super::compiled::STEPS_PER_SECOND;
use super::elimination::Domains;
use super::parts::{CLAUSE, Parts};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{self, Instance};
use crate::logic::Problem;

/// A larger grounding is judged by its size alone.
const INSPECTED: f64 = 3e4;
/// What it takes to build and simplify one literal of a grounding.
const SECONDS_PER_LITERAL: f64 = 1e-6;
/// What a clause, a gate or a function takes on its way through the counter, however easy it is.
const SECONDS_PER_ITEM: f64 = 4e-6;
/// No estimate is longer, so that each can be printed and compared.
const FOREVER: f64 = 1e30;

/// Seconds on one thread. It fails if the grounding would be too large.
///
/// A caller with no use for more than `ceiling` seconds gets its answer in a fraction of that time.
pub fn estimate(problem: &Problem, sizes: &[usize], ceiling: f64, control: &Control) -> Result<f64> {
    ground::afford(problem, sizes, &[], control)?;
    let size = ground::size(problem, sizes);
    if size > INSPECTED {
        return Ok((size.sqrt() / 4.0).exp2().min(FOREVER));
    }
    if size * SECONDS_PER_LITERAL > ceiling / 2.0 {
        return Ok(FOREVER);
    }
    let instance = ground::ground(problem, sizes, &[], control)?.instance;
    Ok(size * SECONDS_PER_LITERAL + seconds(&instance, ceiling, control)?)
}

/// Elimination costs its tables. Search costs far more for each entry, but the more of a part's
/// functions are clauses, the smaller the share of the width that it explores.
pub fn seconds(instance: &Instance, ceiling: f64, control: &Control) -> Result<f64> {
    let patience = (ceiling * STEPS_PER_SECOND / 8.0) as u64;
    let mut steps = 0.0;
    for part in Parts::of(instance, true, control)?.parts.keys() {
        let decomposition = Domains::of(part).graph(part).within(patience).decompose(0, control)?;
        let joint = part.terms.iter().zip(&part.values).filter(|(term, _)| term.len() > 1);
        let (clauses, all) =
            joint.fold((0.0, 1.0), |(c, all), (_, v)| (c + f64::from(*v == CLAUSE), all + 1.0));
        let search = 500.0 * (decomposition.width * (1.0 - 0.55 * clauses / all)).exp2();
        steps += search.min(4.0 * decomposition.cost);
    }
    let items = instance.clauses.len() + instance.gates.len() + instance.functions().len();
    Ok((SECONDS_PER_ITEM * items as f64 + steps / STEPS_PER_SECOND).min(FOREVER))
}
