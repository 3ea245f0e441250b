//! Exact sums: run modulo many primes, eight to a vector, and rebuilt by the Chinese remainder theorem.

mod batches;
mod denominator;
mod kernels;
mod primes;
mod rebuild;
mod residues;
mod vector;

use batches::Batches;
pub use denominator::Denominator;
use num_bigint::BigInt;
use num_rational::BigRational;
use rayon::prelude::*;
use rebuild::Moduli;
pub use residues::Residues;
use vector::LANES;

use super::{Meter, Sum};
use crate::control::Control;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::limits;

/// Room beyond the bound. A result that reaches into it shows that something went wrong.
const SPARE_BITS: f64 = 31.0;

/// Each value of `sum`, which has no real weights, and is an integer once multiplied by `denominator`.
pub fn exact(sum: &impl Sum, denominator: &Denominator, control: &Control) -> Result<Vec<BigRational>> {
    let numerators = numerators(sum, denominator, control)?.into_par_iter();
    numerators.map(|numerator| denominator.divide(numerator, control)).collect()
}

/// Fails if an exact result with this many bits is beyond the limit.
pub fn check_size(bits: f64) -> Result<()> {
    if bits <= limits::RESULT_BITS as f64 {
        return Ok(());
    }
    let digits = bits * std::f64::consts::LOG10_2;
    let size = if digits.is_finite() { format!("up to {digits:.1e}") } else { "too many".into() };
    let message = format!("the exact count has {size} digits, and the limit is 20 million");
    Err(Diagnostic::new(message).hint("try a smaller domain").limit())
}

/// Each value of `sum` times `denominator`.
pub fn numerators(sum: &impl Sum, denominator: &Denominator, control: &Control) -> Result<Vec<BigInt>> {
    control.afford(32.0 * sum.footprint(), "the table of partial sums")?;
    let (batches, allowed) = (Batches::new(sum, denominator, control), |p| denominator.is_coprime_to(p));
    let size = || {
        let meter = Meter::new(control, "sizing the result");
        let bits = (meter.finish(sum.log2_bound(&meter))? + denominator.log2()).max(0.0) + 1.0;
        check_size(bits.max(denominator.log2())).map(|()| bits)
    };
    let main = || {
        let bits = size().inspect_err(|_| _ = batches.settle(0))?;
        let primes = primes::covering(bits + 1.0 + SPARE_BITS, allowed);
        let started = batches.settle(primes.len() / LANES);
        let (late, moduli) = rayon::join(|| batches.run(&primes, started), || Moduli::new(primes.clone()));
        Ok::<_, Error>((bits, moduli, started, late?))
    };
    let (main, early) = rayon::join(main, || batches.run_ahead(allowed));
    let (bits, moduli, started, late) = main?;
    let batches: Vec<_> =
        early.into_iter().take(started).chain(late.into_iter().map(Ok)).collect::<Result<_>>()?;
    control.report("rebuilding the result", None)?;
    let rebuild = |value: usize| {
        let numerator = moduli.rebuild(&batches.iter().flat_map(|batch| batch[value]).collect::<Vec<_>>());
        if numerator.bits() as f64 > bits + 1.0 {
            return Err(Error::new(ErrorKind::Internal, "the result failed its check against a spare prime"));
        }
        control.check().map(|()| numerator)
    };
    (0..batches[0].len()).into_par_iter().map(rebuild).collect()
}

/// Which values of `sum` are 0. Each is a polynomial in a root of e, which is transcendental, so it is
/// 0 only if it vanishes everywhere; it is tried at a random point modulo each of 16 primes.
pub(super) fn zeros(sum: &impl Sum, denominator: &Denominator, control: &Control) -> Result<Vec<bool>> {
    let primes = primes::safe(2 * LANES, |p| denominator.is_coprime_to(p));
    let batches = Batches::new(sum, denominator, control);
    let batches = batches.run(&primes, batches.settle(2))?;
    Ok((0..batches[0].len()).map(|value| batches.iter().all(|batch| batch[value] == [0; LANES])).collect())
}
