//! Results as plain data. Serialised, they are the JSON of the command line and of the npm package.

mod answers;
mod bounds;
mod cells;
mod inspection;

pub use answers::*;
pub use bounds::*;
pub use cells::*;
pub use inspection::*;
use serde::Serialize;

/// A piece of mathematics, for the terminal and for typesetting.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Math {
    /// As plain Unicode text.
    pub text: String,
    /// As TeX, with every name that a user wrote escaped.
    pub tex: String,
}
