//! Seeded random problems, and the plain enumerator that every engine is held against.

#[cfg(test)]
pub mod budgets;
#[cfg(test)]
mod enumerator;
mod floor;
pub mod generator;

#[cfg(test)]
pub use enumerator::{Structure, count, models};
pub use floor::compares;
pub use generator::{Feature, Generator};

use crate::logic::Problem;
use crate::options::Options;

/// A problem in the liftlab language.
pub fn problem(source: &str) -> Problem {
    crate::syntax::fol::read(source, &Options::default()).unwrap_or_else(|error| panic!("{source}\n{error}"))
}

/// The seeds of a property test: `quick` of them, times `LIFTLAB_ROUNDS` for a long run.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..quick * std::env::var("LIFTLAB_ROUNDS").map_or(1, |rounds| rounds.parse().expect("a whole number"))
}

impl crate::control::Control<'static> {
    pub fn unlimited() -> Self {
        Self::new(&(), None, None)
    }
}
