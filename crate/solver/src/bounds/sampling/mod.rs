//! The sampling oracle. It bounds the weight of all regions at once, as the cap of a [`proposal`] times
//! the mean of draws from [0, 1].
//!
//! The first proposal costs nothing to make. Wider ones follow, each once as much time has gone into
//! drawing as it will take to make. Time is counted as planned work, never read from a clock, so a seed
//! gives the same stream on any machine and any number of threads.

mod confidence;
mod constraints;
mod lanes;
mod proposal;

use confidence::Moments;
use constraints::Constraint;
use lanes::{Harvest, LANES, Program};
use proposal::Proposal;
use rayon::prelude::*;

use super::interval::Interval;
use super::oracle::{Oracle, Region};
use super::space::{Point, Space};
use crate::control::Control;
use crate::error::Result;
use crate::ground::Instance;

/// The width of each proposal, and the seconds of drawing after which it is made.
pub const STAGES: [(usize, f64); 4] = [(0, 0.0), (10, 0.01), (14, 0.1), (18, 1.0)];
/// The tasks of one round, and the most seconds for each.
const TASKS: u64 = 16;
const TASK_SECONDS: f64 = 0.003;
/// The most draws that are kept for the map.
const SURVEY: usize = 2048;

pub struct Sampling {
    instance: Instance,
    constraints: Vec<Constraint>,
    /// The stages that are still to come, and the chance that each may miss.
    stages: &'static [(usize, f64)],
    delta: f64,
    program: Program,
    /// Of the present program.
    harvest: Harvest,
    survey: Vec<Point>,
    bounds: Interval,
    seed: u64,
    tasks: u64,
    /// The work so far.
    pub seconds: f64,
}

impl Sampling {
    pub fn new(
        instance: &Instance,
        stages: &'static [(usize, f64)],
        delta: f64,
        seed: u64,
        control: &Control,
    ) -> Result<Self> {
        let constraints = Constraint::all_of(instance);
        let program = program(instance, &constraints, stages[0].0, control)?;
        Ok(Self {
            instance: instance.clone(),
            constraints,
            stages: &stages[1..],
            delta: delta / stages.len() as f64,
            program,
            harvest: Harvest::default(),
            survey: Vec::new(),
            bounds: Interval::ANYTHING,
            seed,
            tasks: 0,
            seconds: 0.0,
        })
    }

    pub fn is_exact(&self) -> bool {
        self.program.is_exact()
    }

    /// Whether the best proposal draws less than one model in a millisecond.
    pub fn models_are_rare(&self) -> bool {
        self.stages.is_empty() && self.harvest.models < self.drawing_seconds() * 1e3 - 100.0
    }

    pub fn has_seen_a_model(&self) -> bool {
        self.harvest.models > 0.0
    }

    fn drawing_seconds(&self) -> f64 {
        self.harvest.moments.draws * self.program.cost(&self.instance) * 1e-9
    }

    /// Moves to the next proposal if it is due, and if its lower cap makes up for its slower draws.
    fn widen(&mut self, control: &Control) -> Result<()> {
        let Some((&(width, _), later)) = self.stages.split_first().filter(|(next, _)| self.seconds >= next.1)
        else {
            return Ok(());
        };
        self.stages = later;
        let wider = program(&self.instance, &self.constraints, width, control)?;
        let effort = |program: &Program| program.ln_cap + program.cost(&self.instance).ln();
        if wider.is_exact() || effort(&wider) < effort(&self.program) - 0.2 {
            (self.program, self.harvest) = (wider, Harvest::default());
            self.survey.clear();
        }
        Ok(())
    }

    fn draw(&mut self, space: &Space, control: &Control) -> Result<()> {
        let block_seconds = self.program.cost(&self.instance) * LANES as f64 * 1e-9;
        let task_seconds = (self.seconds / 64.0).clamp(TASK_SECONDS / 32.0, TASK_SECONDS);
        let blocks = (task_seconds / block_seconds).ceil();
        let tasks = ((2.0 * TASKS as f64 * task_seconds / (blocks * block_seconds)) as u64).clamp(2, TASKS);
        let is_surveying = space.is_mapped() && self.survey.len() < SURVEY;
        let run = |task: u64| {
            control.report("sampling", None)?;
            Ok(self.program.run(&self.instance, blocks as usize, is_surveying, [self.seed, task]))
        };
        for harvest in
            (self.tasks..self.tasks + tasks).into_par_iter().map(run).collect::<Result<Vec<_>>>()?
        {
            self.harvest.moments.add(harvest.moments);
            self.harvest.models += harvest.models;
            self.harvest.surveyed += harvest.surveyed;
            for counts in harvest.kept {
                let cardinalities: Vec<u64> = space.axes.iter().map(|axis| counts[axis.factor]).collect();
                self.survey.push(Point { ln_models: -space.ln_weight(&cardinalities), cardinalities });
            }
        }
        self.tasks += tasks;
        self.seconds += tasks as f64 * blocks * block_seconds;
        Ok(())
    }

    /// The cap times bounds on a mean, which allow for each chance of the proposal being rounded.
    fn scaled(&self, moments: Moments) -> Interval {
        let ([lower, upper], rounding) =
            (moments.mean(self.delta), self.instance.variables as f64 * f64::EPSILON);
        let mean =
            Interval { lower: (lower - rounding).max(0.0).ln(), upper: (upper + rounding).min(1.0).ln() };
        mean.times(Interval::point(self.program.ln_cap))
    }
}

fn program(
    instance: &Instance,
    constraints: &[Constraint],
    width: usize,
    control: &Control,
) -> Result<Program> {
    let proposal = Proposal::new(constraints, &super::hashing::support(instance), width, control)?;
    Ok(Program::new(proposal, constraints, instance.variables))
}

impl Oracle for Sampling {
    fn weigh_all(&mut self, space: &Space, control: &Control) -> Result<Option<Interval>> {
        self.widen(control)?;
        if self.program.ln_cap.is_finite() {
            self.draw(space, control)?;
        }
        self.bounds = match self.is_exact() {
            true => Interval::point(self.program.ln_cap),
            false => self.scaled(self.harvest.moments).within(self.bounds),
        };
        Ok(Some(self.bounds))
    }

    fn weigh(&mut self, region: &mut Region, space: &Space, _: &Control) -> Result<()> {
        region.points = self.survey.iter().filter(|point| point.is_in(&region.ranges)).cloned().collect();
        let (draws, hits) = (self.harvest.surveyed.max(1.0), region.points.len() as f64);
        let cap = region.models.times(space.weights(&region.ranges)).upper.min(self.bounds.upper);
        region.weight = self.scaled(Moments { draws, sum: hits, squares: hits }).within(Interval::up_to(cap));
        Ok(())
    }
}
