//! The engine's work, for people to read.

mod graphs;
mod steps;

pub use graphs::cell_graphs;
pub use steps::steps;
