//! The arithmetic of one batch of primes.

use std::array::from_fn;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::kernels;
use super::vector::baseline::Baseline;
use super::vector::{LANES, Lanes, Moduli, Vector};
use crate::number::{Arithmetic, Sparse};

pub struct Residues<'a> {
    moduli: Moduli,
    one: Lanes,
    /// 2^64, by which a plain residue is multiplied to bring it into Montgomery form.
    shift: Lanes,
    /// D, where a random point stands for e^(1/D).
    exponent_denominator: &'a BigInt,
    twiddles: Mutex<Arc<[Lanes]>>,
    #[cfg(target_arch = "x86_64")]
    avx2: Option<pulp::x86::V3>,
}

/// Runs `$body` with `$v` as the best instruction set that the processor has, and `$m` as the moduli.
macro_rules! vectorised {
    ($self:ident, |$v:ident, $m:ident| $body:expr) => {{
        let $m = &$self.moduli;
        #[cfg(target_arch = "x86_64")]
        let result = match $self.avx2 {
            Some($v) => $v.vectorize(
                #[inline(always)]
                || $body,
            ),
            None => outlined(|$v| $body),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = outlined(|$v| $body);
        result
    }};
}

mod convolution;

/// Keeps a loop out of its caller. Beside AVX2 it is rarely used; and a browser optimises a short
/// function sooner than a long one, and only from its next call on.
#[cfg_attr(target_arch = "x86_64", cold)]
#[cfg_attr(any(target_arch = "x86_64", target_family = "wasm"), inline(never))]
#[cfg_attr(for_size, optimize(speed))]
fn outlined<T>(body: impl FnOnce(Baseline) -> T) -> T {
    body(Baseline)
}

impl<'a> Residues<'a> {
    pub fn new(primes: [u32; LANES], exponent_denominator: &'a BigInt) -> Self {
        // Each step of Newton's iteration doubles the number of right bits.
        let invert = |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        let two_to = |bits: u32| Lanes(primes.map(|p| ((1u128 << bits) % u128::from(p)) as u32));
        Self {
            moduli: Moduli { primes: Lanes(primes), inverses: Lanes(primes.map(invert)) },
            one: two_to(32),
            shift: two_to(64),
            exponent_denominator,
            twiddles: Mutex::new(Arc::new([])),
            #[cfg(target_arch = "x86_64")]
            avx2: pulp::x86::V3::try_new(),
        }
    }

    #[cfg(all(test, target_arch = "x86_64"))]
    pub fn without_avx2(self) -> Self {
        Self { avx2: None, ..self }
    }

    /// The residues themselves, out of Montgomery form.
    pub fn plain(&self, a: &Lanes) -> [u32; LANES] {
        self.mul(a, &Lanes([1; LANES])).0
    }

    /// For each of its own primes, the reciprocal of the product of all the other `primes`.
    pub(super) fn inverse_cofactors(&self, primes: &[u32]) -> [u32; LANES] {
        let (own, mut product) = (self.moduli.primes.0, self.one);
        for batch in primes.as_chunks::<LANES>().0 {
            if *batch != own {
                vectorised!(self, |v, m| product = kernels::times_all(v, m, product, batch));
            }
        }
        for other in own {
            product = self.mul(&product, &Lanes(own.map(|p| if p == other { 1 } else { other })));
        }
        // No factor was in Montgomery form, so each has brought a 2^−32.
        let product = self.mul(&product, &self.power(&self.shift, primes.len() as u64));
        self.plain(&self.invert(&product).expect("the primes differ"))
    }

    /// The number whose residue modulo each prime is given by `residue`.
    fn each(&self, residue: impl FnMut(u32) -> u32) -> Lanes {
        self.mul(&Lanes(self.moduli.primes.0.map(residue)), &self.shift)
    }

    /// Each lane to a power of its own.
    fn power_by_lane(&self, base: &Lanes, exponents: [u32; LANES]) -> Lanes {
        (0..31).rev().fold(self.one, |power, bit| {
            let square = self.mul(&power, &power);
            let product = self.mul(&square, base);
            Lanes(from_fn(|i| if exponents[i] >> bit & 1 == 1 { product.0[i] } else { square.0[i] }))
        })
    }
}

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

    fn big_integer(&self, value: &BigInt) -> Lanes {
        let append = |high: Lanes, word: u32| self.add(&self.mul(&high, &self.shift), &self.each(|_| word));
        let size = value.iter_u32_digits().rev().fold(self.zero(), append);
        if value.is_negative() { self.sub(&self.zero(), &size) } else { size }
    }

    fn exp(&self, exponent: &BigRational) -> Lanes {
        let steps = exponent.numer() * self.exponent_denominator / exponent.denom();
        let point = self.each(|p| Pcg64::seed_from_u64(p.into()).random_range(2..p - 1));
        let reduced = |p: u32| steps.mod_floor(&(p - 1).into()).to_u32().expect("below a prime");
        self.power_by_lane(&point, self.moduli.primes.0.map(reduced))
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

    fn sparse_product(
        &self,
        rows: (&Sparse, Range<usize>),
        factors: &[Lanes],
        values: &[Lanes],
        sums: &mut Vec<Lanes>,
    ) {
        sums.reserve(rows.1.len());
        vectorised!(self, |v, m| kernels::sparse_product(v, m, rows, [factors, values], self.shift, sums));
    }

    fn sparse_scatter(
        &self,
        rows: (&Sparse, Range<usize>),
        factors: &[Lanes],
        values: &[Lanes],
        sums: &mut [Lanes],
    ) {
        vectorised!(self, |v, m| kernels::sparse_scatter(v, m, rows, [factors, values], self.shift, sums));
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
        let (mut factorials, mut inverses, last) =
            (vec![self.one; n + 1], vec![self.one; n + 1], self.integer(n as i64));
        vectorised!(self, |v, m| kernels::factorials(v, m, &mut factorials, &mut inverses, last, self.one));
        let inverse = self.invert(&factorials[n]).expect("n is below every modulus");
        vectorised!(self, |v, m| kernels::scale(v, m, &mut inverses, inverse));
        (factorials, inverses)
    }

    fn has_fast_convolution(&self, len: usize) -> bool {
        len >> self.two_adicity() < 32
    }

    fn convolve(&self, a: &[Lanes], b: &[Lanes], len: usize) -> Vec<Lanes> {
        self.convolve_in_blocks(&a[..a.len().min(len)], &b[..b.len().min(len)], len)
    }
}
