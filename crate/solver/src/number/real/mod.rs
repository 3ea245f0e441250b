//! Sums with real weights, to digits that are sure.
//!
//! Skolem weights of −1 cancel catastrophically. The error bound notices, and the sum is run again at
//! a higher precision. No precision settles a true zero, so that is tested modulo primes.

mod ball;
mod big_ball;
mod decimal;

pub use ball::{Ball, Balls};
pub use big_ball::{BigBall, BigBalls};

use super::{Denominator, Erased, Meter, Sum, modular};
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::limits;

/// Each value of `sum`: exactly 0, or with at least `sure_bits` leading bits and 12 printable digits.
pub fn real(
    sum: &impl Sum,
    denominator: &Denominator,
    sure_bits: u32,
    control: &Control,
) -> Result<Vec<BigBall>> {
    control.afford(24.0 * sum.footprint(), "the table of partial sums")?;
    let meter = Meter::new(control, "summing");
    let mut values: Vec<BigBall> =
        meter.finish(sum.evaluate(&Balls::REAL, &meter))?.into_iter().map(Into::into).collect();
    let is_settled =
        |ball: &BigBall| ball.is_zero() || ball.sure_bits() >= sure_bits.into() && ball.decimal().is_some();
    let mut zeros = None;
    let mut bits = 53;
    loop {
        if values.iter().any(|ball| ball.may_be_zero() && !ball.is_zero()) {
            if zeros.is_none() {
                zeros = Some(modular::zeros(sum, denominator, control)?);
            }
            let proven = values.iter_mut().zip(zeros.iter().flatten());
            proven
                .filter(|(ball, zero)| **zero && ball.may_be_zero())
                .for_each(|(ball, _)| *ball = BigBall::ZERO);
        }
        let Some(worst) =
            values.iter().filter(|ball| !is_settled(ball)).map(BigBall::sure_bits).reduce(f64::min)
        else {
            return Ok(values);
        };
        // Where some bits survived, the loss is known; where none did, it can only be guessed.
        bits = if worst > 1.0 { bits + 40 + u64::from(sure_bits) } else { 3 * bits };
        if bits > limits::PRECISION_BITS
            || values.iter().any(|ball| !ball.error.radius.is_finite()) && bits > 1000
        {
            let message = "the result is too large, or cancels too finely, to be printed with sure digits";
            return Err(Diagnostic::new(message).hint("try a smaller domain or smaller weights").limit());
        }
        control.afford((128 + bits / 8) as f64 * sum.footprint(), "the table of partial sums")?;
        let meter = Meter::new(control, "summing at a higher precision");
        values = meter.finish(Erased::run(&BigBalls { bits }, |fine| sum.evaluate(fine, &meter)))?;
    }
}
