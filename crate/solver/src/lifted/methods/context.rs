//! What a method is given for one evaluation.

use rayon::prelude::*;

use crate::error::Result;
use crate::lifted::weight::Valuation;
use crate::number::{Arithmetic, Meter, Of};
use crate::tuning::TASK_PRODUCTS;

type Term<'a, A> = dyn Fn(usize, f64) -> Result<Of<A>> + Sync + 'a;

pub struct Context<'a, A: Arithmetic> {
    pub weights: Valuation<'a, A>,
    pub meter: &'a Meter<'a>,
    /// Its share of the progress bar.
    pub share: f64,
    /// What a multiplication costs, in plain ones.
    pub unit: f64,
}

impl<A: Arithmetic> Context<'_, A> {
    /// Σ `term(i, share)` for i up to `last`, where each costs about `each`. Long sums use the threads,
    /// in chunks that do not depend on their number, so that rounding is the same for any.
    pub fn sum(&self, last: usize, each: f64, share: f64, term: &Term<A>) -> Result<Of<A>> {
        let (a, terms, each) = (self.weights.arithmetic, last + 1, each * self.unit);
        let run = |mut range: std::ops::Range<usize>, share| {
            range.try_fold(a.zero(), |sum, i| Ok(a.add(&sum, &term(i, share)?)))
        };
        if share == 0.0 {
            return run(0..terms, 0.0);
        }
        let length = ((TASK_PRODUCTS / each) as usize).clamp(1, terms);
        let chunk = |chunk: usize| {
            let (range, share) = (chunk * length..terms.min((chunk + 1) * length), share / terms as f64);
            // A long term reports its own progress. A share of 0 tells a short one not to.
            let is_long = each > TASK_PRODUCTS;
            let inside = if is_long { share.max(f64::MIN_POSITIVE) } else { 0.0 };
            let after = if is_long { 0.0 } else { share * range.len() as f64 };
            let sum = run(range, inside)?;
            self.meter.advance(after).map(|()| sum)
        };
        let sums: Vec<_> = (0..terms.div_ceil(length)).into_par_iter().map(chunk).collect::<Result<_>>()?;
        Ok(sums.iter().fold(a.zero(), |sum, part| a.add(&sum, part)))
    }
}
