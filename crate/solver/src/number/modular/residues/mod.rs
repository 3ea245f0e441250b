//! The arithmetic of one batch of primes.

mod batch;
mod convolution;

pub use batch::Residues;
use batch::{outlined, vectorised};

use super::kernels;
use super::vector::{Lanes, Vector};
use crate::number::sparse::Rows;
use crate::number::{Arithmetic, Meter, Scalar};
use crate::tuning::TABLE_STRIDE;

impl Arithmetic for Residues<'_> {
    type Number = Lanes;

    fn zero(&self) -> Lanes {
        Lanes::default()
    }

    fn one(&self) -> Lanes {
        self.one
    }

    fn integer(&self, value: i64) -> Lanes {
        match u32::try_from(value) {
            Ok(small) => self.each(|_| small),
            Err(_) => self.each(|p| value.rem_euclid(p.into()) as u32),
        }
    }

    fn scalar(&self, scalar: &Scalar) -> Lanes {
        let inverse = self.invert(&self.big_integer(scalar.factor.denom())).expect("no modulus divides it");
        let factor = self.mul(&self.big_integer(scalar.factor.numer()), &inverse);
        if scalar.is_rational() { factor } else { self.mul(&factor, &self.exp(&scalar.exponent)) }
    }

    #[inline]
    fn add(&self, a: &Lanes, b: &Lanes) -> Lanes {
        vectorised!(self, |v, m| v.add(*a, *b, m))
    }

    #[inline]
    fn sub(&self, a: &Lanes, b: &Lanes) -> Lanes {
        vectorised!(self, |v, m| v.sub(*a, *b, m))
    }

    #[inline]
    fn mul(&self, a: &Lanes, b: &Lanes) -> Lanes {
        vectorised!(self, |v, m| v.mul(*a, *b, m))
    }

    fn invert(&self, a: &Lanes) -> Option<Lanes> {
        if *a == self.one {
            return Some(self.one);
        }
        (!a.0.contains(&0)).then(|| self.power_by_lane(a, self.moduli.primes.0.map(|p| p - 2)))
    }

    fn is_zero(&self, a: &Lanes) -> bool {
        *a == Lanes::default()
    }

    fn power(&self, base: &Lanes, exponent: u64) -> Lanes {
        vectorised!(self, |v, m| kernels::power(v, m, *base, exponent, self.one))
    }

    fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        let len = a.len().min(b.len());
        let ((a, a_odd), (b, b_odd)) = (a[..len].as_chunks(), b[..len].as_chunks());
        let twos = a.iter().zip(b).map(|([a, c], [b, d])| [a, b, c, d]);
        vectorised!(self, |v, m| kernels::dot(v, m, twos, a_odd.first().zip(b_odd.first())))
    }

    fn dot_reversed(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        let ((b_odd, b), (a, a_odd)) = (b[..a.len()].as_rchunks(), a.as_chunks());
        let twos = a.iter().zip(b.iter().rev()).map(|([a, c], [d, b])| [a, b, c, d]);
        vectorised!(self, |v, m| kernels::dot(v, m, twos, a_odd.first().zip(b_odd.first())))
    }

    #[inline]
    fn dot_gathered(&self, values: &[Lanes], pairs: &[[u32; 2]]) -> Lanes {
        let ((twos, odd), at) = (pairs.as_chunks(), |index: u32| &values[index as usize]);
        let twos = twos.iter().map(|&[[a, b], [c, d]]| [at(a), at(b), at(c), at(d)]);
        vectorised!(self, |v, m| kernels::dot(v, m, twos, odd.first().map(|&[a, b]| (at(a), at(b)))))
    }

    fn sparse_product(&self, rows: Rows, factors: &[Lanes], values: &[Lanes], sums: &mut Vec<Lanes>) {
        sums.reserve(rows.1.len());
        vectorised!(self, |v, m| kernels::sparse_product(v, m, rows, [factors, values], sums));
    }

    fn sparse_scatter(&self, rows: Rows, factors: &[Lanes], values: &[Lanes], sums: &mut [Lanes]) {
        vectorised!(self, |v, m| kernels::sparse_scatter(v, m, rows, [factors, values], sums));
    }

    fn dilated(&self, a: &[Lanes], x: &Lanes) -> Vec<Lanes> {
        let mut a = a.to_vec();
        if *x != self.one {
            vectorised!(self, |v, m| kernels::dilate(v, m, &mut a, *x, self.one));
        }
        a
    }

    fn pointwise(&self, a: &[Lanes], b: &[Lanes]) -> Vec<Lanes> {
        let mut products = a[..a.len().min(b.len())].to_vec();
        vectorised!(self, |v, m| kernels::multiply(v, m, &mut products, b));
        products
    }

    fn accumulate(&self, sums: &mut [Lanes], a: &[Lanes], x: &Lanes) {
        vectorised!(self, |v, m| kernels::add_scaled(v, m, sums, a, *x));
    }

    fn accumulate_products(&self, sums: &mut [Lanes], a: &[Lanes], b: &[Lanes], x: &Lanes) {
        vectorised!(self, |v, m| kernels::add_scaled_products(v, m, sums, [a, b], *x));
    }

    fn triangular_powers(&self, x: &Lanes, last: usize) -> Vec<Lanes> {
        let mut table = vec![self.one; last + 1];
        if *x != self.one {
            vectorised!(self, |v, m| kernels::triangular_powers(v, m, &mut table, *x, self.one));
        }
        table
    }

    fn factorials(&self, n: usize) -> (Vec<Lanes>, Vec<Lanes>) {
        let (mut factorials, mut inverses) = (vec![self.one; n + 1], vec![self.one; n + 1]);
        let mut at = [self.one, self.one, self.one, self.integer(n as i64), self.one];
        let stretches = factorials.chunks_mut(TABLE_STRIDE).zip(inverses.rchunks_mut(TABLE_STRIDE));
        for (rising, falling) in stretches.take_while(|_| n < TABLE_STRIDE || !self.halted()) {
            vectorised!(self, |v, m| kernels::factorials(v, m, [rising, falling], &mut at));
        }
        let inverse = self.invert(&factorials[n]).expect("n is below every modulus");
        vectorised!(self, |v, m| kernels::multiply(v, m, &mut inverses, std::iter::repeat(&inverse)));
        (factorials, inverses)
    }

    fn halted(&self) -> bool {
        self.meter.is_some_and(Meter::halted)
    }

    fn has_fast_convolution(&self, len: usize) -> bool {
        len >> self.two_adicity() < 32
    }

    fn convolve(&self, a: &[Lanes], b: &[Lanes], len: usize) -> Vec<Lanes> {
        self.convolve_in_blocks(&a[..a.len().min(len)], &b[..b.len().min(len)], len)
    }
}
