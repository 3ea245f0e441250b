//! Floats of any precision, with a running error bound.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::ball::{Ball, LARGEST_EXPONENT, sum_of_products};
use crate::number::{Arithmetic, Meter, Scalar};
use crate::tuning::POLLED_BITS;

/// All numbers that differ from `middle` · 2^`exponent` by a member of `error`, a ball around 0.
#[derive(Clone, Debug)]
pub struct BigBall {
    pub(super) middle: BigInt,
    pub(super) exponent: i64,
    pub(super) error: Ball,
}

fn unit_error(exponent: i64) -> Ball {
    Ball::new(0.0, 1.0, exponent)
}

impl BigBall {
    pub const ZERO: Self = Self { middle: BigInt::ZERO, exponent: 0, error: Ball::ZERO };

    pub fn is_zero(&self) -> bool {
        self.middle.is_zero() && self.error.is_zero()
    }

    pub fn may_be_zero(&self) -> bool {
        self.sure_bits() < 1.0
    }

    /// Whether every member is below 0.
    pub fn is_negative(&self) -> bool {
        self.middle.is_negative() && !self.may_be_zero()
    }

    /// The number of leading bits that all members share, roughly; infinite for a single number.
    pub fn sure_bits(&self) -> f64 {
        if self.middle.is_zero() || !self.error.radius.is_finite() {
            return f64::NEG_INFINITY;
        }
        let gap = self.exponent + self.middle.bits() as i64 - 1 - self.error.exponent;
        gap as f64 - self.error.radius.log2()
    }

    /// The binary logarithm of its middle's size.
    pub fn log2(&self) -> f64 {
        self.coarse_middle().log2()
    }

    /// Its middle as a double, which may underflow or overflow.
    pub fn to_f64(&self) -> f64 {
        let Ball { middle, exponent, .. } = self.coarse_middle();
        let half = (exponent.clamp(-2200, 2200) / 2) as i32;
        middle * 2f64.powi(half) * 2f64.powi(exponent.clamp(-2200, 2200) as i32 - half)
    }

    fn coarse_middle(&self) -> Ball {
        let dropped = self.middle.bits().saturating_sub(62);
        let top = if dropped == 0 { self.middle.to_i64() } else { (&self.middle >> dropped).to_i64() };
        let ball = Ball::integer(top.expect("62 bits fit"));
        let truncation = if dropped == 0 { 0.0 } else { f64::EPSILON / 64.0 };
        Ball::new(ball.middle, ball.radius + truncation, ball.exponent + self.exponent + dropped as i64)
    }

    /// A ball around 0 that holds its middle, from the two leading words.
    fn size(&self) -> Ball {
        let mut words = self.middle.iter_u64_digits();
        let below = words.len() as i64 - 1;
        let top = words.next_back().unwrap_or(0) as f64;
        let next = words.next_back().map_or(0.0, |word| (word as f64 + 1.0) / 2f64.powi(64));
        Ball::new(0.0, (top + next) * (1.0 + 4.0 * f64::EPSILON), self.exponent + 64 * below)
    }

    pub(super) fn coarse(&self) -> Ball {
        self.coarse_middle().plus(&self.error)
    }
}

impl From<Ball> for BigBall {
    fn from(ball: Ball) -> Self {
        if ball.is_zero() {
            return Self::ZERO;
        }
        let scaled = ball.middle * (1u64 << 61) as f64;
        let lost = if scaled.fract() == 0.0 { Ball::ZERO } else { unit_error(ball.exponent - 61) };
        let error = Ball::new(0.0, ball.radius, ball.exponent).plus(&lost);
        Self { middle: (scaled as i64).into(), exponent: ball.exponent - 61, error }
    }
}

/// The arithmetic of [`BigBall`]s, whose middles are rounded to this many bits.
#[derive(Clone, Copy)]
pub struct BigBalls<'a> {
    pub bits: u64,
    /// What long operations poll.
    pub meter: Option<&'a Meter<'a>>,
}

