//! What a sum must be multiplied by to make it whole.

use std::collections::BTreeMap;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::control::Control;
use crate::error::Result;
use crate::number::{Arithmetic, Scalar};

/// A common denominator of all terms of a sum, as a product of powers.
#[derive(Clone, Debug)]
pub struct Denominator {
    powers: BTreeMap<BigInt, BigUint>,
    of_exponents: BigInt,
}

impl Default for Denominator {
    fn default() -> Self {
        Self { powers: BTreeMap::new(), of_exponents: BigInt::one() }
    }
}

impl Denominator {
    /// Allows for `times` factors in each term, each of them one of `choices`.
    /// Every scalar that the sum uses must be a sum of products of those given here.
    pub fn include<'a>(&mut self, choices: impl IntoIterator<Item = &'a Scalar>, times: impl Into<BigUint>) {
        let mut base = BigInt::one();
        for scalar in choices {
            base = base.lcm(scalar.factor.denom());
            self.of_exponents = self.of_exponents.lcm(scalar.exponent.denom());
        }
        if !base.is_one() {
            *self.powers.entry(base).or_default() += times.into();
        }
    }

    /// A common denominator of every w in a weight e^w.
    pub(super) fn of_exponents(&self) -> &BigInt {
        &self.of_exponents
    }

    pub fn log2(&self) -> f64 {
        let log2 =
            |base: &BigInt| base.to_f64().filter(|x| x.is_finite()).map_or(base.bits() as f64, f64::log2);
        let logs =
            self.powers.iter().map(|(base, times)| log2(base) * times.to_f64().unwrap_or(f64::INFINITY));
        logs.sum::<f64>() * (1.0 + 1e-12)
    }

    pub(super) fn is_coprime_to(&self, prime: u32) -> bool {
        self.powers.keys().all(|base| !(base % prime).is_zero())
    }

    pub(super) fn evaluate<A: Arithmetic>(&self, a: &A) -> A::Number {
        let powers = self.powers.iter().map(|(base, times)| a.big_power(&a.big_integer(base), times));
        powers.fold(a.one(), |product, power| a.mul(&product, &power))
    }

    /// `numerator` over this, in lowest terms. Common factors can only come from the bases, so no gcd
    /// of long numbers is taken; that would be quadratic.
    pub fn divide(&self, mut numerator: BigInt, control: &Control) -> Result<BigRational> {
        control.check()?;
        if numerator.is_zero() {
            return Ok(BigRational::zero());
        }
        let mut factors = Vec::new();
        for (base, times) in &self.powers {
            let mut power = base.pow(times.to_u32().expect("within the limit on results"));
            loop {
                let common = base.gcd(&(&numerator % base)).gcd(&(&power % base));
                if common.is_one() {
                    break;
                }
                cancel(&mut numerator, &mut power, &common);
            }
            factors.push(power);
        }
        Ok(BigRational::new_raw(numerator, product(&factors)))
    }
}

/// Divides both by the highest power of `factor` that they share.
fn cancel(a: &mut BigInt, b: &mut BigInt, factor: &BigInt) {
    if divide_both(a, b, factor) {
        cancel(a, b, &(factor * factor));
        divide_both(a, b, factor);
    }
}

fn divide_both(a: &mut BigInt, b: &mut BigInt, factor: &BigInt) -> bool {
    let ((a_over, a_left), (b_over, b_left)) = (a.div_rem(factor), b.div_rem(factor));
    let divides = a_left.is_zero() && b_left.is_zero();
    if divides {
        (*a, *b) = (a_over, b_over);
    }
    divides
}

fn product(factors: &[BigInt]) -> BigInt {
    match factors {
        [] => BigInt::one(),
        [only] => only.clone(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}
