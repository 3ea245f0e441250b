//! What a sum must be multiplied by to make it whole.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Residues;
use super::vector::Lanes;
use crate::control::Control;
use crate::error::Result;
use crate::number::long::{div_rem, gcd, multiply, power, product};
use crate::number::{Arithmetic, Scalar};

/// A common denominator of all terms of a sum, as a product of powers.
#[derive(Clone, Debug)]
pub struct Denominator {
    powers: BTreeMap<BigInt, BigUint>,
    of_exponents: BigInt,
    /// Of all that was included.
    hash: DefaultHasher,
}

impl Default for Denominator {
    fn default() -> Self {
        Self { powers: BTreeMap::new(), of_exponents: BigInt::one(), hash: DefaultHasher::new() }
    }
}

impl Denominator {
    /// Allows for `times` factors in each term, each of them one of `choices`.
    /// Every scalar that the sum uses must be a sum of products of those given here.
    pub fn include<'a>(&mut self, choices: impl IntoIterator<Item = &'a Scalar>, times: impl Into<BigUint>) {
        let (mut base, times) = (BigInt::one(), times.into());
        // A gcd with 1 takes quadratic time too.
        let lcm = |a: &BigInt, b: &BigInt| if a.is_one() || b.is_one() { a * b } else { a.lcm(b) };
        for scalar in choices {
            (scalar, &times).hash(&mut self.hash);
            base = lcm(&base, scalar.factor.denom());
            self.of_exponents = lcm(&self.of_exponents, scalar.exponent.denom());
        }
        if !base.is_one() {
            *self.powers.entry(base).or_default() += times;
        }
    }

    /// A hash of every weight of the sum and of `more`. No problem can be built around what is drawn
    /// from it, as changing the problem changes the draw.
    pub fn seed(&self, more: impl Iterator<Item = impl Hash>) -> u64 {
        let mut hash = self.hash.clone();
        more.for_each(|item| item.hash(&mut hash));
        hash.finish()
    }

    /// A common denominator of every w in a weight e^w.
    pub(super) fn of_exponents(&self) -> &BigInt {
        &self.of_exponents
    }

    pub fn log2(&self) -> f64 {
        let double = |base: &BigInt| base.to_f64().filter(|x| x.is_finite());
        let log2 = |base: &BigInt| double(base).map_or(base.bits() as f64, f64::log2);
        let logs = self.powers.iter().map(|(base, k)| log2(base) * k.to_f64().unwrap_or(f64::INFINITY));
        logs.sum::<f64>() * (1.0 + 1e-12)
    }

    pub(super) fn is_coprime_to(&self, prime: u32) -> bool {
        self.powers.keys().all(|base| !(base % prime).is_zero())
    }

    pub(super) fn evaluate(&self, a: &Residues) -> Lanes {
        let powers = self.powers.iter().map(|(base, times)| a.big_power(&a.big_integer(base), times));
        powers.fold(a.one(), |product, power| a.mul(&product, &power))
    }

    /// `numerator` over this, in lowest terms. Common factors can only come from the bases, so no gcd
    /// of long numbers is taken; that would be quadratic.
    pub fn divide(&self, numerator: BigInt, control: &Control) -> Result<BigRational> {
        control.check()?;
        if numerator.is_zero() || self.powers.is_empty() {
            return Ok(numerator.into());
        }
        let (mut above, mut factors) = (numerator.abs(), Vec::new());
        for (base, times) in &self.powers {
            let mut below = power(base, times.to_u64().expect("within the limit on results"), control)?;
            let mut common = gcd(&below, &gcd(&above, base, control)?, control)?;
            while !common.is_one() {
                cancel(&mut above, &mut below, &common, control)?;
                common = gcd(&below, &gcd(&above, &common, control)?, control)?;
            }
            factors.push(below);
        }
        Ok(BigRational::new_raw(above * numerator.signum(), product(factors, control)?))
    }
}

/// Divides both by the highest power of `factor` that they share.
fn cancel(a: &mut BigInt, b: &mut BigInt, factor: &BigInt, control: &Control) -> Result<()> {
    if divide_both(a, b, factor, control)? {
        cancel(a, b, &multiply(factor, factor, control)?, control)?;
        divide_both(a, b, factor, control)?;
    }
    Ok(())
}

fn divide_both(a: &mut BigInt, b: &mut BigInt, factor: &BigInt, control: &Control) -> Result<bool> {
    let ((a_over, a_left), (b_over, b_left)) = (div_rem(a, factor, control)?, div_rem(b, factor, control)?);
    let divides = a_left.is_zero() && b_left.is_zero();
    if divides {
        (*a, *b) = (a_over, b_over);
    }
    Ok(divides)
}
