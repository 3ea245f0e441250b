//! Intervals of non-negative numbers, held as natural logarithms.

use std::f64::consts::{LN_2, LN_10};

use itertools::Itertools;

use crate::number::{Arithmetic, BigBall, BigBalls, Scalar};

pub const LN_ZERO: f64 = f64::NEG_INFINITY;
/// Significant digits in a printed bound.
const DIGITS: i32 = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(LN_ZERO);
    pub const ANYTHING: Self = Self::up_to(f64::INFINITY);

    pub const fn point(ln: f64) -> Self {
        Self { lower: ln, upper: ln }
    }

    pub const fn up_to(upper: f64) -> Self {
        Self { lower: LN_ZERO, upper }
    }

    pub const fn at_least(lower: f64) -> Self {
        Self { lower, upper: f64::INFINITY }
    }

    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    /// The logarithm of upper/lower.
    pub fn width(self) -> f64 {
        if self.is_point() { 0.0 } else { self.upper - self.lower }
    }

    /// The logarithm of upper − lower.
    pub fn gap(self) -> f64 {
        self.upper + (-(-self.width()).exp_m1()).ln()
    }

    pub fn plus(self, other: Self) -> Self {
        Self { lower: ln_add(self.lower, other.lower), upper: ln_add(self.upper, other.upper) }
    }

    pub fn times(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }

    /// Each end moved outwards, by `absolute` and by `relative` times its size.
    pub fn widened(self, absolute: f64, relative: f64) -> Self {
        let margin = |end: f64| if end.is_finite() { absolute + relative * end.abs() } else { 0.0 };
        Self { lower: self.lower - margin(self.lower), upper: self.upper + margin(self.upper) }
    }

    /// Times 10^`exponent`.
    pub fn shifted(self, exponent: i64) -> Self {
        self.times(Self::point(exponent as f64 * LN_10).widened(0.0, 4.0 * f64::EPSILON))
    }

    /// The intersection. Should one of the two have missed, it is the nearest end of `outer`.
    pub fn within(self, outer: Self) -> Self {
        let clamped = |end: f64| end.clamp(outer.lower, outer.upper);
        Self { lower: clamped(self.lower), upper: clamped(self.upper) }
    }

    /// self / (self + rest), which rises with the first and falls with the second.
    pub fn share(self, rest: Self) -> Self {
        let share = |own: f64, rest: f64| if own == LN_ZERO { own } else { -ln_add(0.0, rest - own) };
        let share = Self { lower: share(self.lower, rest.upper), upper: share(self.upper, rest.lower) };
        // Near 1 the share hardly moves with the counts, so their margins do not cover its own rounding.
        let rounding = if rest == Self::ZERO { 0.0 } else { 8.0 * f64::EPSILON };
        share.widened(rounding, rounding).within(Self::up_to(0.0))
    }
}

/// Adds in pairs, so that each of k terms is rounded at most ⌈log₂ k⌉ times.
pub fn pairwise_sum(terms: impl Iterator<Item = f64>) -> f64 {
    terms.tree_reduce(|a, b| a + b).unwrap_or(0.0)
}

/// ln(e^a + e^b).
pub fn ln_add(a: f64, b: f64) -> f64 {
    let top = a.max(b);
    if top.is_finite() { top + (a.min(b) - top).exp().ln_1p() } else { top }
}

/// The logarithm of a sum, from those of its terms.
pub fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(LN_ZERO, f64::max);
    if top.is_finite() { top + pairwise_sum(terms.map(|term| (term - top).exp())).ln() } else { top }
}

/// What a weight with this logarithm adds to a bound on the size of a sum of logarithms.
pub fn ln_size(ln: f64) -> f64 {
    if ln == LN_ZERO { 0.0 } else { 1.0 + ln.abs() }
}

/// The logarithm of a power, where 0⁰ = 1.
pub fn ln_power(ln: f64, exponent: f64) -> f64 {
    if exponent == 0.0 { 0.0 } else { ln * exponent }
}

pub fn ln_of_ball(ball: &BigBall) -> f64 {
    if ball.is_zero() { LN_ZERO } else { ball.log2() * LN_2 }
}

pub fn ln_of(scalar: &Scalar) -> f64 {
    if scalar.is_one() { 0.0 } else { ln_of_ball(&BigBalls::FINE.scalar(scalar)) }
}

/// e^`ln` · 10^`shift`, such as `6.40000000000e1`.
pub fn decimal(ln: f64, shift: i64, round: fn(f64) -> f64) -> String {
    if ln == LN_ZERO {
        return "0e0".into();
    }
    // So large a logarithm has no digits left for the mantissa, and its margin covers this division.
    if ln.abs() > 1e17 {
        return format!("1e{:.0}", ln / LN_10 + shift as f64);
    }
    let exponent = (ln / LN_10).floor();
    let scaled = (ln - exponent * LN_10).clamp(0.0, LN_10).exp() * 10f64.powi(DIGITS - 1);
    let digits = (round(scaled) as u64).to_string();
    let exponent = shift + exponent as i64 + digits.len() as i64 - i64::from(DIGITS);
    format!("{}.{}e{exponent}", &digits[..1], &digits[1..])
}
