//! Propositional problems, and the ways to arrive at one.
//!
//! A grounded sentence, a CNF file, a ProbLog program and a Bayesian network all become an
//! [`Instance`]: a product of pseudo-Boolean functions, to be summed.

mod axioms;
mod counters;
mod functions;
mod grounder;
mod implied;
mod instance;
mod lists;
mod literal;
mod order;
mod parameters;
mod size;
#[cfg(test)]
mod tests;
pub mod transformation;

pub use counters::Sum;
pub use grounder::{Axis, Grounding, ground, ground_fixed_by};
pub use implied::Implied;
pub use instance::{Factor, FactorId, Gate, Instance};
pub use lists::Lists;
pub use literal::{Lit, Literals, normalise_clause, normalise_term};
pub use size::{afford, size};
