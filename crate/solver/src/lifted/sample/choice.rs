//! Exact random choices from weights that are known only to some precision.
//!
//! A choice compares a uniform real number with the partial sums of the weights. If their error
//! bounds leave that open, everything is run again with more digits, of the weights and of the same
//! real number. So rounding never biases a choice.

use itertools::Itertools;
use num_bigint::BigInt;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::candidate::Failure;
use crate::control::Control;
use crate::number::{Arithmetic, BigBall, BigBalls};

/// An arithmetic whose numbers have a size to choose by.
pub trait Floating: Arithmetic<Number: Into<BigBall>> {}
impl<A: Arithmetic<Number: Into<BigBall>>> Floating for A {}

pub type Drawn<T> = Result<T, Interruption>;

pub enum Interruption {
    /// The precision did not suffice.
    Unsure,
    /// Every weight is 0.
    Impossible,
    Failed(Failure),
}

impl<F: Into<Failure>> From<F> for Interruption {
    fn from(failure: F) -> Self {
        Self::Failed(failure.into())
    }
}

pub struct Chooser<'a> {
    control: Control<'a>,
    pub random: Pcg64Mcg,
    balls: BigBalls<'a>,
}

impl<'a> Chooser<'a> {
    pub fn new(seed: u64, bits: u64, control: &Control<'a>) -> Self {
        let random = Pcg64Mcg::seed_from_u64(seed);
        Self { control: *control, random, balls: BigBalls { bits, meter: None } }
    }

    /// An index, in proportion to `weights`.
    pub fn choose(&mut self, weights: &[BigBall]) -> Drawn<usize> {
        self.control.check()?;
        let (a, mut digits) = (&self.balls, Pcg64Mcg::seed_from_u64(self.random.next_u64()));
        let mut possible = weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()).peekable();
        match possible.clone().at_most_one() {
            Ok(None) => return Err(Interruption::Impossible),
            Ok(Some((only, weight))) if !weight.may_be_zero() => return Ok(only),
            _ if possible.clone().all(|(_, weight)| weight.may_be_zero()) => {
                return Err(Interruption::Unsure);
            }
            _ => {}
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
        Err(Interruption::Unsure)
    }
}
