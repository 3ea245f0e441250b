//! One batch of primes, and the instruction set that works on it.

use std::array::from_fn;
use std::sync::{Arc, Mutex};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::number::modular::kernels;
use crate::number::modular::vector::baseline::Baseline;
use crate::number::modular::vector::{LANES, Lanes, Moduli};
use crate::number::{Arithmetic, Meter};

pub struct Residues<'a> {
    pub(super) moduli: Moduli,
    pub(super) one: Lanes,
    /// D, where a random point stands for e^(1/D).
    exponent_denominator: &'a BigInt,
    seed: u64,
    pub(super) meter: Option<&'a Meter<'a>>,
    pub(super) twiddles: Mutex<Arc<[Lanes]>>,
    #[cfg(target_arch = "x86_64")]
    pub avx2: Option<pulp::x86::V3>,
}

/// Runs `$body` with `$v` as the best instruction set that the processor has, and `$m` as the moduli.
macro_rules! vectorised {
    ($self:ident, |$v:ident, $m:ident| $body:expr) => {{
        let $m = &$self.moduli;
        crate::number::work::count(1);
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

pub(super) use vectorised;

/// Keeps a loop out of its caller. Beside AVX2 it is rarely used; and a browser optimises a short
/// function sooner than a long one, and only from its next call on.
#[cfg_attr(target_arch = "x86_64", cold)]
#[cfg_attr(any(target_arch = "x86_64", target_family = "wasm"), inline(never))]
#[cfg_attr(for_size, optimize(speed))]
pub(super) fn outlined<T>(body: impl FnOnce(Baseline) -> T) -> T {
    body(Baseline)
}

impl<'a> Residues<'a> {
    pub fn new(primes: [u32; LANES], exponent_denominator: &'a BigInt) -> Self {
        // Each step of Newton's iteration doubles the number of right bits.
        let invert = |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        let two_to = |bits: u32| Lanes(primes.map(|p| ((1u128 << bits) % u128::from(p)) as u32));
        Self {
            moduli: Moduli { primes: Lanes(primes), inverses: Lanes(primes.map(invert)), shift: two_to(64) },
            one: two_to(32),
            exponent_denominator,
            seed: 0,
            meter: None,
            twiddles: Mutex::new(Arc::new([])),
            #[cfg(target_arch = "x86_64")]
            avx2: pulp::x86::V3::try_new(),
        }
    }

    /// With long kernels that poll this meter, and points that are drawn from this seed.
    pub fn within(self, meter: &'a Meter<'a>, seed: u64) -> Self {
        Self { meter: Some(meter), seed, ..self }
    }

    /// The residues themselves, out of Montgomery form.
    pub fn plain(&self, a: &Lanes) -> [u32; LANES] {
        self.mul(a, &Lanes([1; LANES])).0
    }

    /// For each of its own primes, the reciprocal of the product of all the other `primes`.
    pub fn inverse_cofactors(&self, primes: &[u32]) -> [u32; LANES] {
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
        let product = self.mul(&product, &self.power(&self.moduli.shift, primes.len() as u64));
        self.plain(&self.invert(&product).expect("the primes differ"))
    }

    /// The number whose residue modulo each prime is given by `residue`.
    pub(super) fn each(&self, residue: impl FnMut(u32) -> u32) -> Lanes {
        self.mul(&Lanes(self.moduli.primes.0.map(residue)), &self.moduli.shift)
    }

    pub fn big_integer(&self, value: &BigInt) -> Lanes {
        let append = |high, word| self.add(&self.mul(&high, &self.moduli.shift), &self.each(|_| word));
        let size = value.iter_u32_digits().rev().fold(self.zero(), append);
        if value.is_negative() { self.sub(&self.zero(), &size) } else { size }
    }

    pub(super) fn exp(&self, exponent: &BigRational) -> Lanes {
        let steps = exponent.numer() * self.exponent_denominator / exponent.denom();
        let point = self.each(|p| Pcg64::seed_from_u64(self.seed ^ u64::from(p)).random_range(2..p - 1));
        let reduced = |p: u32| steps.mod_floor(&(p - 1).into()).to_u32().expect("below a prime");
        self.power_by_lane(&point, self.moduli.primes.0.map(reduced))
    }

    /// Each lane to a power of its own.
    pub(super) fn power_by_lane(&self, base: &Lanes, exponents: [u32; LANES]) -> Lanes {
        (0..31).rev().fold(self.one, |power, bit| {
            let square = self.mul(&power, &power);
            let product = self.mul(&square, base);
            Lanes(from_fn(|i| if exponents[i] >> bit & 1 == 1 { product.0[i] } else { square.0[i] }))
        })
    }
}
