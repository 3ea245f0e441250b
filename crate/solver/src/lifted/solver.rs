//! Lifted counting as a candidate of the planner. A probability is the ratio of two counts.

use itertools::Itertools;
use rayon::prelude::*;

use super::engine::Lifted;
use crate::candidate::{Attempt, Axis, Estimate, Goal, Solver, Task};
use crate::control::Control;
use crate::logic::Sentence;
use crate::number::{BigBall, BigBalls, Value};
use crate::options::Engine;
use crate::tuning::PLANNED_QUERIES;

/// The sure bits of each count in a ratio, and of each bar of a histogram.
const RATIO_BITS: u32 = 42;
const HISTOGRAM_BITS: u32 = 37;

pub fn counter<'a>(task: Task<'a>, control: &Control<'a>) -> Option<Box<dyn Solver + 'a>> {
    let queries = match task.goal {
        Goal::Sample | Goal::Models(_) => return None,
        Goal::Probabilities(queries) => queries,
        _ => &[],
    };
    Some(Box::new(LiftedSolver { task, queries, control: *control, compiled: Vec::new() }))
}

struct LiftedSolver<'a> {
    task: Task<'a>,
    queries: &'a [Sentence],
    control: Control<'a>,
    /// The problem, and then the problem together with each of the first few queries.
    compiled: Vec<Lifted<'a>>,
}

impl<'a> LiftedSolver<'a> {
    fn compile(&self, index: usize) -> Attempt<Lifted<'a>> {
        let Task { problem, sizes, goal } = self.task;
        let query = index.checked_sub(1).map(|i| &self.queries[i]);
        let given = query.map(|query| problem.given(query.formula.clone(), query.span));
        let axes = match goal {
            Goal::Row(ks @ [_, ..]) => return Lifted::row(problem, sizes, ks, &self.control),
            Goal::Distribution(predicate) => &[Axis::Predicate(predicate)],
            Goal::Histogram(axes) => axes,
            _ => &[],
        };
        let is_exact = matches!(goal, Goal::Count);
        Lifted::new(given.as_ref().unwrap_or(problem), sizes, axes, is_exact, &self.control)
    }
}

impl Solver for LiftedSolver<'_> {
    fn engine(&self) -> Engine {
        Engine::Lifted
    }

    fn description(&self) -> String {
        self.compiled[self.compiled.len().min(2) - 1].description()
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        let (all, planned) = (1 + self.queries.len(), 1 + self.queries.len().min(PLANNED_QUERIES));
        while self.compiled.len() < planned {
            self.compiled.push(self.compile(self.compiled.len())?);
        }
        let estimates: Vec<_> = self.compiled.par_iter_mut().map(|lifted| lifted.estimate(control)).collect();
        let Estimate { seconds, least } = estimates.into_iter().sum::<Attempt<_>>()?;
        let others = (seconds + self.seconds_spent()) * (all - planned) as f64 / planned as f64;
        Ok(Estimate { seconds: seconds + others, least: least + others })
    }

    fn seconds_spent(&self) -> f64 {
        self.compiled.iter().map(Lifted::seconds_spent).sum()
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        let shared = &mut self.compiled[0];
        if shared.serves(runs) {
            return shared.count(runs, control);
        }
        let alone = |run: &[Vec<usize>]| match shared.serves(run) {
            true => shared.count(run, control),
            false => Lifted::new(self.task.problem, &run[0], &[], true, control)?.count(run, control),
        };
        runs.chunks(1).map(alone).flatten_ok().collect()
    }

    fn row(&mut self, control: &Control) -> Attempt<Vec<Value>> {
        let columns = if let Goal::Row(ks) = self.task.goal { ks.len() } else { 1 };
        let values = self.compiled[0].count(&[self.task.sizes.to_vec()], control)?;
        Ok(values.into_iter().cycle().take(columns).collect())
    }

    fn probabilities(&mut self, control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        let runs = [self.task.sizes.to_vec()];
        let weigh = |lifted: &mut Lifted| {
            lifted.approximate(&runs, RATIO_BITS, control).map(|mut all| all.swap_remove(0))
        };
        let mut weights: Vec<_> = self.compiled.par_iter_mut().map(weigh).collect::<Attempt<_>>()?;
        let unplanned = (weights.len()..=self.queries.len()).into_par_iter();
        weights.extend(unplanned.map(|index| weigh(&mut self.compile(index)?)).collect::<Attempt<Vec<_>>>()?);
        let ratios = weights[1..].iter().map(|weight| BigBalls::FINE.divide(weight, &weights[0]));
        Ok(ratios.collect::<Option<_>>().filter(|_| !weights[0].is_zero()))
    }

    fn distribution(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        self.compiled[0].distribution(self.task.sizes, control)
    }

    fn histogram(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        self.compiled[0].approximate(&[self.task.sizes.to_vec()], HISTOGRAM_BITS, control)
    }
}
