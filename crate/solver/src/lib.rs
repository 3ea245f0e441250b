//! Weighted first-order model counting.

#![allow(dead_code, unused_imports)]
#![warn(missing_docs)]

mod api;
mod control;
mod error;
mod limits;
mod logic;
mod number;
mod options;
pub mod report;

pub use api::*;
pub use control::{Host, Progress};
pub use error::{Diagnostic, Error, ErrorKind, Origin, Span};
pub use options::{Encoding, Engine, Format, Options, Oracle, Split};
