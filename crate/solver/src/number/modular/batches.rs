//! Running a sum for each batch of primes.
//!
//! How many batches a result takes is known only after the sum has been run in floating point. That
//! often keeps just one thread busy, so the others run the first batches ahead.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::vector::LANES;
use super::{Denominator, Residues, primes};
use crate::control::Control;
use crate::error::Result;
use crate::number::meter::SharedProgress;
use crate::number::{Arithmetic, Meter, Sum};
use crate::tuning::{BATCHES_AHEAD, RESIDUE_BYTES};

/// The residues of each value times the denominator.
type Batch = Vec<[u32; LANES]>;

pub struct Batches<'a, S> {
    sum: &'a S,
    denominator: &'a Denominator,
    /// That of the points which stand for a root of e.
    seed: u64,
    control: &'a Control<'a>,
    shared: SharedProgress,
    /// Every batch in flight holds its own table, and the memory budget has room for so many.
    at_once: usize,
    /// The next batch to run ahead, and the first that may not.
    next: AtomicUsize,
    horizon: usize,
}

impl<'a, S: Sum> Batches<'a, S> {
    pub fn new(sum: &'a S, denominator: &'a Denominator, seed: u64, control: &'a Control<'a>) -> Self {
        let at_once = (control.memory() as f64 / (32.0 * sum.footprint()).max(1.0)).max(1.0) as usize;
        let threads = rayon::current_num_threads();
        let horizon = if at_once > 2 * threads { BATCHES_AHEAD * (threads - 1) } else { 0 };
        let (shared, next) = (SharedProgress::new(), AtomicUsize::new(0));
        Self { sum, denominator, seed, control, shared, at_once, next, horizon }
    }

    fn one(&self, primes: &[u32], index: usize) -> Result<Batch> {
        let meter = Meter::new(self.control, "counting").among(&self.shared, index);
        let residues = Residues::new(primes.as_chunks().0[index], self.denominator.of_exponents());
        let residues = residues.within(&meter, self.seed);
        let scale = self.denominator.evaluate(&residues);
        let values = meter.finish(self.sum.evaluate(&residues, &meter))?;
        self.control.afford(RESIDUE_BYTES * values.len() as f64 * primes.len() as f64, "the exact counts")?;
        Ok(values.iter().map(|value| residues.plain(&residues.mul(value, &scale))).collect())
    }

    /// The first batches, until their number is [settled](Self::settle). Any beyond that may have failed.
    pub fn run_ahead(&self, allowed: impl Fn(u32) -> bool) -> Result<Vec<Result<Batch>>> {
        if self.next.load(Relaxed) >= self.horizon {
            return Ok(Vec::new());
        }
        let primes = primes::covering((31 * LANES * self.horizon) as f64, allowed, self.control)?;
        let claim = |_| {
            let index = self.next.fetch_add(1, Relaxed);
            (index < self.horizon).then(|| (index, self.one(&primes, index)))
        };
        let mut early: Vec<_> = (0..self.horizon).into_par_iter().with_max_len(1).map(claim).collect();
        early.sort_unstable_by_key(|claimed| claimed.as_ref().map(|(index, _)| *index));
        Ok(early.into_iter().flatten().map(|(_, batch)| batch).collect())
    }

    /// Says how many batches are `wanted`, and returns how many of those have been started.
    pub fn settle(&self, wanted: usize) -> usize {
        self.shared.want(wanted);
        self.next.swap(self.horizon, Relaxed).min(self.horizon).min(wanted)
    }

    /// The batches of these `primes`, from the `first` on.
    pub fn run(&self, primes: &[u32], first: usize) -> Result<Vec<Batch>> {
        let (end, mut all) = (primes.len() / LANES, Vec::new());
        let wave = if self.at_once >= rayon::current_num_threads() { end } else { self.at_once };
        for start in (first..end).step_by(wave) {
            let batches = (start..end.min(start + wave)).into_par_iter().with_max_len(1);
            all.extend(batches.map(|index| self.one(primes, index)).collect::<Result<Vec<_>>>()?);
        }
        Ok(all)
    }
}
