//! The [`Problem`] that every first-order reader produces and every engine consumes.

mod formula;
mod problem;

pub use formula::*;
pub use problem::*;
