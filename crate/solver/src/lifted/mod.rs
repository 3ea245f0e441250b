//! The lifted engine, which counts in time polynomial in the size of the domain.
//!
//! ```text
//! normal/ ───► cells/ ───► methods/ ────► branch ──────► engine ────► solver
//! ∀x∀y form,   the cell    the sums       the quickest   the parts    what the
//! in parts     graph       over a graph   for each case  multiplied   planner sees
//! ```
//!
//! Up to isomorphism, `burnside/` takes the place of all between the cell graph and the solver.

mod branch;
mod burnside;
mod cardinality;
mod cells;
mod combinatorics;
mod engine;
mod evaluate;
mod methods;
mod normal;
mod passes;
mod residual;
mod sample;
mod show;
mod solver;
mod summation;
#[cfg(test)]
mod tests;
mod typeset;
mod weight;

pub use burnside::burnside;
pub use engine::counter;
pub use sample::sampler;
pub use show::{cell_graphs, steps};
#[cfg(any(test, feature = "internals"))]
pub use {engine::Lifted, methods::Restriction, solver::Compilation};
