//! What every method of counting has in common: it says whether it applies and what it would cost, and
//! a [`Race`] chooses among such candidates.
//!
//! All costs are in seconds on one native thread. They come from counted work and never from a clock, so
//! the choice is the same on any machine and any number of threads.

mod failure;
mod race;
mod reduction;
mod solver;
#[cfg(test)]
mod tests;

pub use failure::{Attempt, Failure};
pub use race::{Estimate, Race, trial_budget};
pub use reduction::Reduction;
pub use solver::{Axis, Candidate, Goal, Listed, Method, Solver, Task, TrueAtom};
