//! Seeded random problems, and the plain enumerator that every engine is held against.

#[cfg(test)]
pub mod budgets;
#[cfg(test)]
mod classes;
#[cfg(test)]
mod enumerator;
mod floor;
pub mod generator;
#[cfg(test)]
pub mod semantics;
#[cfg(test)]
pub mod theories;

#[cfg(test)]
pub use classes::{classes, classes_where, count_classes, least_image};
#[cfg(test)]
pub use enumerator::{Structure, Total, count, models};
pub use floor::compares;
pub use generator::{Feature, Generator};

use crate::logic::Problem;
use crate::options::Options;
use crate::theory::{Theory, Values, lower};

/// A text in the liftlab language, as it is written.
pub fn theory(source: &str, options: &Options) -> Theory {
    crate::syntax::fol::read(source, options).unwrap_or_else(|error| panic!("{source}\n{error}"))
}

/// The same in the core, for any size of the first sort. If k has no default, it is left open.
pub fn problem(source: &str) -> Problem {
    problem_with(source, &Options::default())
}

pub fn problem_with(source: &str, options: &Options) -> Problem {
    let theory = theory(source, options);
    let values = Values { n: theory.defaults.n.unwrap_or(0), k: theory.defaults.k, sizes: Vec::new() };
    lower(&theory, &values, &crate::control::Control::unlimited()).expect(source).problem.into_owned()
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
