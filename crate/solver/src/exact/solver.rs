//! Counting by grounding, as a candidate of the planner.

use itertools::Itertools;

use super::draw::sample;
use super::estimate::Trials;
use super::questions::{Question, count, distribution, probabilities};
use crate::candidate::{Attempt, Estimate, Failure, Goal, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::ground::{self, Grounding};
use crate::number::{BigBall, Value};
use crate::options::Engine;

pub fn solver<'a>(task: Task<'a>) -> Option<Box<dyn Solver + 'a>> {
    Some(Box::new(Grounded { task, trials: Trials::default() }))
}

/// Under a budget, a limit may well be that budget.
pub fn attempt<T>(outcome: Result<T>, control: &Control) -> Attempt<T> {
    match outcome {
        Err(error) if error.kind == ErrorKind::Limit && control.budget().is_finite() => {
            Err(Failure::OverBudget)
        }
        outcome => Ok(outcome?),
    }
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
        let count =
            |sizes: &Vec<usize>| match self.trials.compiled.as_ref().filter(|_| sizes == self.task.sizes) {
                Some(compiled) => Ok(Question::Count.answer(compiled, control)?.value),
                None => attempt(count(&self.ground(sizes, control)?.instance, control), control),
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
