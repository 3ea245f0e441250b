//! Anytime bounds on a count or a probability. `docs/bounds.md` derives the guarantees.
//!
//! ```text
//!                  ┌► mean_field, entropy ────────────┐
//! problem ─────────┤                                  ├──► portfolio ──► stream
//!                  └► grounding ─► search, particles, │    one count     a count, or the share of
//! ground file ───────────────────► approx_wfomc ──────┘                  one in the sum of two
//! ```
//!
//! Each of those in the middle is a [`Method`](method::Method), and `methods` chooses them.

mod approx_wfomc;
mod block;
#[cfg(test)]
mod cases;
mod confidence;
mod entropy;
mod factors;
mod interval;
mod mean_field;
mod method;
mod methods;
mod particles;
mod portfolio;
mod search;
mod settings;
mod stream;
#[cfg(test)]
mod tests;
mod weights;

pub use approx_wfomc::{Axis, Oracles, Space};
pub use method::{Method, deferred};
pub use methods::{Sentence, negative_weight, propositional};
pub use portfolio::Portfolio;
pub use settings::Settings;
pub use stream::{Emit, Stream};
