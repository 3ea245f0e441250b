//! The commands on a first-order problem, whichever language it was written in.

mod bounds;
mod burnside;
mod commands;
mod explain;
mod models;
mod queries;
mod series;

pub use commands::FirstOrder;
pub use queries::{Queries, named};
