//! Exact counting of propositional instances.
//!
//! An instance is simplified and split into [`parts`]. Each is compiled, by [`elimination`] if it is
//! narrow and by [`search`] if it is not, into a circuit that only adds and multiplies. The circuit is
//! then evaluated in whichever [`semiring`] answers the question.

mod burnside;
mod compiled;
mod decomposition;
pub mod draw;
mod elimination;
mod estimate;
mod parts;
mod questions;
mod resolution;
mod search;
mod semiring;
mod solver;
#[cfg(test)]
pub mod tests;
mod trace;

pub use burnside::{fixed_weight, writing_seconds};
pub use compiled::Settings;
pub use decomposition::Graph;
pub use draw::draw;
pub use estimate::estimate;
pub use questions::*;
pub use solver::{attempt, solver};
