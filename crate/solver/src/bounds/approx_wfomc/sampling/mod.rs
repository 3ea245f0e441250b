//! The sampling oracle, by importance sampling. It bounds the weight of all regions at once, as the greatest
//! weight that a draw from a [`proposal`] can have, its *cap*, times the mean of weight/cap, which is in [0, 1].
//!
//! The first proposal costs nothing to make. Wider ones follow, each once as much time has gone into
//! drawing as it will take to make.

mod constraints;
mod lanes;
mod proposal;

use crate::bounds::block::LANES;
use crate::bounds::confidence::Moments;
use crate::bounds::method::Estimate;
use constraints::Constraint;
use lanes::{Batch, Sampler};
use rayon::prelude::*;
use std::sync::Arc;

use super::oracle::{Oracle, Region};
use super::space::{Point, Space};
use crate::bounds::interval::{Interval, LN_ZERO};
use crate::bounds::settings::Settings;
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::Instance;
use crate::tuning::{self, SAMPLING_TASK_SECONDS};

pub struct Sampling {
    pub instance: Arc<Instance>,
    constraints: Vec<Constraint>,
    /// With the stages that are still to come, and the chance that each may miss.
    settings: Settings,
    sampler: Sampler,
    /// What the present sampler has drawn, and those of its draws that are kept for the map.
    batch: Batch,
    points: Vec<Point>,
    bounds: Interval,
    tasks: u64,
    /// The work of drawing so far.
    pub seconds: f64,
}

impl Sampling {
    pub fn new(instance: Arc<Instance>, settings: Settings, control: &Control) -> Result<Self> {
        let Settings { stages, delta, .. } = settings;
        afford(&instance, stages[0].0, control)?;
        let constraints = Constraint::all_of(&instance, control)?;
        let sampler = Sampler::new(&instance, &constraints, stages[0].0, control)?;
        let settings = Settings { stages: &stages[1..], delta: delta / stages.len() as f64, ..settings };
        let ((batch, points, tasks, seconds), bounds) = (Default::default(), Interval::ANYTHING);
        Ok(Self { instance, constraints, settings, sampler, batch, points, bounds, tasks, seconds })
    }

    /// Whether even the widest proposal seldom draws one.
    pub fn models_are_rare(&self) -> bool {
        let seconds = self.batch.moments.draws * self.sampler.seconds;
        self.settings.stages.is_empty() && self.batch.models < tuning::RARE_MODELS * (seconds - 0.1)
    }

    /// Nothing until there is a lower bound, as the heavy draws that make up the mean have not come before that.
    pub fn estimate(&self) -> Option<Estimate> {
        let Moments { draws, sum, squares } = self.batch.moments;
        let error = (squares / (sum * sum) - 1.0 / draws).max(0.0).sqrt();
        (sum > 0.0 && self.bounds.lower != LN_ZERO)
            .then(|| Estimate { ln: self.sampler.cap.upper + (sum / draws).ln(), error })
    }

    /// Why to give up, if it is time to.
    pub fn give_up(&self) -> Option<Error> {
        let fault = Diagnostic::new("sampling has not drawn a single model, so it can give no lower bound");
        let is_time = self.seconds > tuning::SECONDS_WITHOUT_A_MODEL && self.batch.models == 0.0;
        is_time.then(|| fault.hint("the hashing oracle finds models that are rare").limit())
    }

    /// What making the next proposal will take, if that is due.
    pub fn widening_seconds(&self) -> f64 {
        let due = self.settings.stages.first().filter(|&&(_, due)| self.seconds >= due);
        let (constraints, [each, ordered, row]) = (self.constraints.len(), tuning::PROPOSAL_SECONDS);
        let pairs = constraints.min(tuning::ORDERED_CONSTRAINTS)
            * self.instance.variables.min(tuning::ORDERED_VARIABLES);
        let choice = each * constraints as f64 + ordered * pairs as f64;
        due.map_or(0.0, |&(width, _)| choice + row * (width.min(self.instance.variables) as f64).exp2())
    }

