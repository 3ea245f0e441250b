//! Counting up to isomorphism, by Burnside's lemma: the count is the mean, over all renamings, of the weight of
//! the models that each leaves unchanged. See Harary and Palmer, "Graphical Enumeration".
//!
//! In such a model the elements of a cycle share a cell, and the pairs of an orbit share a 2-table. So a cycle
//! acts as one element with a length, and only the lengths matter: mₐ cycles of each length a stand for the
//! share Π 1 / (a^mₐ · mₐ!) of the renamings.
//!
//! ```text
//! branch ─────► orbits ──────► types, counters ───► axioms, trees ───► evaluate, engine
//! cells, and    the weights    the sum over         logarithms         the circuit, in
//! their pairs   of cycles      the cycle types      of such sums       each arithmetic
//! ```

mod axioms;
mod branch;
mod counters;
mod engine;
mod evaluate;
mod multiset;
mod orbits;
#[cfg(test)]
mod tests;
mod trees;
mod types;

pub use engine::burnside;
