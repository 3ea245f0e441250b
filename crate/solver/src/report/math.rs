//! Formulas and numbers, ready to be shown.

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
