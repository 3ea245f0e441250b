//! Doubles with a wide exponent and a running error bound.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::BigBalls;
use crate::number::Arithmetic;

/// All numbers within `radius` · 2^`exponent` of `middle` · 2^`exponent`.
///
/// Either |middle| + radius lies in [1, 2], or the ball is [`ZERO`](Self::ZERO), or it is not finite,
/// and so says nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball {
    pub(super) middle: f64,
    pub(super) radius: f64,
    pub(super) exponent: i64,
}

/// A bound on the relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// Covers the roundings made in computing a radius.
const SLACK: f64 = 1.0 + 8.0 * f64::EPSILON;
/// Covers whatever underflows beside a number near 1.
const UNDERFLOW: f64 = 1e-150;
/// Exponents stay well inside an `i64`, so that two can be added.
pub(super) const LARGEST_EXPONENT: i64 = 1 << 60;

/// 2^k, for k up to 1023. Below the range of normal doubles it is 0.
fn two_to(k: i64) -> f64 {
    f64::from_bits(((k + 1023).max(0) as u64) << 52)
}

impl Ball {
    pub const ZERO: Self = Self { middle: 0.0, radius: 0.0, exponent: -2 * LARGEST_EXPONENT };
    pub(super) const UNKNOWN: Self = Self { middle: 0.0, radius: f64::INFINITY, exponent: 0 };

    #[inline(always)]
    pub(super) fn new(middle: f64, radius: f64, exponent: i64) -> Self {
        let size = middle.abs() + radius;
        if size == 0.0 {
            return Self::ZERO;
        }
        if !size.is_finite() || exponent.abs() > LARGEST_EXPONENT {
            return Self::UNKNOWN;
        }
        let shift = (size.to_bits() >> 52) as i64 - 1023;
        let scale = two_to(-shift);
        Self { middle: middle * scale, radius: radius * scale, exponent: exponent + shift }
    }

    pub fn is_zero(&self) -> bool {
        self.middle == 0.0 && self.radius == 0.0
    }

    /// The ball around 0 that holds this one.
    pub(super) fn centred(&self) -> Self {
        Self::new(0.0, (self.middle.abs() + self.radius) * SLACK, self.exponent)
    }

    /// An upper bound on the binary logarithm of its members' sizes.
    pub fn log2_bound(&self) -> f64 {
        (self.middle.abs() + self.radius).log2() + self.exponent as f64 + 1e-6
    }

    /// The binary logarithm of its middle's size.
    pub fn log2(&self) -> f64 {
        self.middle.abs().log2() + self.exponent as f64
    }
}

/// The arithmetic of [`Ball`]s.
#[derive(Clone, Copy, Debug)]
pub struct Balls {
    /// j, if tally variables lie on the circle of radius 2^−j.
    circle: Option<u32>,
}

impl Balls {
    pub const REAL: Self = Self { circle: None };

    /// Takes each tally variable as any point of the circle of radius 2^−`j`. By Cauchy's estimate, a
    /// coefficient of total degree d is then at most 2^(jd) times the result, which takes no polynomials.
    pub fn on_circle(j: u32) -> Self {
        Self { circle: Some(j) }
    }

    pub fn log2_bound(balls: &[Ball]) -> f64 {
        balls.iter().map(Ball::log2_bound).fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Arithmetic for Balls {
    type Number = Ball;

    fn integer(&self, value: i64) -> Ball {
        let middle = value as f64;
        Ball::new(middle, if value.unsigned_abs() < 1 << 53 { 0.0 } else { middle.abs() * ROUNDING }, 0)
    }

    fn big_integer(&self, value: &BigInt) -> Ball {
        BigBalls::FINE.big_integer(value).coarse()
    }

    fn exp(&self, exponent: &BigRational) -> Ball {
        BigBalls::FINE.exp(exponent).coarse()
    }

    fn tallied(&self, a: Ball, powers: &[u64]) -> Ball {
        let degree = powers.iter().fold(0u64, |sum, &power| sum.saturating_add(power)).min(u32::MAX.into());
        match self.circle {
            Some(j) if degree > 0 && !a.is_zero() => {
                let Ball { middle, radius, exponent } = a.centred();
                Ball::new(middle, radius, exponent - i64::from(j) * degree as i64)
            }
            _ => a,
        }
    }

    #[inline]
    fn add(&self, a: &Ball, b: &Ball) -> Ball {
        let (large, small) = if a.exponent >= b.exponent { (a, b) } else { (b, a) };
        if small.is_zero() {
            return *large;
        }
        let scale = two_to(small.exponent - large.exponent);
        let middle = large.middle + small.middle * scale;
        let radius = large.radius + small.radius * scale + middle.abs() * ROUNDING + UNDERFLOW;
        Ball::new(middle, radius * SLACK, large.exponent)
    }

    fn sub(&self, a: &Ball, b: &Ball) -> Ball {
        self.add(a, &Ball { middle: -b.middle, ..*b })
    }

    #[inline]
    fn mul(&self, a: &Ball, b: &Ball) -> Ball {
        let middle = a.middle * b.middle;
        let radius =
            a.middle.abs() * b.radius + (b.middle.abs() + b.radius) * a.radius + middle.abs() * ROUNDING;
        Ball::new(middle, radius * SLACK, a.exponent + b.exponent)
    }

    fn invert(&self, a: &Ball) -> Option<Ball> {
        let size = a.middle.abs();
        // Dividing by what varies along a circle would only loosen the bound.
        (a.radius < size * if self.circle.is_some() { 1e-5 } else { 0.5 }).then(|| {
            let radius = a.radius / (size * (size - a.radius)) + ROUNDING / size;
            Ball::new(1.0 / a.middle, radius * SLACK, -a.exponent)
        })
    }

    fn is_zero(&self, a: &Ball) -> bool {
        a.is_zero()
    }

    #[inline]
    #[cfg_attr(for_size, optimize(speed))]
    fn combination(&self, values: &[Ball], terms: &[[u32; 2]]) -> Ball {
        let whole = |times: u32| Ball { middle: times.into(), radius: 0.0, exponent: 0 };
        sum_of_products(terms.iter().map(|&[i, times]| (values[i as usize], whole(times))))
    }

    #[inline]
    fn sum_of_products<'a>(&self, pairs: impl Iterator<Item = (&'a Ball, &'a Ball)>) -> Ball {
        sum_of_products(pairs.map(|(a, b)| (*a, *b)))
    }
}

/// Normalises once, at the end.
#[inline(always)]
fn sum_of_products(pairs: impl Iterator<Item = (Ball, Ball)>) -> Ball {
    let (mut middle, mut radius, mut top, mut terms) = (0.0f64, 0.0, i64::MIN / 2, 0.0);
    for (a, b) in pairs {
        let exponent = a.exponent + b.exponent;
        if exponent > top {
            let scale = two_to(top.saturating_sub(exponent));
            (middle, radius, top) = (middle * scale, radius * scale, exponent);
        }
        let scale = two_to(exponent.saturating_sub(top));
        let product = a.middle * b.middle;
        let spread = a.middle.abs() * b.radius + (b.middle.abs() + b.radius) * a.radius;
        middle += product * scale;
        radius += (spread + product.abs() * ROUNDING) * scale + middle.abs() * ROUNDING;
        terms += 1.0;
    }
    let underflow = if radius == 0.0 { 0.0 } else { UNDERFLOW };
    Ball::new(middle, (radius + underflow) * (SLACK + 2.0 * terms * f64::EPSILON), top)
}
