//! The hashing oracle: ApproxMC (Yang and Meel, "Rounding Meets Approximate Model Counting").
//!
//! Random parities cut a region's models into 2^m cells, with the least m that leaves fewer than a
//! threshold in one cell. That cell's count, rounded, times 2^m is one estimate; the median of several
//! is within a factor 1 + ε but for a chance δ. A region that is small enough is simply listed.

use std::f64::consts::{LN_2, SQRT_2};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::oracle::{Oracle, Region};
use super::space::{Point, Space, support};
use crate::bounds::interval::{Interval, ln_sum};
use crate::bounds::settings::Settings;
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Instance, Lit};
use crate::poller::Poller;
use crate::sat::{Cardinality, Formula, Models, Parity};
use crate::tuning::{MODELS_SHARE, PARITY_BYTES, REGION_SAMPLE, ROUGH_SHARE, SAT_STEP};

/// The ε of the first estimate for a region: the least of the cheapest row of the rounding table.
const ROUGH: f64 = 4.0 * SQRT_2 - 1.0;

pub struct Hashing {
    formula: Formula,
    /// For each axis, a literal for each of its functions.
    axes: Vec<Vec<Lit>>,
    settings: Settings,
    /// The estimates so far that were fine, and those that were rough.
    estimates: [f64; 2],
    random: Pcg64,
    /// The work so far, and the most that one region may take; and whether the last one took more.
    pub seconds: f64,
    pub allowance: f64,
    pub has_overrun: bool,
}

impl Hashing {
    pub fn new(
        instance: &Instance,
        space: &Space,
        allowance: f64,
        settings: Settings,
        control: &Control,
    ) -> Result<Self> {
        let (mut gated, poller) = (instance.clone(), Poller::new(control));
        let mut literals = vec![Vec::new(); instance.factors.len()];
        for (term, factor) in instance.functions() {
            poller.spend(term.len())?;
            literals[factor].push(gated.and(term.iter().copied()));
        }
        let formula =
            Formula { variables: gated.variables, clauses: gated.cnf(), support: support(instance) };
        let axes = space.axes.iter().map(|axis| std::mem::take(&mut literals[axis.factor])).collect();
        let (estimates, random) = ([0.0; 2], Pcg64::seed_from_u64(settings.seed));
        Ok(Self { formula, axes, settings, estimates, random, seconds: 0.0, allowance, has_overrun: false })
    }

    /// Rough at first; then what the tolerance calls for, by way of ε = 1 if that is far; then ever finer.
    fn epsilon(&self, region: &Region, space: &Space) -> f64 {
        let share = if space.axes.is_empty() { 0.999_999 } else { MODELS_SHARE };
        let (wanted, known) = (share * self.settings.ln_ratio / 2.0, region.models.width() / 2.0);
        match known {
            f64::INFINITY => ROUGH,
            _ if known > 1.01 * LN_2 && wanted < LN_2 / 2.0 => 1.0,
            _ if known > 1.01 * wanted => wanted.exp_m1(),
            _ => (known / 2.0).exp_m1(),
        }
    }

    /// The i-th estimate of a kind may miss with 1/(i(i + 1)) of that kind's share, which sums to it.
    fn next_delta(&mut self, epsilon: f64) -> f64 {
        let is_rough = epsilon >= ROUGH;
        let made = &mut self.estimates[usize::from(is_rough)];
        *made += 1.0;
        self.settings.delta * if is_rough { ROUGH_SHARE } else { 1.0 - ROUGH_SHARE } / (*made * (*made + 1.0))
    }
}

