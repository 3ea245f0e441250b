//! A lower bound and an estimate by sequential Monte Carlo, for any ground instance.
//!
//! A *particle* is a weighted assignment to the inputs so far, and takes one lane of a block. A *run* takes a
//! population of them through all the inputs, and ends with an unbiased estimate of the count. Independent
//! runs give a lower bound that holds at every look.
//!
//! ```text
//! foresight, ──► layout ──────► population, ──► runs
//! propagation                   coins, resampling
//! what hard      what each      one run         the bound, and
//! formulas need  input touches                  the estimate
//! ```

mod coins;
mod foresight;
mod layout;
mod population;
mod propagation;
mod resampling;
mod runs;
#[cfg(test)]
mod tests;

use layout::Layout;
pub use layout::Target;
use rayon::prelude::*;
use runs::Runs;

use super::block::random;
use super::interval::Interval;
use super::method::{Finding, Method, Step};
use crate::control::Control;
use crate::error::Result;
use crate::report::{self, Guarantee};
use crate::tuning::{PARTICLE_ROUND, PARTICLE_RUNS, PARTICLE_STEP, POPULATION_MEMORY};

pub struct Particles {
    layout: Layout,
    seed: u64,
    /// The blocks that the populations of one step may have in all.
    room: usize,
    runs: Runs,
    /// The seconds of one run for each block of its population, and the seconds so far.
    block_seconds: f64,
    seconds: f64,
}

impl Particles {
    /// With a query it estimates the share of that, and bounds nothing.
    pub fn new(target: Target, delta: f64, seed: u64, control: &Control) -> Result<Self> {
        let layout = Layout::new(target, control)?;
        control.afford(population::bytes(&layout) * PARTICLE_RUNS[0] as f64, "the particles")?;
        let room = (POPULATION_MEMORY * control.memory() as f64 / population::bytes(&layout)) as usize;
        let (runs, block_seconds) =
            (Runs::new(delta, room / PARTICLE_RUNS[0]), population::work(&layout) * PARTICLE_STEP);
        Ok(Self { layout, seed, room, runs, block_seconds, seconds: 0.0 })
    }

    /// The runs of the next step, and its seconds. Steps grow with the time so far.
    fn round(&self) -> (usize, f64) {
        let (run, [least, most]) = (self.block_seconds * self.runs.blocks as f64, PARTICLE_RUNS);
        let runs = ((PARTICLE_ROUND * self.seconds / run) as usize).min(self.room / self.runs.blocks);
        let runs = 1 << runs.clamp(least, most).ilog2();
        (runs, runs as f64 * run)
    }
}

impl Method for Particles {
    fn next_seconds(&self, _: Interval) -> Option<f64> {
        Some(self.round().1)
    }

    fn step(&mut self, _: Interval, control: &Control) -> Result<Step> {
        let ((count, _), first, blocks) = (self.round(), self.runs.len(), self.runs.blocks);
        let run = |index| population::run(&self.layout, blocks, random(self.seed, index as u64), control);
        let runs = (first..first + count).into_par_iter().with_max_len(1).map(run);
        let runs: Vec<_> = runs.collect::<Result<_>>()?;
        let seconds = runs.iter().map(|run| run.work as f64 * PARTICLE_STEP).sum::<f64>();
        (self.block_seconds, self.seconds) = (seconds / (count * blocks) as f64, self.seconds + seconds);
        self.runs.add(runs);

        let (bounds, estimate) = match self.layout.query {
            Some(_) => (Interval::ANYTHING, self.runs.share()),
            None => (Interval::at_least(self.runs.ln_lower), self.runs.estimate()),
        };
        let finding = Finding::new(bounds, report::Method::Particles, "particles", Guarantee::Probable);
        Ok(Step::finding(Finding { estimate, ..finding }, seconds))
    }
}
