//! The numbers that a user can write.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// `factor` · e^`exponent`, held exactly.
#[derive(Clone, Debug)]
pub struct Scalar {
    pub factor: BigRational,
    pub exponent: BigRational,
}

impl Scalar {
    pub fn integer(value: i64) -> Self {
        BigRational::from_integer(value.into()).into()
    }

    pub fn one() -> Self {
        Self::integer(1)
    }

    pub fn exp(exponent: BigRational) -> Self {
        Self { factor: BigRational::one(), exponent }
    }

    /// Multiplies by `other`, this many `times`.
    pub fn multiply(&mut self, other: &Self, times: usize) {
        if other.is_one() {
            return;
        }
        if self.is_one() && times == 1 {
            return self.clone_from(other);
        }
        let power = num_traits::Pow::pow(&other.factor, times);
        // A product of fractions looks for a common factor, in quadratic time, even where one of them is 1.
        self.factor = if self.factor.is_one() { power } else { &self.factor * power };
        self.exponent += &other.exponent * BigInt::from(times);
    }

    /// Fractions are in lowest terms, so these decide equality, with none of the long division that
    /// comparing or hashing a `BigRational` takes.
    fn parts(&self) -> [&BigInt; 4] {
        [self.factor.numer(), self.factor.denom(), self.exponent.numer(), self.exponent.denom()]
    }

    pub fn is_zero(&self) -> bool {
        self.factor.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.factor.is_one() && self.is_rational()
    }

    pub fn is_negative(&self) -> bool {
        self.factor.is_negative()
    }

    pub fn is_rational(&self) -> bool {
        self.exponent.is_zero()
    }
}

impl From<BigRational> for Scalar {
    fn from(factor: BigRational) -> Self {
        Self { factor, exponent: BigRational::zero() }
    }
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for Scalar {}

impl std::hash::Hash for Scalar {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.parts().hash(state);
    }
}
