//! Intervals of non-negative numbers, held as natural logarithms.

use std::f64::consts::{LN_2, LN_10};

use crate::number::{Arithmetic, BigBall, BigBalls, Scalar};

/// The logarithm of 0.
pub const NOTHING: f64 = f64::NEG_INFINITY;
/// Significant digits in a printed bound.
const DIGITS: i32 = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(NOTHING);
    pub const ANYTHING: Self = Self::up_to(f64::INFINITY);

    pub const fn point(ln: f64) -> Self {
        Self { lower: ln, upper: ln }
    }

    pub const fn up_to(upper: f64) -> Self {
        Self { lower: NOTHING, upper }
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
        Self { lower: ln_sum([self.lower, other.lower]), upper: ln_sum([self.upper, other.upper]) }
    }

    pub fn times(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }

    /// Widened by the factor e^`margin` each way.
    pub fn widened(self, margin: f64) -> Self {
        Self { lower: self.lower - margin, upper: self.upper + margin }
    }

    /// The intersection. Should one of the two have missed, it is the nearest end of `outer`.
    pub fn within(self, outer: Self) -> Self {
        Self {
            lower: self.lower.clamp(outer.lower, outer.upper),
            upper: self.upper.clamp(outer.lower, outer.upper),
        }
    }

    /// self / (self + rest), which rises with the first and falls with the second.
    pub fn share(self, rest: Self) -> Self {
        let share = |own: f64, rest: f64| if own == NOTHING { NOTHING } else { -ln_sum([0.0, rest - own]) };
        Self { lower: share(self.lower, rest.upper), upper: share(self.upper, rest.lower) }
    }
}

/// The logarithm of a sum, from those of its terms.
pub fn ln_sum(terms: impl IntoIterator<Item = f64, IntoIter: Clone>) -> f64 {
    let terms = terms.into_iter();
    let top = terms.clone().fold(NOTHING, f64::max);
    if top.is_finite() { top + terms.map(|term| (term - top).exp()).sum::<f64>().ln() } else { top }
}

pub fn ln_of_ball(ball: &BigBall) -> f64 {
    if ball.is_zero() { NOTHING } else { ball.log2() * LN_2 }
}

pub fn ln_of(scalar: &Scalar) -> f64 {
    if scalar.is_one() { 0.0 } else { ln_of_ball(&BigBalls::FINE.scalar(scalar)) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
}

/// The number with this logarithm, such as `6.40000000000e1`.
pub fn decimal(ln: f64, rounding: Rounding) -> String {
    if ln == NOTHING {
        return "0e0".into();
    }
    let exponent = (ln / LN_10).floor();
    let scaled = (ln - exponent * LN_10).exp() * 10f64.powi(DIGITS - 1);
    let digits = (if rounding == Rounding::Up { scaled.ceil() } else { scaled.floor() } as u64).to_string();
    let exponent = exponent as i64 + digits.len() as i64 - i64::from(DIGITS);
    format!("{}.{}e{exponent}", &digits[..1], &digits[1..])
}