impl Oracle for Hashing {
    fn weigh(&mut self, region: &mut Region, space: &Space, control: &Control) -> Result<()> {
        self.has_overrun = false;
        let epsilon = self.epsilon(region, space);
        let (table, seed) = (Rounding::new(epsilon), self.random.random::<u64>());
        let (runs, threshold) = (table.runs(self.next_delta(epsilon)), table.threshold.ceil());
        let model_bytes = (160 + self.formula.support.len() + 8 * self.axes.len()) as f64;
        control.afford(2.0 * runs as f64 * threshold * model_bytes, "a cell at this tolerance")?;
        let ranges = self.axes.iter().zip(&region.ranges);
        let cardinalities = ranges.map(|(literals, &range)| Cardinality { literals, range }).collect();
        let (formula, threshold, work) = (&self.formula, threshold as usize, Default::default());
        let most_work = (self.allowance / SAT_STEP / runs as f64) as u64;
        let cells =
            Cells { formula, cardinalities, threshold, seed, most_work, work, has_overrun: false.into() };
        let outcome = cells.weigh(region, space, &table, (epsilon, runs), control);
        self.has_overrun = cells.has_overrun.into_inner();
        // What other threads had done by then differs from run to run.
        self.seconds +=
            if self.has_overrun { self.allowance / 2.0 } else { cells.work.into_inner() as f64 * SAT_STEP };
        outcome
    }
}

/// The cells of one region.
struct Cells<'a> {
    formula: &'a Formula,
    cardinalities: Vec<Cardinality<'a>>,
    threshold: usize,
    seed: u64,
    /// The most work of one run, the work of all, and whether any wanted more.
    most_work: u64,
    work: AtomicU64,
    has_overrun: AtomicBool,
}

impl Cells<'_> {
    fn metered<T>(&self, control: &Control, run: impl FnOnce(&Poller) -> Result<T>) -> Result<T> {
        let poller = Poller::new(control).up_to(self.most_work);
        let outcome = run(&poller);
        self.work.fetch_add(poller.spent(), Relaxed);
        self.has_overrun.fetch_or(poller.has_failed(), Relaxed);
        outcome
    }

    fn weigh(
        &self,
        region: &mut Region,
        space: &Space,
        table: &Rounding,
        (epsilon, runs): (f64, usize),
        control: &Control,
    ) -> Result<()> {
        let smallest = |run, guess| self.metered(control, |poller| self.smallest(run, guess, poller));
        let guess = (region.models.upper - 2.0 - table.threshold.ln()) / LN_2;
        let first = smallest(0, guess.max(0.0) as usize)?;
        // Listing a region costs no more than estimating it, unless it has many times a cell's models.
        let (mut all, limit) = (first.1.clone(), 4 * runs * self.threshold);
        let is_small = (first.0 as f64).exp2() <= 2.0 * runs as f64;
        if is_small && first.0 > 0 {
            self.metered(control, |poller| {
                self.formula.enumerate(&self.cardinalities, &[], &mut all, limit, poller)
            })?;
        }
        if is_small && all.len() < limit {
            let weight = ln_sum(all.iter().map(|model| space.ln_weight(&model.cardinalities)));
            (region.models, region.weight) =
                (Interval::point((all.len() as f64).ln()), Interval::point(weight));
            return Ok(());
        }

        let others = (1..runs).into_par_iter().with_max_len(1).map(|run| smallest(run, first.0));
        let mut found = others.collect::<Result<Vec<_>>>()?;
        found.push(first);
        let estimate = |(m, cell): &(usize, Models)| table.round(cell.len()).ln() + *m as f64 * LN_2;
        let mut estimates: Vec<f64> = found.iter().map(estimate).collect();
        estimates.sort_by(f64::total_cmp);
        region.set_models(Interval::point(estimates[runs / 2]).widened(epsilon.ln_1p(), 0.0), space);
        let sample = found.into_iter().flat_map(|(_, cell)| cell).take(REGION_SAMPLE);
        region.points =
            sample.map(|model| Point { cardinalities: model.cardinalities, ln_models: 0.0 }).collect();
        Ok(())
    }

    /// The least m for which the first m parities of this run leave a small cell, and that cell.
    /// The cells are nested, so the search for m can start anywhere, and reuse the models that it finds.
    fn smallest(&self, run: usize, guess: usize, poller: &Poller) -> Result<(usize, Models)> {
        let (mut random, control) =
            (Pcg64::seed_from_u64(self.seed.wrapping_add(run as u64)), poller.control());
        let (columns, mut parities, mut known) = (self.formula.support.len(), Vec::new(), Models::default());
        let (mut least, mut small) = (0, None::<(usize, Models)>);
        let (mut m, mut leap) = (guess.min(columns), 1);
        loop {
            control.report("hashing", None)?;
            control.afford(PARITY_BYTES * m as f64 * columns as f64, "the parity constraints")?;
            while parities.len() < m {
                poller.spend(columns)?;
                parities.push(Parity::random(columns, &mut random));
            }
            let parities = &parities[..m];
            let inside = known.iter().filter(|model| parities.iter().all(|p| p.holds(&model.support)));
            let mut cell: Models = inside.take(self.threshold).cloned().collect();
            self.formula.enumerate(&self.cardinalities, parities, &mut cell, self.threshold, poller)?;
            known.extend(cell.iter().cloned());
            let next = if cell.len() >= self.threshold {
                least = m + 1;
                m + leap
            } else {
                // Each parity less about doubles the cell; an empty one only says that m is too large.
                let room =
                    if cell.is_empty() { 4 * leap } else { (self.threshold / cell.len()).ilog2() as usize };
                small = Some((m, cell));
                m.saturating_sub(room.max(1))
            };
            match small {
                Some((most, cell)) if most == least => return Ok((most, cell)),
                Some((most, _)) if !(least..most).contains(&next) => m = least.midpoint(most - 1),
                _ => m = next,
            }
            leap = (2 * leap).min(columns + 1);
        }
    }
}

