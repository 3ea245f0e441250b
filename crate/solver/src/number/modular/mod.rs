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

use super::{Meter, Sum, check_size};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::tuning::TREE_BYTES;

/// Room beyond the bound. A result that reaches into it shows that something went wrong.
const SPARE_BITS: f64 = 31.0;
/// The batches of primes on which a value must vanish to be called 0.
const ZERO_BATCHES: usize = 2;

/// Each value of `sum`, which has no real weights, and is an integer once multiplied by `denominator`.
pub fn exact(sum: &impl Sum, denominator: &Denominator, control: &Control) -> Result<Vec<BigRational>> {
    let numerators = numerators(sum, denominator, control)?.into_par_iter();
    numerators.map(|numerator| denominator.divide(numerator, control)).collect()
}

/// Each value of `sum` times `denominator`.
pub fn numerators(sum: &impl Sum, denominator: &Denominator, control: &Control) -> Result<Vec<BigInt>> {
    control.afford(32.0 * sum.footprint(), "the table of partial sums")?;
    let (batches, allowed) = (Batches::new(sum, denominator, 0, control), |p| denominator.is_coprime_to(p));
    let size = || {
        let meter = Meter::new(control, "sizing the result");
        let bits = (meter.finish(sum.log2_bound(&meter))? + denominator.log2()).max(0.0) + 1.0;
        check_size(bits.max(denominator.log2()))?;
        control.afford(TREE_BYTES * bits, "the exact count")?;
        Ok::<_, Error>((bits, primes::covering(bits + 1.0 + SPARE_BITS, allowed, control)?))
    };
    let main = || {
        let (bits, primes) = size().inspect_err(|_| _ = batches.settle(0))?;
        let started = batches.settle(primes.len() / LANES);
        let moduli = || Moduli::new(primes.clone(), control);
        let (late, moduli) = rayon::join(|| batches.run(&primes, started), moduli);
        Ok::<_, Error>((bits, moduli?, started, late?.into_iter().map(Ok)))
    };
    let (main, early) = rayon::join(main, || batches.run_ahead(allowed));
    let (bits, moduli, started, late) = main?;
    let batches = early?.into_iter().take(started).chain(late).collect::<Result<Vec<_>>>()?;
    control.report("rebuilding the result", None)?;
    let rebuild = |value: usize| {
        let numerator = moduli.rebuild(batches.iter().flat_map(|batch| batch[value]), control)?;
        if numerator.bits() as f64 > bits + 1.0 {
            return Err(Error::new(ErrorKind::Internal, "the result failed its check against a spare prime"));
        }
        control.check().map(|()| numerator)
    };
    (0..batches[0].len()).into_par_iter().map(rebuild).collect()
}

/// Which values of `sum` are 0, by a randomised test (Schwartz, "Fast Probabilistic Algorithms for
/// Verification of Polynomial Identities").
///
/// A value times its denominator is P(e^(1/D)), where P has integer coefficients. As e is transcendental,
/// it is 0 only if P is. P is tried at one point modulo each of 16 primes, all drawn from the `seed`.
///
/// A true 0 is always found. Any other P, of degree d and with a coefficient of b bits, vanishes in one
/// trial with a chance of at most about b/(4·10⁷) + d/10⁹, if the seed is as good as random: of the 1.6
/// million primes that can be drawn, at most b/30 divide that coefficient, and P has at most d roots
/// modulo another. Where that bound says nothing, P must still vanish by accident 16 times.
pub(super) fn zeros(sum: &impl Sum, scale: &Denominator, seed: u64, control: &Control) -> Result<Vec<bool>> {
    let primes = primes::safe(seed).filter(|&p| scale.is_coprime_to(p)).take(ZERO_BATCHES * LANES);
    let batches = Batches::new(sum, scale, seed, control);
    let batches = batches.run(&primes.collect::<Vec<_>>(), batches.settle(ZERO_BATCHES))?;
    Ok((0..batches[0].len()).map(|value| batches.iter().all(|batch| batch[value] == [0; LANES])).collect())
}
