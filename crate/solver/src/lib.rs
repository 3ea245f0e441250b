//! Weighted first-order model counting: exact, lifted where that is possible, and with anytime bounds
//! where it is not.
//!
//! Each command takes a source text, [`Options`] and a [`Host`], and gives plain data from [`report`].
//! The text may be a first-order sentence, a Markov logic network, a ProbLog program, weighted CNF or a
//! Bayesian network; see [`Format`].
//!
//! ```
//! let cubic_graphs = "
//!     forall x: ~E(x,x)
//!     forall x, y: E(x,y) -> E(y,x)
//!     forall x: exists=3 y: E(x,y)";
//! let mut options = liftlab::Options::default();
//! options.n = Some(10);
//! let result = liftlab::count(cubic_graphs, &options, &())?;
//! assert_eq!(result.count.as_deref(), Some("11180820"));
//! # Ok::<(), liftlab::Error>(())
//! ```
//!
//! | command | gives |
//! | --- | --- |
//! | [`count`], [`sequence`], [`table`] | the weighted model count: at one size, at each n, or at each n and k |
//! | [`query`], [`distribution`] | probabilities |
//! | [`bounds`] | ever tighter bounds on a count or a probability |
//! | [`sample`] | a model, drawn in proportion to its weight |
//! | [`models`] | every model, or one of each class up to isomorphism |
//! | [`inspect`], [`steps`], [`cell_graphs`] | how the text is read and counted |
//! | [`convert`] | the problem as a propositional file |
//!
//! The library does no I/O and has no clock: time, progress, warnings and cancellation go through the [`Host`].
//! Work runs on the current rayon pool, and results do not depend on its size. Large groundings are
//! searched by recursion, so give its threads 8 MiB of stack.

// WebAssembly is built for size, and with unstable features on. The hottest loops are exempt.
#![cfg_attr(for_size, feature(optimize_attribute))]
#![warn(missing_docs)]

mod api;
mod bounds;
mod candidate;
mod control;
mod error;
mod exact;
mod ground;
#[cfg(feature = "internals")]
pub mod internals;
mod lifted;
mod limits;
mod listing;
mod logic;
mod network;
mod notation;
mod number;
mod options;
mod orderly;
mod plan;
mod poller;
mod program;
pub mod report;
mod rewrite;
mod sat;
mod structure;
mod syntax;
#[cfg(any(test, feature = "internals"))]
#[cfg_attr(not(test), allow(unused))]
mod testing;
mod theory;
mod tuning;
mod wording;

pub use api::*;
pub use control::{Host, Progress};
pub use error::{Diagnostic, Error, ErrorKind, Fix, Origin, Span};
pub use options::{Encoding, Engine, Format, Options, Oracle, Split};
pub use syntax::decode;