/// One row of the table of ApproxMC6.
struct Rounding {
    threshold: f64,
    /// What a cell's count is raised to; or is replaced by, if `is_fixed`.
    floor: f64,
    is_fixed: bool,
    /// The chances that one estimate is too low, and too high.
    misses: [f64; 2],
}

impl Rounding {
    fn new(epsilon: f64) -> Self {
        let pivot = 9.84 * (1.0 + 1.0 / epsilon).powi(2);
        let (scale, is_fixed, misses) = match epsilon {
            _ if epsilon < SQRT_2 - 1.0 => ((1.0 + 2.0 * epsilon).sqrt() / 2.0, false, [0.262, 0.169]),
            _ if epsilon < 1.0 => (1.0 / SQRT_2, false, [0.157, 0.169]),
            _ if epsilon < 3.0 => (1.0, false, [0.085, 0.169]),
            _ if epsilon < ROUGH => (1.0, true, [0.055, 0.044]),
            _ => (SQRT_2, true, [0.023, 0.044]),
        };
        let threshold = 1.0 + pivot * (1.0 + epsilon / (1.0 + epsilon));
        Self { threshold, floor: scale * pivot, is_fixed, misses }
    }

    fn round(&self, count: usize) -> f64 {
        if self.is_fixed { self.floor } else { self.floor.max(count as f64) }
    }

    /// The least odd number of estimates whose median misses with a chance of at most `delta`.
    fn runs(&self, delta: f64) -> usize {
        let majority = |t: usize, p: f64| {
            let chances = (0..t).scan(t as f64 * p.ln(), |ln, fewer| {
                let chance = ln.exp();
                *ln += ((t - fewer) as f64 / (fewer + 1) as f64 * (1.0 - p) / p).ln();
                Some(chance)
            });
            chances.take(t / 2 + 1).sum::<f64>()
        };
        let is_enough = |&t: &usize| self.misses.iter().map(|&p| majority(t, p)).sum::<f64>() <= delta;
        (1..).step_by(2).find(is_enough).expect("the chance falls to 0")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_of_runs_is_that_of_the_paper() {
        assert_eq!(Rounding::new(0.8).runs(0.2), 3);
        assert_eq!(Rounding::new(0.8).runs(0.001), 19);
    }
}
