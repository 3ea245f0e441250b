//! Numbers that depend on the parameters.

use num_rational::BigRational;
use num_traits::{One, Zero};

/// The values of n and k, as far as they are given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters {
    pub n: Option<usize>,
    pub k: Option<usize>,
}

/// `constant` + `per_n` · n + `per_k` · k.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub constant: BigRational,
    pub per_n: BigRational,
    pub per_k: BigRational,
}

impl Linear {
    pub fn number(constant: BigRational) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn n() -> Self {
        Self { per_n: One::one(), ..Self::default() }
    }

    pub fn k() -> Self {
        Self { per_k: One::one(), ..Self::default() }
    }

    pub fn has_n(&self) -> bool {
        !self.per_n.is_zero()
    }

    pub fn has_k(&self) -> bool {
        !self.per_k.is_zero()
    }

    /// Its value, if that depends on no parameter.
    pub fn as_number(&self) -> Option<&BigRational> {
        (!self.has_n() && !self.has_k()).then_some(&self.constant)
    }

    pub fn coefficients(&self) -> [&BigRational; 3] {
        [&self.per_n, &self.per_k, &self.constant]
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        let [per_n, per_k, constant] = self.coefficients().map(|coefficient| coefficient * factor);
        Self { constant, per_n, per_k }
    }

    pub fn plus(self, other: &Self) -> Self {
        let (per_n, per_k) = (self.per_n + &other.per_n, self.per_k + &other.per_k);
        Self { constant: self.constant + &other.constant, per_n, per_k }
    }

    /// What is left of it when the parameters that have a value are put in.
    pub fn given(&self, Parameters { n, k }: Parameters) -> Self {
        let mut rest = self.clone();
        for (slope, value) in [(&mut rest.per_n, n), (&mut rest.per_k, k)] {
            if let Some(value) = value {
                rest.constant += std::mem::take(slope) * BigRational::from_integer(value.into());
            }
        }
        rest
    }
}