impl BigBalls<'_> {
    /// Ample for anything that is only printed.
    pub const FINE: Self = Self { bits: 192, meter: None };

    fn rounded(&self, middle: BigInt, exponent: i64, error: Ball) -> BigBall {
        if middle.is_zero() {
            return BigBall { error, ..BigBall::ZERO };
        }
        if exponent.abs() > LARGEST_EXPONENT {
            return BigBall { error: Ball::UNKNOWN, ..BigBall::ZERO };
        }
        let dropped = middle.bits().saturating_sub(self.bits);
        let exponent = exponent + dropped as i64;
        let is_exact = middle.trailing_zeros().is_some_and(|zeros| zeros >= dropped);
        let error = if is_exact { error } else { error.plus(&unit_error(exponent)) };
        BigBall { middle: middle >> dropped, exponent, error }
    }

    pub fn divide(&self, a: &BigBall, b: &BigBall) -> Option<BigBall> {
        Some(self.mul(a, &self.invert(b)?))
    }

    /// Each of `weights` after the first, as a share of that one; nothing if it is 0.
    pub fn shares(&self, weights: &[BigBall]) -> Option<Vec<BigBall>> {
        let inverse = self.invert(&weights[0])?;
        Some(weights[1..].iter().map(|weight| self.mul(weight, &inverse)).collect())
    }

    /// `mantissa` · 2^`exponent`.
    pub fn float(&self, mantissa: BigInt, exponent: i64) -> BigBall {
        self.rounded(mantissa, exponent, Ball::ZERO)
    }

    fn rational(&self, value: &BigRational) -> BigBall {
        let [above, below] = [value.numer(), value.denom()].map(|part| self.float(part.clone(), 0));
        if value.is_integer() { above } else { self.divide(&above, &below).expect("no denominator is 0") }
    }
}

impl Arithmetic for BigBalls<'_> {
    type Number = BigBall;

    fn integer(&self, value: i64) -> BigBall {
        self.float(value.into(), 0)
    }

    /// For e^x, it halves x until Taylor's series is quick, and then squares back.
    fn scalar(&self, Scalar { factor, exponent }: &Scalar) -> BigBall {
        if exponent.is_zero() {
            return self.rational(factor);
        }
        let goes_on = |_: &u64| self.bits < POLLED_BITS || !self.halted();
        let smallness = self.bits.isqrt();
        let halvings = exponent.abs().ceil().to_integer().bits() + smallness;
        let wide = Self { bits: self.bits + halvings + 16, meter: None };
        let x = wide.mul(&wide.rational(exponent), &wide.float(BigInt::one(), -(halvings as i64)));
        let (mut sum, mut term) = (wide.one(), wide.one());
        for k in (1..=wide.bits / smallness + 1).take_while(goes_on) {
            term = wide.divide(&wide.mul(&term, &x), &wide.integer(k as i64)).expect("k is not 0");
            sum = wide.add(&sum, &term);
        }
        // As |x| ≤ 1/2, the terms that are left out add up to less than the last one.
        sum.error = sum.error.plus(&term.coarse().centred());
        let power = (0..halvings).take_while(goes_on).fold(sum, |power, _| wide.mul(&power, &power));
        self.mul(&self.rational(factor), &power)
    }

    fn halted(&self) -> bool {
        self.meter.is_some_and(Meter::halted)
    }

    fn cost(&self) -> f64 {
        50.0
    }

    fn add(&self, a: &BigBall, b: &BigBall) -> BigBall {
        let error = a.error.plus(&b.error);
        let top =
            |x: &BigBall| if x.middle.is_zero() { i64::MIN / 2 } else { x.exponent + x.middle.bits() as i64 };
        let (large, small) = if top(a) >= top(b) { (a, b) } else { (b, a) };
        if small.middle.is_zero() {
            return BigBall { error, ..large.clone() };
        }
        if top(large) - top(small) > self.bits as i64 + 8 {
            return BigBall { error: error.plus(&unit_error(top(small))), ..large.clone() };
        }
        let (coarse, fine) = if a.exponent >= b.exponent { (a, b) } else { (b, a) };
        let middle = (&coarse.middle << (coarse.exponent - fine.exponent) as u64) + &fine.middle;
        self.rounded(middle, fine.exponent, error)
    }

    fn sub(&self, a: &BigBall, b: &BigBall) -> BigBall {
        self.add(a, &BigBall { middle: -&b.middle, ..*b })
    }

    fn mul(&self, a: &BigBall, b: &BigBall) -> BigBall {
        if self.bits >= POLLED_BITS && self.halted() {
            return self.one();
        }
        let error = sum_of_products([(a.size(), b.error), (b.size(), a.error), (a.error, b.error)]);
        self.rounded(&a.middle * &b.middle, a.exponent + b.exponent, error)
    }

    fn invert(&self, a: &BigBall) -> Option<BigBall> {
        let inverses = a.coarse().inverse(0.5)?.times(&a.coarse_middle().inverse(0.5)?);
        let shift = self.bits + a.middle.bits();
        let exponent = -a.exponent - shift as i64;
        let is_exact = a.middle.magnitude().count_ones() == 1;
        let truncation = if is_exact { Ball::ZERO } else { unit_error(exponent) };
        let error = a.error.times(&inverses).plus(&truncation);
        Some(self.rounded((BigInt::one() << shift) / &a.middle, exponent, error))
    }

    fn is_zero(&self, a: &BigBall) -> bool {
        a.is_zero()
    }
}
