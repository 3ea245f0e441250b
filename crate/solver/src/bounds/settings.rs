//! What is asked of a stream of bounds.

use crate::error::{Error, Result};
use crate::options::{Options, Oracle, Split};

/// The least tolerance that an oracle which rests on chance is asked to reach.
pub const LEAST_TOLERANCE: f64 = 1e-6;
/// The width of each proposal for sampling, and the seconds of drawing after which it is made.
pub const STAGES: [(usize, f64); 4] = [(0, 0.0), (10, 0.01), (14, 0.1), (18, 1.0)];

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The logarithm of the upper/lower at which to end.
    pub ln_ratio: f64,
    pub delta: f64,
    pub oracle: Oracle,
    pub split: Split,
    pub seed: u64,
    pub stages: &'static [(usize, f64)],
}

impl Settings {
    pub fn new(&Options { tolerance, delta, oracle, split, seed, .. }: &Options) -> Result<Self> {
        let (tolerance, delta) = (tolerance.unwrap_or(0.2), delta.unwrap_or(0.05));
        if !(0.0..f64::INFINITY).contains(&tolerance) {
            return Err(Error::input("the tolerance must be a number that is not negative"));
        }
        if tolerance < LEAST_TOLERANCE && matches!(oracle, Oracle::Sampling | Oracle::Hashing) {
            return Err(Error::input("only the exact oracle can reach a tolerance below 0.000001"));
        }
        if !(1e-100..1.0).contains(&delta) {
            return Err(Error::input("delta must be above 0 (1e-100 at the least) and below 1"));
        }
        let oracle = if tolerance < LEAST_TOLERANCE { Oracle::Exact } else { oracle };
        Ok(Self { ln_ratio: tolerance.ln_1p(), delta, oracle, split, seed, stages: &STAGES })
    }

    /// For each of the methods of `auto` that rest on chance: particles, sampling below entropy, and ApproxWFOMC.
    pub fn shared(self) -> Self {
        Self { delta: self.delta / 3.0, ..self }
    }

    /// For the two counts of a probability, which share the chance of a miss and the tolerance.
    pub fn halves(self) -> [Self; 2] {
        let (ln_ratio, delta) = (self.ln_ratio / 2.0, self.delta / 2.0);
        [self.seed, !self.seed].map(|seed| Self { ln_ratio, delta, seed, ..self })
    }
}
