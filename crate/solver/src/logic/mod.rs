//! The [`Problem`] that every first-order reader produces and every engine consumes.

mod formula;
mod problem;
mod symmetry;
mod tree;

pub use formula::*;
pub use problem::*;
pub use symmetry::Symmetry;
pub use tree::{Tree, VariableId};
