//! The arithmetic of [`Ball`]s.

use super::ball::sum_of_products;
use super::{Ball, BigBalls};
use crate::number::{Arithmetic, Meter, Scalar};

#[derive(Clone, Copy)]
pub struct Balls<'a> {
    /// j, if the variables of generating functions lie on the circle of radius 2^−j.
    circle: Option<u32>,
    meter: Option<&'a Meter<'a>>,
}

impl<'a> Balls<'a> {
    pub const REAL: Self = Self { circle: None, meter: None };

    /// Takes each variable as any point of the circle of radius 2^−`j`. By Cauchy's estimate, a
    /// coefficient of total degree d is then at most 2^(jd) times the result, which takes no polynomials.
    pub fn on_circle(j: u32) -> Self {
        Self { circle: Some(j), meter: None }
    }

    /// The same arithmetic, with long kernels that poll this meter.
    pub fn polling(self, meter: &'a Meter<'a>) -> Self {
        Self { meter: Some(meter), ..self }
    }

    pub fn log2_bound(balls: &[Ball]) -> f64 {
        balls.iter().map(Ball::log2_bound).fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Arithmetic for Balls<'_> {
    type Number = Ball;

    fn integer(&self, value: i64) -> Ball {
        Ball::integer(value)
    }

    fn scalar(&self, scalar: &Scalar) -> Ball {
        BigBalls::FINE.scalar(scalar).coarse()
    }

    fn times_monomial(&self, a: Ball, powers: &[u64]) -> Ball {
        let degree = powers.iter().fold(0u64, |sum, &power| sum.saturating_add(power)).min(u32::MAX.into());
        let Some(j) = self.circle.filter(|_| degree > 0 && !a.is_zero()) else { return a };
        let Ball { middle, radius, exponent } = a.centred();
        Ball::new(middle, radius, exponent - i64::from(j) * degree as i64)
    }

    #[inline]
    fn add(&self, a: &Ball, b: &Ball) -> Ball {
        a.plus(b)
    }

    fn sub(&self, a: &Ball, b: &Ball) -> Ball {
        a.plus(&Ball { middle: -b.middle, ..*b })
    }

    #[inline]
    fn mul(&self, a: &Ball, b: &Ball) -> Ball {
        a.times(b)
    }

    fn invert(&self, a: &Ball) -> Option<Ball> {
        // Dividing by what varies along a circle would only loosen the bound.
        a.inverse(if self.circle.is_some() { 1e-5 } else { 0.5 })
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

    fn halted(&self) -> bool {
        self.meter.is_some_and(Meter::halted)
    }
}
