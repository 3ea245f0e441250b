//! Doubles with a wide exponent and a running error bound.

use crate::number::work;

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
        work::count(1);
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

    pub(super) fn integer(value: i64) -> Self {
        let middle = value as f64;
        Self::new(middle, if value.unsigned_abs() < 1 << 53 { 0.0 } else { middle.abs() * ROUNDING }, 0)
    }

    #[inline]
    pub(super) fn plus(&self, other: &Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        if small.is_zero() {
            return *large;
        }
        let scale = two_to(small.exponent - large.exponent);
        let middle = large.middle + small.middle * scale;
        let radius = large.radius + small.radius * scale + middle.abs() * ROUNDING + UNDERFLOW;
        Self::new(middle, radius * SLACK, large.exponent)
    }

    #[inline]
    pub(super) fn times(&self, other: &Self) -> Self {
        let middle = self.middle * other.middle;
        let radius = self.spread(other) + middle.abs() * ROUNDING;
        Self::new(middle, radius * SLACK, self.exponent + other.exponent)
    }

    /// The radius of a product, but for rounding.
    #[inline(always)]
    fn spread(&self, other: &Self) -> f64 {
        self.middle.abs() * other.radius + (other.middle.abs() + other.radius) * self.radius
    }

    /// Nothing unless the radius is less than this `share` of the middle, which is at most 1/2.
    pub(super) fn inverse(&self, share: f64) -> Option<Self> {
        let size = self.middle.abs();
        let radius = self.radius / (size * (size - self.radius)) + ROUNDING / size;
        (self.radius < size * share).then(|| Self::new(1.0 / self.middle, radius * SLACK, -self.exponent))
    }
}

/// Normalises once, at the end.
#[inline(always)]
pub(super) fn sum_of_products(pairs: impl IntoIterator<Item = (Ball, Ball)>) -> Ball {
    let (mut middle, mut radius, mut top, mut terms) = (0.0f64, 0.0, i64::MIN / 2, 0.0);
    for (a, b) in pairs {
        let exponent = a.exponent + b.exponent;
        if exponent > top {
            let scale = two_to(top.saturating_sub(exponent));
            (middle, radius, top) = (middle * scale, radius * scale, exponent);
        }
        let scale = two_to(exponent.saturating_sub(top));
        let product = a.middle * b.middle;
        middle += product * scale;
        radius += (a.spread(&b) + product.abs() * ROUNDING) * scale + middle.abs() * ROUNDING;
        terms += 1.0;
    }
    work::count(terms as usize);
    let underflow = if radius == 0.0 { 0.0 } else { UNDERFLOW };
    Ball::new(middle, (radius + underflow) * (SLACK + 2.0 * terms * f64::EPSILON), top)
}
