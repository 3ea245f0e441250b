//! Decimal text for balls. A digit is printed only when every member of the ball rounds to it.

use num_traits::ToPrimitive;

use super::{BigBall, BigBalls};
use crate::number::Arithmetic;

/// Ends are compared as integers of this many digits.
const WORKING_DIGITS: i64 = 24;

impl BigBall {
    /// From 12 to 15 significant digits, or nothing if the ball is too wide for 12.
    pub fn decimal(&self) -> Option<String> {
        self.decimal_from(12)
    }

    /// As many digits as are sure, up to 15, of a ball that is 0 or has 10 sure bits.
    pub fn sure_decimal(&self) -> String {
        self.decimal_from(1).expect("a narrow ball straddles a tie at one length only")
    }

    fn decimal_from(&self, fewest: u32) -> Option<String> {
        if self.is_zero() {
            return Some("0e0".into());
        }
        let (ends, exponent) = self.decimal_ends()?;
        (fewest..=15).rev().find_map(|digits| {
            let [low, high] = ends.map(|end| scientific(end, exponent, digits));
            (low == high).then_some(low)
        })
    }

    /// Integers that bracket the ball once multiplied by 10 to the returned power.
    fn decimal_ends(&self) -> Option<([i128; 2], i64)> {
        if self.sure_bits() < -8.0 {
            return None;
        }
        let fine = BigBalls::FINE;
        let (mut scaled, mut exponent) = (self.clone(), 0);
        // One pass is enough unless the exponent is beyond the 53 bits of a double.
        let excess = |ball: &Self| (ball.log2() * std::f64::consts::LOG10_2) as i64 - WORKING_DIGITS;
        while let excess @ (..-1 | 2..) = excess(&scaled) {
            let scale = fine.power(&fine.integer(10), excess.unsigned_abs());
            scaled = if excess > 0 { fine.divide(&scaled, &scale)? } else { fine.mul(&scaled, &scale) };
            exponent += excess;
            if scaled.sure_bits() < -9.0 {
                return None;
            }
        }
        let shift = scaled.exponent.unsigned_abs();
        let floor = if scaled.exponent < 0 { &scaled.middle >> shift } else { &scaled.middle << shift };
        let is_whole = scaled.exponent >= 0 || scaled.middle.trailing_zeros() >= Some(shift);
        let radius =
            if scaled.error.is_zero() { 0 } else { scaled.error.log2_bound().exp2().ceil().max(1.0) as i128 };
        let floor = floor.to_i128()?;
        Some(([floor - radius, floor + i128::from(!is_whole) + radius], exponent))
    }
}

/// `value` · 10^`exponent` with this many significant digits.
fn scientific(value: i128, exponent: i64, digits: u32) -> String {
    let Some(top) = value.unsigned_abs().checked_ilog10() else { return "0e0".into() };
    let dropped = (top + 1).saturating_sub(digits);
    let unit = 10i128.pow(dropped);
    let kept = (value + unit / 2).div_euclid(unit);
    let text = kept.unsigned_abs().to_string();
    let exponent = exponent + i64::from(dropped) + text.len() as i64 - 1;
    let sign = if kept < 0 { "-" } else { "" };
    let width = digits as usize - 1;
    format!("{sign}{}.{:0<width$.width$}e{exponent}", &text[..1], &text[1..])
}
