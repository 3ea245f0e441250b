//! The commands on a ProbLog program, which is lifted through its completion or grounded from its goals.

mod commands;
mod routes;

pub use commands::Probabilistic;
