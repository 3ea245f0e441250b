//! The [`Problem`] that every first-order reader produces and every engine consumes.

mod cycle_type;
mod formula;
mod problem;
mod renaming;
mod symmetry;
mod tree;

pub use cycle_type::CycleType;
pub use formula::*;
pub use problem::*;
pub use renaming::Renaming;
pub use symmetry::Symmetry;
pub use tree::{Tree, VariableId};
