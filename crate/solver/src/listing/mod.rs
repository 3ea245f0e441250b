//! Lists the models of any sentence, or one of each class, by a SAT solver on its grounding.
//!
//! Labelled models come from an [`exhaustive`] search. Up to isomorphism that search skips most copies of a model
//! by the clauses of [`symmetry`], and the rest by their canonical forms. It may meet very many copies of one class
//! in a row, so a random [`walk`] goes first, for as long as it finds new classes.

mod exhaustive;
mod formula;
mod solver;
mod symmetry;
#[cfg(test)]
mod tests;
mod walk;

pub use solver::lister;
