//! A random walk among the models: flip one atom, and let the SAT solver mend the rest.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

use super::formula::{Formula, Receiver, Reception};
use crate::error::Result;
use crate::ground::Lit;
use crate::poller::Poller;
use crate::sat::{Incremental, Outcome};
use crate::tuning::{EASY_CONFLICTS, WALK_MISSES};

/// Walks while new classes are frequent, and says whether more may be wanted. The `pruned` formula has a model of
/// each class.
pub fn walk(formula: &Formula, pruned: &Formula, receive: Receiver, poller: &Poller) -> Result<bool> {
    let mut solver = formula.solver(false, poller)?;
    // Pruning can make it far harder to find a model, or far easier to show that there is none.
    for conflicts in std::iter::successors(Some(EASY_CONFLICTS), |conflicts| conflicts.checked_mul(4)) {
        match solver.find(&[], 4 * conflicts)? {
            Outcome::Found => return onward(solver, &formula.support, receive),
            Outcome::Impossible => return Ok(false),
            Outcome::GaveUp if conflicts == EASY_CONFLICTS => solver = formula.solver(true, poller)?,
            Outcome::GaveUp => {}
        }
        match pruned.solver(true, poller)?.find(&[], conflicts)? {
            Outcome::GaveUp => {}
            outcome => return Ok(outcome == Outcome::Found),
        }
    }
    Ok(true)
}

fn onward(mut solver: Incremental, support: &[Lit], receive: Receiver) -> Result<bool> {
    let [at_first, for_each_class, for_giving_up] = WALK_MISSES;
    let (mut random, mut misses_left) = (Pcg64::seed_from_u64(0), at_first);
    let (mut outcome, mut model) = (Outcome::Found, Vec::new());
    while misses_left > 0 {
        misses_left += match outcome {
            Outcome::Impossible => -1,
            Outcome::GaveUp => -for_giving_up,
            Outcome::Found => {
                model = support.iter().map(|&variable| variable.signed(solver.holds(variable))).collect();
                match receive(&solver)? {
                    Reception::New => for_each_class,
                    Reception::Repeat => -1,
                    Reception::Enough => return Ok(false),
                }
            }
        };
        let Some(&literal) = model.choose(&mut random) else { break };
        outcome = solver.find(&[!literal], EASY_CONFLICTS)?;
    }
    Ok(true)
}
