//! A finished count.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::{Arithmetic, BigBall, BigBalls, Scalar};
use crate::control::Control;
use crate::error::Result;

#[derive(Clone, Debug)]
pub enum Value {
    Exact(BigRational),
    /// Either exactly 0, or narrow enough that [`decimal`](Self::decimal) has 12 sure digits.
    Real(BigBall),
}

impl Value {
    #[cfg(test)]
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Exact(value) => num_traits::Zero::is_zero(value),
            Self::Real(ball) => ball.is_zero(),
        }
    }

    /// A ball around the value.
    pub fn ball(&self) -> BigBall {
        match self {
            Self::Exact(value) => BigBalls::FINE.scalar(&Scalar::from(value.clone())),
            Self::Real(ball) => ball.clone(),
        }
    }

    /// Such as `-3/4`, if the value is exact.
    pub fn print(&self, control: &Control) -> Result<Option<String>> {
        let Self::Exact(value) = self else { return Ok(None) };
        control.check()?;
        let numerator = signed_digits(value.numer());
        Ok(Some(if value.denom().is_one() {
            numerator
        } else {
            format!("{numerator}/{}", signed_digits(value.denom()))
        }))
    }

    #[cfg(test)]
    pub fn fraction(&self) -> Option<String> {
        self.print(&Control::unlimited()).unwrap()
    }

    /// Such as `-7.50000000000000e-1`: from 12 to 15 digits, correctly rounded.
    pub fn decimal(&self) -> String {
        self.ball().decimal().expect("a value is narrow enough to print")
    }
}

fn signed_digits(value: &BigInt) -> String {
    let sign = if value.is_negative() { "-" } else { "" };
    format!("{sign}{}", digits(value.magnitude()))
}

/// Decimal digits. A long number is halved first, so that the halves print side by side.
fn digits(value: &BigUint) -> String {
    if value.bits() < 1 << 16 {
        return value.to_string();
    }
    let width = (value.bits() as f64 * std::f64::consts::LOG10_2 / 2.0) as usize;
    let (high, low) = value.div_rem(&(BigUint::from(5u8).pow(width as u32) << width));
    let (high, low) = rayon::join(|| digits(&high), || digits(&low));
    format!("{high}{}{low}", "0".repeat(width - low.len()))
}
