//! Sums with real weights, to digits that are sure.
//!
//! Skolem weights of −1 cancel catastrophically. The error bound notices, and the sum is run again at
//! a higher precision. No precision settles a true zero, so that is tested modulo primes.

mod ball;
mod balls;
mod big_ball;
mod decimal;

pub use ball::Ball;
pub use balls::Balls;
pub use big_ball::{BigBall, BigBalls};

use super::{Denominator, Erased, Meter, Sum, modular};
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::limits;

/// A ball that says nothing at this precision has an exponent out of range, which no precision mends.
const OVERFLOW_BITS: u64 = 1000;

/// Each value of `sum`: exactly 0, or with at least `sure_bits` leading bits and 12 printable digits.
pub fn real(sum: &impl Sum, scale: &Denominator, sure_bits: u32, control: &Control) -> Result<Vec<BigBall>> {
    control.afford(24.0 * sum.footprint(), "the table of partial sums")?;
    let meter = Meter::new(control, "summing");
    let rough = meter.finish(sum.evaluate(&Balls::REAL.polling(&meter), &meter))?;
    let mut values: Vec<BigBall> = rough.iter().map(|&ball| ball.into()).collect();
    let is_sure = |ball: &BigBall| ball.sure_bits() >= sure_bits.into() && ball.decimal().is_some();
    let (mut zeros, mut bits) = (None, u64::from(f64::MANTISSA_DIGITS));
    loop {
        if values.iter().any(|ball| ball.may_be_zero() && !ball.is_zero()) {
            if zeros.is_none() {
                let bits = rough.iter().map(|b| (b.middle.to_bits(), b.radius.to_bits(), b.exponent));
                zeros = Some(modular::zeros(sum, scale, scale.seed(bits), control)?);
            }
            let tested = values.iter_mut().zip(zeros.iter().flatten());
            tested.filter(|(ball, zero)| **zero && ball.may_be_zero()).for_each(|(b, _)| *b = BigBall::ZERO);
        }
        let mut worst: Option<f64> = None;
        for ball in control.polled(&values, 64) {
            let unsure = Some(ball?).filter(|ball| !ball.is_zero() && !is_sure(ball));
            worst = unsure.map(BigBall::sure_bits).into_iter().chain(worst).reduce(f64::min);
        }
        let Some(worst) = worst else { return Ok(values) };
        // Where some bits survived, the loss is known; where none did, it can only be guessed.
        bits = if worst > 1.0 { bits + 40 + u64::from(sure_bits) } else { 3 * bits };
        let overflows = bits > OVERFLOW_BITS && values.iter().any(|ball| !ball.error.radius.is_finite());
        if bits > limits::PRECISION_BITS || overflows {
            let message = "the result is too large, or cancels too finely, to be printed with sure digits";
            return Err(Diagnostic::new(message).hint("try a smaller domain or smaller weights").limit());
        }
        control.afford((128 + bits / 8) as f64 * sum.footprint(), "the table of partial sums")?;
        let meter = Meter::new(control, "summing at a higher precision");
        let precise = BigBalls { bits, meter: Some(&meter) };
        values = meter.finish(Erased::run(&precise, |fine| sum.evaluate(fine, &meter)))?;
    }
}
