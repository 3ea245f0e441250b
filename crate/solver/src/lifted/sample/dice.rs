//! Exact random choices from weights that are known only to some precision.
//!
//! A choice compares a uniform real number with the partial sums of the weights. If their error
//! bounds leave that open, everything is run again with more digits, of the weights and of the same
//! real number. So rounding never biases a choice.

use num_bigint::BigInt;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::error::Error;
use crate::number::{Arithmetic, BigBall, BigBalls};

pub enum Halt {
    /// The precision did not suffice.
    Unsure,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub struct Dice {
    pub random: Pcg64Mcg,
    balls: BigBalls,
}

impl Dice {
    pub fn new(seed: u64, bits: u64) -> Self {
        Self { random: Pcg64Mcg::seed_from_u64(seed), balls: BigBalls { bits } }
    }

    /// An index, in proportion to `weights`, whose sum is known not to be 0.
    pub fn choose(&mut self, weights: &[BigBall]) -> Result<usize, Halt> {
        let (a, mut digits) = (&self.balls, Pcg64Mcg::seed_from_u64(self.random.next_u64()));
        let mut possible = weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()).peekable();
        if let Some((only, _)) = possible.clone().next().filter(|_| possible.clone().count() == 1) {
            return Ok(only);
        }
        let words = a.bits.div_ceil(64);
        let low = (0..words).fold(BigInt::ZERO, |high, _| (high << 64) + digits.next_u64());
        let total = weights.iter().fold(BigBall::ZERO, |sum, weight| a.add(&sum, weight));
        let [low, high] = [low.clone(), low + 1].map(|end| a.mul(&total, &a.float(end, -64 * words as i64)));
        let mut sum = BigBall::ZERO;
        while let Some((index, weight)) = possible.next() {
            sum = a.add(&sum, weight);
            if possible.peek().is_none() || a.sub(&high, &sum).is_negative() {
                return Ok(index);
            }
            if !a.sub(&sum, &low).is_negative() {
                break;
            }
        }
        Err(Halt::Unsure)
    }
}