    /// Moves to the next proposal if it is due and fits, and if its lower cap makes up for its slower draws.
    fn widen(&mut self, control: &Control) -> Result<()> {
        if self.widening_seconds() > 0.0
            && let Some(&(width, _)) = self.settings.stages.split_off_first()
            && afford(&self.instance, width, control).is_ok()
        {
            let wider = Sampler::new(&self.instance, &self.constraints, width, control)?;
            let effort = |sampler: &Sampler| sampler.cap.upper + sampler.seconds.ln();
            if wider.is_exact() || effort(&wider) < effort(&self.sampler) - tuning::LN_LEAST_GAIN {
                (self.sampler, self.batch, self.points) = (wider, Batch::default(), Vec::new());
            }
        }
        Ok(())
    }

    fn draw(&mut self, space: &Space, control: &Control) -> Result<()> {
        let block_seconds = self.sampler.seconds * LANES as f64;
        let task_seconds = (self.seconds / 64.0).clamp(SAMPLING_TASK_SECONDS / 32.0, SAMPLING_TASK_SECONDS);
        let blocks = (task_seconds / block_seconds).ceil();
        let tasks = ((2.0 * tuning::SAMPLING_TASKS as f64 * task_seconds / (blocks * block_seconds)) as u64)
            .clamp(2, tuning::SAMPLING_TASKS);
        let keeps = space.is_mapped() && self.points.len() < tuning::MAPPED_DRAWS;
        let run = |task| {
            self.sampler.run(&self.instance, blocks as usize, keeps, [self.settings.seed, task], control)
        };
        for batch in (self.tasks..self.tasks + tasks).into_par_iter().map(run).collect::<Result<Vec<_>>>()? {
            self.batch.add(batch.moments, batch.models, batch.considered);
            for counts in batch.kept {
                let cardinalities: Vec<u64> = space.axes.iter().map(|axis| counts[axis.factor]).collect();
                self.points.push(Point { ln_models: -space.ln_weight(&cardinalities), cardinalities });
            }
        }
        self.tasks += tasks;
        self.seconds += tasks as f64 * blocks * block_seconds;
        Ok(())
    }

    /// The cap times bounds on a mean. These allow for the rounding of each variable's chance, of each
    /// constraint's part in a weight, and of each addition to the sums.
    fn scaled(&self, moments: Moments) -> Interval {
        let additions = LANES as f64 + moments.draws / LANES as f64;
        let steps = (2 * self.instance.variables + self.constraints.len() + 8) as f64;
        let rounding = f64::EPSILON * (steps + 4.0 * additions * moments.sum / moments.draws);
        let [lower, upper] = moments.mean(self.settings.delta);
        let [lower, upper] = [lower - rounding, upper + rounding].map(|end| end.clamp(0.0, 1.0).ln());
        Interval { lower, upper }.times(self.sampler.cap)
    }
}

fn afford(instance: &Instance, width: usize, control: &Control) -> Result<()> {
    // Beyond width 0, a variable has a byte for each lane and a separator for each order.
    let per_variable = if width == 0 { 1.0 } else { 6.0 };
    let items = (instance.clauses.len() + instance.functions().len()) as f64
        + per_variable * instance.variables as f64;
    let bytes = tuning::SAMPLED_ITEM_BYTES * items + tuning::PROPOSAL_ROW_BYTES * (width as f64).exp2();
    control.afford(bytes, "the tables for sampling")
}

impl Oracle for Sampling {
    fn weigh_all(&mut self, space: &Space, control: &Control) -> Result<Option<(Interval, bool)>> {
        self.widen(control)?;
        if self.sampler.cap != Interval::ZERO {
            self.draw(space, control)?;
        }
        let is_exact = self.sampler.is_exact();
        self.bounds =
            if is_exact { self.sampler.cap } else { self.scaled(self.batch.moments).within(self.bounds) };
        Ok(Some((self.bounds, is_exact)))
    }

    fn weigh(&mut self, region: &mut Region, space: &Space, _: &Control) -> Result<()> {
        region.points = self.points.iter().filter(|point| point.is_in(&region.ranges)).cloned().collect();
        let (draws, hits) = (self.batch.considered.max(1.0), region.points.len() as f64);
        let cap = region.models.times(space.weights(&region.ranges)).upper.min(self.bounds.upper);
        region.weight = self.scaled(Moments { draws, sum: hits, squares: hits }).within(Interval::up_to(cap));
        Ok(())
    }
}
