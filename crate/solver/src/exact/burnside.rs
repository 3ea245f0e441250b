//! Burnside's lemma on the grounding.
//!
//! The weight of the classes is the mean, over all renamings, of the weight of the models that a renaming leaves
//! as they are. Renamings of one cycle type agree on that, so the sum has one grounding for each type.

use std::sync::Mutex;

use num_bigint::BigInt;
use num_rational::BigRational;
use rayon::prelude::*;

use super::questions::count;
use crate::candidate::{Estimate, Task};
use crate::control::Control;
use crate::error::{Error, Result, unless_too_hard};
use crate::ground::{self, Grounding};
use crate::logic::CycleType;
use crate::number::Value;
use crate::tuning::{CYCLE_TYPE_LITERAL, CYCLE_TYPE_SHARE, CYCLE_TYPES_AT_ONCE, GROUND_START};

/// The models that one renaming of this type leaves as they are.
fn fixed_by(cycle_type: &CycleType, task: Task, control: &Control) -> Result<Grounding> {
    let images = cycle_type.representative(&task.problem.renaming, task.sizes);
    ground::ground_fixed_by(&images, task.problem, task.sizes, &task.queries(), control)
}

/// Their weight.
pub fn fixed_weight(cycle_type: &CycleType, task: Task, control: &Control) -> Result<Value> {
    count(&fixed_by(cycle_type, task, control)?.instance, control)
}

/// Hands `collect` what `solve` makes of each term of the sum, in the order of the cycle types. A term is a
/// grounding that is scaled by its type's share of the renamings. A labelled count has one term.
pub fn each_term<T: Send>(
    task @ Task { problem, sizes, .. }: Task,
    control: &Control,
    solve: &(dyn Fn(Grounding, &Control) -> Result<T> + Sync),
    collect: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    let term = |cycle_type: &CycleType, control: &Control| {
        let mut grounding = fixed_by(cycle_type, task, control)?;
        grounding
            .instance
            .scale(BigRational::new_raw(BigInt::from(1), cycle_type.centraliser().into()).into());
        solve(grounding, control)
    };
    ground::afford(problem, sizes, &task.queries(), control)?;
    let (mut types, number) =
        (CycleType::all(&problem.renaming, sizes), CycleType::number(&problem.renaming, sizes));
    let threads = rayon::current_num_threads().min(CYCLE_TYPES_AT_ONCE).min(number as usize);
    for done in (0usize..).step_by(CYCLE_TYPES_AT_ONCE) {
        let mut batch: Vec<_> = types.by_ref().take(CYCLE_TYPES_AT_ONCE).map(|t| (t, None)).collect();
        if batch.is_empty() {
            break;
        }
        // Each thread has a share of the memory. A term that needs more is taken again, alone.
        let (share, pending) = (control.shared_by(threads), Mutex::new(batch.iter_mut().enumerate()));
        let next = || pending.lock().expect("nothing panics under the lock").next();
        (0..threads).into_par_iter().filter(|_| threads > 1).try_for_each(|_| {
            std::iter::from_fn(next).try_for_each(|(index, (cycle_type, found))| {
                control.report("summing over cycle types", (done + index) as f64 / number)?;
                let outcome = term(cycle_type, &share);
                // Under the planner's budget it is likelier that time ran out, and a second try would double the loss.
                *found =
                    if control.budget().is_finite() { Some(outcome?) } else { unless_too_hard(outcome)? };
                Ok::<_, Error>(())
            })
        })?;
        for (index, (cycle_type, found)) in batch.into_iter().enumerate() {
            if found.is_none() && number > 1.0 {
                control.report("summing over cycle types", (done + index) as f64 / number)?;
            }
            collect(found.map_or_else(|| term(&cycle_type, control), Ok)?)?;
        }
    }
    Ok(())
}

/// The time to write out the groundings of all cycle types.
pub fn writing_seconds(Task { problem, sizes, .. }: Task) -> f64 {
    CycleType::number(&problem.renaming, sizes)
        * (GROUND_START + CYCLE_TYPE_LITERAL * ground::size(problem, sizes))
}

/// The cost of the whole sum, from that of the `labelled` count. The other terms have far fewer variables.
pub fn estimate(task: Task, labelled: Estimate) -> Estimate {
    let (types, writing) = (CycleType::number(&task.problem.renaming, task.sizes), writing_seconds(task));
    let whole = |identity: f64| identity * (1.0 + CYCLE_TYPE_SHARE * types.ln()) + writing;
    Estimate { seconds: whole(labelled.seconds), least: whole(labelled.least) }
}
