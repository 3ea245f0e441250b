//! ProbLog programs, and two ways to count one.
//!
//! Any program has a [`grounding`]: its goals are followed to a propositional instance. A tight
//! one over whole populations also has a [`completion`], a first-order problem that may lift.

mod arithmetic;
mod clauses;
mod completion;
mod grounding;
#[cfg(test)]
mod tests;

pub use clauses::*;
pub use completion::{Completion, complete};
pub use grounding::{GroundProgram, ground};
