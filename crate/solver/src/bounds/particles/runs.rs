//! What independent runs say of the count Z, given only that each has a mean of at most Z.
//!
//! For 0 < λ ≤ 1 and z ≥ Z, the product over the runs of 1 − λ + λẐ/z is a supermartingale, and so is its
//! mean over several λ. By Ville's inequality that ever reaches 1/δ with a chance of at most δ. It falls as z
//! rises, so each z at which it has reached 1/δ is a lower bound.

use super::population::Run;
use crate::bounds::interval::{LN_ZERO, ln_add, ln_sum};
use crate::bounds::method::Estimate;
use crate::tuning::{EPOCH_RUNS, NOISY_VARIANCE, WAGER_GROWTH};

/// The greatest suits runs that agree, and the others survive runs that give 0.
const LAMBDAS: [f64; 5] = [1.0, 0.9, 0.6, 0.25, 0.05];
const BISECTIONS: usize = 32;

/// An *epoch* is the runs with one size of population. The i-th may miss with the chance δ/(i(i + 1)).
pub struct Runs {
    all: Vec<Run>,
    delta: f64,
    /// The blocks in the population of the next run, which double from epoch to epoch up to a limit.
    pub blocks: usize,
    most_blocks: usize,
    /// The first run of this epoch, and how many it had when the bound was last worked out.
    first: usize,
    wagered: usize,
    pub ln_lower: f64,
}

impl Runs {
    pub fn new(delta: f64, most_blocks: usize) -> Self {
        Self { all: Vec::new(), delta, blocks: 1, most_blocks, first: 0, wagered: 0, ln_lower: LN_ZERO }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn add(&mut self, runs: Vec<Run>) {
        self.all.extend(runs);
        let (epoch, number) = (&self.all[self.first..], f64::from(self.blocks.ilog2() + 1));
        if epoch.len() as f64 >= WAGER_GROWTH * self.wagered as f64 {
            let ln_counts: Vec<_> = epoch.iter().map(|run| run.ln_count - run.rounding).collect();
            let ln_lower = lower_bound(&ln_counts, self.delta / (number * (number + 1.0)));
            (self.ln_lower, self.wagered) = (self.ln_lower.max(ln_lower), epoch.len());
        }
        // Runs that disagree are better made larger than more, as the bound is near their geometric mean.
        let is_noisy =
            mean(epoch).is_none_or(|mean| mean.error.powi(2) * epoch.len() as f64 > NOISY_VARIANCE);
        if epoch.len() >= EPOCH_RUNS[usize::from(!is_noisy)] && 2 * self.blocks <= self.most_blocks {
            (self.blocks, self.first, self.wagered) = (2 * self.blocks, self.all.len(), 0);
        }
    }

    pub fn estimate(&self) -> Option<Estimate> {
        mean(&self.all)
    }

    /// The share of the weight on which the query holds, with the jackknife's error; nothing if no particle
    /// has seen the query hold, or none has seen it fail.
    pub fn share(&self) -> Option<Estimate> {
        let top = self.all.iter().map(|run| run.ln_count).fold(LN_ZERO, f64::max);
        let weights = self.all.iter().map(|run| (run.blocks as f64 * (run.ln_count - top).exp(), run.share));
        let total: f64 = weights.clone().map(|(weight, _)| weight).sum();
        let share = weights.clone().map(|(weight, share)| weight * share).sum::<f64>() / total;
        let shift = |(weight, own): (f64, f64)| weight * (share - own) / (total - weight);
        let error = weights.map(|run| shift(run).powi(2)).sum::<f64>().sqrt();
        // Where one run has all the weight, nothing is known of the error.
        let error = if error < 0.5 { error } else { 0.5 };
        (share > 0.0 && share < 1.0).then(|| Estimate { ln: share.ln(), error: error / share })
    }
}

/// Each run counts by the size of its population.
fn mean(runs: &[Run]) -> Option<Estimate> {
    let blocks: f64 = runs.iter().map(|run| run.blocks as f64).sum();
    let ln = ln_sum(runs.iter().map(|run| run.ln_count + (run.blocks as f64 / blocks).ln()));
    let deviations = runs.iter().map(|run| run.blocks as f64 / blocks * (run.ln_count - ln).exp_m1());
    let variance = deviations.map(|d| d * d).sum::<f64>() * runs.len() as f64 / (runs.len() as f64 - 1.0);
    (ln != LN_ZERO && runs.len() > 1).then(|| Estimate { ln, error: variance.sqrt() })
}

/// The logarithm of a lower bound that holds for every prefix of the runs at once, but for a chance `delta`.
pub fn lower_bound(ln_counts: &[f64], delta: f64) -> f64 {
    let level = (LAMBDAS.len() as f64 / delta).ln();
    let is_bound = |ln_z: f64| {
        let ln_product = |&lambda: &f64| {
            let (kept, staked) = ((1.0 - lambda).ln(), lambda.ln() - ln_z);
            ln_counts.iter().map(|ln_count| ln_add(kept, staked + ln_count)).sum::<f64>()
        };
        ln_sum(LAMBDAS.iter().map(ln_product).collect::<Vec<_>>().into_iter()) >= level
    };
    let top = ln_counts.iter().copied().fold(LN_ZERO, f64::max);
    // So far down, the greatest run makes up for the others, even if all of them gave 0.
    let (mut low, mut high) = (top - level - 4.0 - 0.1 * ln_counts.len() as f64, top);
    for _ in 0..if top == LN_ZERO { 0 } else { BISECTIONS } {
        let middle = low.midpoint(high);
        *(if is_bound(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
