//! Orderly generation (McKay, "Isomorph-Free Exhaustive Generation").
//!
//! Structures grow by one element at a time, and a *level* is the number of elements so far. One structure of each
//! isomorphism class is kept at each level, unless it cannot be part of a model. A child is kept only if its new
//! element is the one that a canonical rule would take away again, so each class has one parent, and nothing is stored.
//!
//! ```text
//! statements ──► constraints, levels, ──► extensions, ──► traversal, ──► solver
//!                checks, hidden           generator       tally
//! sorted by      a `Program` for          one child of    the threads,   what the
//! their use      one size                 each class      and the sums   planner sees
//! ```

mod checks;
mod constraints;
mod extensions;
mod generator;
mod hidden;
mod levels;
mod program;
mod solver;
mod statements;
mod tally;
#[cfg(test)]
mod tests;
mod traversal;

pub use levels::bits;
pub use solver::solver;
pub use statements::Statements;
