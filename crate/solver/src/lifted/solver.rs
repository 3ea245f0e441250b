//! Lifted counting as a candidate of the planner. A probability is the ratio of two counts.

use itertools::Itertools;
use rayon::prelude::*;

use crate::candidate::{Attempt, Axis, Estimate, Goal, Solver, Task};
use crate::control::Control;
use crate::logic::{Problem, Sentence};
use crate::number::{BigBall, BigBalls, Value};
use crate::options::Engine;
use crate::tuning::PLANNED_QUERIES;

/// The sure bits of each count in a ratio, and of each bar of a histogram.
const RATIO_BITS: u32 = 42;
const HISTOGRAM_BITS: u32 = 37;

/// What a problem is compiled for.
pub struct Request<'a> {
    pub problem: &'a Problem,
    pub sizes: &'a [usize],
    /// With these, there is a value for each vector of their cardinalities, the first varying fastest.
    pub axes: &'a [Axis],
    /// There is a value for each of them, or just one if no constraint has k.
    pub ks: &'a [usize],
    /// Whether a rational count is wanted exactly, and not only to its leading digits.
    pub is_exact: bool,
}

/// A problem that has been compiled. Its `runs` are sizes in ascending order; with axes there is one run.
pub trait Compilation: Send + Sync {
    /// Whether it can be counted at all these sizes in one go.
    fn serves(&self, runs: &[Vec<usize>]) -> bool;

    /// Works as far as the budget of `control` allows, going on from the last call.
    fn estimate(&mut self, control: &Control) -> Attempt<Estimate>;

    fn seconds_spent(&self) -> f64;

    /// How it counts, as a sentence without its full stop. There must have been an estimate.
    fn description(&self) -> String;

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>>;

    /// The same values in floating point, each exactly 0 or with at least `sure_bits` leading bits.
    fn approximate(
        &mut self,
        runs: &[Vec<usize>],
        sure_bits: u32,
        control: &Control,
    ) -> Attempt<Vec<BigBall>>;

    /// A histogram that is good enough to draw: bars far below the highest may have no sure digit.
    fn distribution(&mut self, sizes: &[usize], control: &Control) -> Attempt<Vec<BigBall>> {
        self.approximate(&[sizes.to_vec()], 0, control)
    }
}

type Compiled<'a> = Box<dyn Compilation + 'a>;
type Compiler<'a> = fn(Request, &Control<'a>) -> Attempt<Compiled<'a>>;

pub fn solver<'a>(
    task: Task<'a>,
    compiler: Compiler<'a>,
    control: &Control<'a>,
) -> Option<Box<dyn Solver + 'a>> {
    let queries = match task.goal {
        Goal::Sample | Goal::Models(_) => return None,
        Goal::Probabilities(queries) => queries,
        _ => &[],
    };
    Some(Box::new(LiftedSolver { task, queries, compiler, control: *control, compiled: Vec::new() }))
}

struct LiftedSolver<'a> {
    task: Task<'a>,
    queries: &'a [Sentence],
    compiler: Compiler<'a>,
    control: Control<'a>,
    /// The problem, and then the problem together with each of the first few queries.
    compiled: Vec<Compiled<'a>>,
}

impl<'a> LiftedSolver<'a> {
    fn compile(&self, index: usize) -> Attempt<Compiled<'a>> {
        let Task { problem, sizes, goal } = self.task;
        let query = index.checked_sub(1).map(|i| &self.queries[i]);
        let given = query.map(|query| problem.given(query.formula.clone(), query.span));
        let (axes, ks): (&[_], &[_]) = match goal {
            Goal::Row(ks @ [_, ..]) => (&[], ks),
            Goal::Distribution(predicate) => (&[Axis::Predicate(predicate)], &[0]),
            Goal::Histogram(axes) => (axes, &[0]),
            _ => (&[], &[0]),
        };
        let is_exact = matches!(goal, Goal::Count | Goal::Row(_));
        (self.compiler)(
            Request { problem: given.as_ref().unwrap_or(problem), sizes, axes, ks, is_exact },
            &self.control,
        )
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
        self.compiled.iter().map(|compiled| compiled.seconds_spent()).sum()
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        let shared = &mut self.compiled[0];
        if shared.serves(runs) {
            return shared.count(runs, control);
        }
        let alone = |run: &[Vec<usize>]| match shared.serves(run) {
            true => shared.count(run, control),
            false => {
                let request = Request {
                    problem: self.task.problem,
                    sizes: &run[0],
                    axes: &[],
                    ks: &[0],
                    is_exact: true,
                };
                (self.compiler)(request, &self.control)?.count(run, control)
            }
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
        let weigh = |lifted: &mut Compiled| {
            lifted.approximate(&runs, RATIO_BITS, control).map(|mut all| all.swap_remove(0))
        };
        let mut weights: Vec<_> = self.compiled.par_iter_mut().map(weigh).collect::<Attempt<_>>()?;
        let unplanned = (weights.len()..=self.queries.len()).into_par_iter();
        weights.extend(unplanned.map(|index| weigh(&mut self.compile(index)?)).collect::<Attempt<Vec<_>>>()?);
        Ok(BigBalls::FINE.shares(&weights))
    }

    fn distribution(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        self.compiled[0].distribution(self.task.sizes, control)
    }

    fn histogram(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        self.compiled[0].approximate(&[self.task.sizes.to_vec()], HISTOGRAM_BITS, control)
    }
}
