//! A problem as its author wrote it, with functions, sets, the domain's order and the parameters n and k.
//!
//! No engine sees a [`Theory`]. Given values for its parameters, [`lower`] turns it into a
//! [`Problem`](crate::logic::Problem) with the same models.

mod formula;
mod linear;
mod lower;
mod sizes;
mod statements;
#[cfg(test)]
mod tests;

pub use formula::*;
pub use linear::{Linear, Parameters};
pub use lower::{Lowered, lower};
#[cfg(any(test, feature = "internals"))]
pub use sizes::Values;
pub use statements::*;
