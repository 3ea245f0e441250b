//! Counting by grounding, as a candidate of the planner.

use itertools::Itertools;

use super::draw::sample;
use super::estimate::Trials;
use super::questions::{Question, count, distribution, probabilities};
use crate::candidate::{Attempt, Estimate, Failure, Goal, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::ground::{self, Grounding};
use crate::number::{BigBall, Value};
use crate::options::Engine;

pub fn solver<'a>(task: Task<'a>) -> Option<Box<dyn Solver + 'a>> {
    Some(Box::new(Grounded { task, trials: Trials::default() }))
}

/// Under a budget, a limit may well be that budget.
pub fn attempt<T>(outcome: Result<T>, control: &Control) -> Attempt<T> {
    let answer = if control.budget().is_finite() { unless_too_hard(outcome)? } else { Some(outcome?) };
    answer.ok_or(Failure::OverBudget)
}

struct Grounded<'a> {
    task: Task<'a>,
    trials: Trials,
}

impl Grounded<'_> {
    fn ground(&self, sizes: &[usize], control: &Control) -> Result<Grounding> {
        ground::ground(self.task.problem, sizes, &self.task.queries(), control)
    }
}

impl Solver for Grounded<'_> {
    fn engine(&self) -> Engine {
        Engine::Ground
    }

    fn description(&self) -> String {
        "Every ground atom is written out".into()
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        self.trials.estimate(self.task, control)
    }

    fn seconds_spent(&self) -> f64 {
        self.trials.seconds_spent
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        let count = |sizes: &Vec<usize>| match &self.trials.compiled {
            Some(kept) if sizes == self.task.sizes => Ok(Question::Count.answer(kept, control)?.value),
            _ => attempt(count(&self.ground(sizes, control)?.instance, control), control),
        };
        runs.iter().map(count).try_collect()
    }

    fn probabilities(&mut self, control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        let Grounding { instance, queries, .. } = self.ground(self.task.sizes, control)?;
        attempt(probabilities(&instance, &queries, control), control)
    }

    fn distribution(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        let Goal::Distribution(predicate) = self.task.goal else { unreachable!("it is asked for its goal") };
        let grounding = self.ground(self.task.sizes, control)?;
        attempt(distribution(&grounding.instance, grounding.atoms_of(predicate), control), control)
    }

    fn sample(&mut self, seed: u64, control: &Control) -> Attempt<Option<Vec<TrueAtom>>> {
        attempt(sample(self.task.problem, self.task.sizes, seed, control), control)
    }
}
