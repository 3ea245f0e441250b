//! Weighted first-order model counting.

#![allow(dead_code, unused_imports)]
#![warn(missing_docs)]

mod api;
mod bounds;
mod control;
mod error;
mod exact;
mod ground;
mod lifted;
mod limits;
mod logic;
mod network;
mod notation;
mod number;
mod options;
mod plan;
pub mod report;
mod sat;
mod syntax;
#[cfg(test)]
mod testing;

pub use api::*;
pub use control::{Host, Progress};
pub use error::{Diagnostic, Error, ErrorKind, Origin, Span};
pub use options::{Encoding, Engine, Format, Options, Oracle, Split};
pub use syntax::decode;
