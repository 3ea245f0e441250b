//! The numbers that a user can write.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// `factor` · e^`exponent`, held exactly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
