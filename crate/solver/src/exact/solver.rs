//! Counting by grounding, as a candidate of the planner.

use indexmap::IndexSet;
use itertools::Itertools;

use super::draw::sample;
use super::estimate::Trials;
use super::questions::{Question, count, distribution, probabilities, sums_of_bars};
use crate::candidate::{Attempt, Estimate, Failure, Goal, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::ground::{self, Factor, Grounding};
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

    /// The cardinalities that depend on k pick bars from one histogram of their predicates.
    fn row(&mut self, control: &Control) -> Attempt<Vec<Value>> {
        let Task { problem, sizes, goal: Goal::Row(ks) } = self.task else {
            unreachable!("it is asked for its goal")
        };
        let Grounding { mut instance, atoms, .. } = self.ground(sizes, control)?;
        let open = problem.cardinalities.iter().filter(|constraint| constraint.per_k != 0).collect_vec();
        let counted: IndexSet<_> =
            open.iter().flat_map(|constraint| &constraint.terms).map(|term| term.1).collect();
        for (mark, &predicate) in counted.iter().enumerate() {
            let factor = instance.factor(Factor::marker(mark));
            atoms[predicate].iter().for_each(|&atom| instance.function([atom], factor));
        }
        let belongs = |bar: &[u64], index: usize| {
            let term = |(times, id): &(i64, _)| {
                i128::from(*times) * i128::from(bar[counted.get_index_of(id).expect("listed")])
            };
            open.iter()
                .all(|constraint| constraint.holds(constraint.terms.iter().map(term).sum(), sizes, ks[index]))
        };
        let most = counted.iter().map(|&predicate| atoms[predicate].len() as u64).collect_vec();
        attempt(sums_of_bars(&instance, &most, ks.len(), &belongs, control), control)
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
