//! A finished count.

use num_rational::BigRational;

use super::long::digits;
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
        let above = digits(value.numer(), control)?;
        Ok(Some(if value.is_integer() { above } else { above + "/" + &digits(value.denom(), control)? }))
    }

    /// Such as `-7.50000000000000e-1`: from 12 to 15 digits, correctly rounded.
    pub fn decimal(&self) -> String {
        self.ball().decimal().expect("a value is narrow enough to print")
    }
}
