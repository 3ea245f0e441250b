//! Long integers, under a [`Control`].

use itertools::Itertools;
use num_bigint::BigInt;

use super::check_size;
use crate::control::Control;
use crate::error::Result;

/// It fails if the product is beyond the limit on results.
pub fn product(factors: Vec<BigInt>, control: &Control) -> Result<BigInt> {
    check_size(factors.iter().map(|factor| factor.bits() as f64).sum())?;
    control.check()?;
    Ok(factors.into_iter().tree_reduce(|a, b| a * b).unwrap_or_else(|| 1.into()))
}

/// It fails if n! is beyond the limit on results.
pub fn factorial(n: usize, control: &Control) -> Result<BigInt> {
    check_size(n as f64 * (n as f64 / std::f64::consts::E).log2())?;
    control.check()?;
    Ok((2..=n).map(BigInt::from).tree_reduce(|a, b| a * b).unwrap_or_else(|| 1.into()))
}
