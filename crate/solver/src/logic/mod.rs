//! The [`Problem`] that every first-order reader produces and every engine consumes.

mod formula;
mod problem;
mod symmetry;

pub use formula::*;
pub use problem::*;
pub use symmetry::Symmetry;
