//! Every model once.
//!
//! Each model that is found is ruled out by a clause. Those clauses slow the solver down, so once they are many,
//! the search splits on one variable, and each half goes on in a new solver with just its own. Time is then linear
//! in the number of models, and memory does not grow with it.

use super::formula::{Formula, Receiver, Reception};
use crate::error::Result;
use crate::ground::Lit;
use crate::poller::Poller;
use crate::sat::{Bits, Outcome};
use crate::tuning::{BLOCKING_CLAUSES, EASY_CONFLICTS};

/// The models in which some literals hold, and those of them that have been found.
#[derive(Default)]
struct Region {
    literals: Vec<Lit>,
    found: Vec<Bits>,
}

pub fn search(formula: &Formula, receive: Receiver, poller: &Poller) -> Result<()> {
    let (support, mut pending, mut is_hard) = (&formula.support, vec![Region::default()], false);
    let other_than = |model: &Bits| -> Vec<_> {
        support.iter().enumerate().map(|(column, variable)| variable.signed(!model.get(column))).collect()
    };
    'regions: while let Some(Region { literals, mut found }) = pending.pop() {
        let most = BLOCKING_CLAUSES.max(found.len() + BLOCKING_CLAUSES / 2);
        let held: usize = pending.iter().map(|region| region.found.len()).sum();
        let mut solver = formula.solver(is_hard, poller)?;
        literals.iter().try_for_each(|&literal| solver.add([literal]))?;
        found.iter().try_for_each(|model| solver.add(other_than(model)))?;
        while found.len() < most {
            let bytes = (32.0 + support.len() as f64 / 8.0) * (held + 64 * found.len()) as f64;
            poller.control().afford(2.0 * bytes, "the models that have been listed")?;
            match solver.find(&[], if is_hard { u64::MAX } else { EASY_CONFLICTS })? {
                Outcome::Found => {}
                Outcome::Impossible => continue 'regions,
                Outcome::GaveUp => {
                    is_hard = true;
                    pending.push(Region { literals, found });
                    continue 'regions;
                }
            }
            if receive(&solver)? == Reception::Enough {
                return Ok(());
            }
            let model = support.iter().map(|&variable| solver.holds(variable)).collect();
            solver.add(other_than(&model))?;
            found.push(model);
        }
        let imbalance =
            |&column: &usize| (2 * found.iter().filter(|model| model.get(column)).count()).abs_diff(most);
        let column = (0..support.len()).min_by_key(imbalance).expect("the models differ");
        let (with, without) = found.into_iter().partition(|model| model.get(column));
        for (found, literal) in [(with, support[column]), (without, !support[column])] {
            pending.push(Region { literals: literals.iter().copied().chain([literal]).collect(), found });
        }
    }
    Ok(())
}
