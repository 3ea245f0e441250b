//! ApproxWFOMC: the paper's [`algorithm`], over an [`oracle`] that is exact, or works by [`sampling`] or by
//! [`hashing`].

mod algorithm;
mod choice;
mod hashing;
mod oracle;
mod sampling;
mod space;

pub use choice::Oracles;
pub use space::{Axis, Space};
