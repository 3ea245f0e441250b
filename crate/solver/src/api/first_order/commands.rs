//! The commands that run a plan.

use itertools::Itertools;

use super::queries::{Queries, named};
use crate::api::answers;
use crate::candidate::{Goal, Solver, Task};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::logic::{Element, Predicate, Problem};
use crate::number::{Arithmetic, BigBall, BigBalls};
use crate::options::{Engine, Options};
use crate::plan::Plan;
use crate::report::{Count, Distribution, Probabilities, Sample, Term};
use crate::syntax::keys;
use crate::tuning::SLOW_TERM;

#[derive(Clone, Copy)]
pub struct FirstOrder<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub control: &'a Control<'a>,
}

fn impossible() -> Error {
    let help = "the formulas and the evidence contradict each other, or their weights cancel";
    let message = "the evidence is impossible: the count is 0, so nothing has a probability";
    Diagnostic::new(message).hint(help).into()
}

impl<'a> FirstOrder<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, control: &'a Control<'a>) -> Self {
        Self { problem, options, control }
    }

    pub(super) fn plan<'b>(&'b self, sizes: &'b [usize], goal: Goal<'b>) -> Result<Plan<'b>> {
        Plan::new(Task { problem: self.problem, sizes, goal }, self.options.engine, self.control)
    }

    pub fn count(&self) -> Result<Count> {
        let runs = [self.problem.sizes(self.options.n)?];
        let (values, plan) =
            self.plan(&runs[0], Goal::Count)?.run(|solver, control| solver.count(&runs, control))?;
        answers::count(&values[0], plan.engine, plan.reason, self.control)
    }

    /// One lifted plan serves a long stretch of terms, and a few of them at a time share each sum.
    pub fn sequence(&self, emit: &mut dyn FnMut(Term)) -> Result<()> {
        let Some(sort) = self.problem.sorts.first() else {
            return Err(Error::input("there is no domain whose size could vary"));
        };
        let mut next = self.options.from.unwrap_or(sort.least);
        let last = self.options.to.ok_or_else(|| Error::input("a sequence needs its last n"))?;
        if last < next {
            return Err(Error::input(format!("the sequence would start at {next}, after its end at {last}")));
        }
        let sizes = |n| self.problem.sizes(Some(n));
        sizes(next).and(sizes(last))?;
        while next <= last {
            let end = if next <= 1 { next } else { last.min((2 * next).max(128)) };
            let (largest, mut is_slow) = (sizes(end)?, false);
            let mut shared = self.plan(&largest, Goal::Count)?;
            while next <= end {
                let is_shared = next == end || shared.summary().is_ok_and(|s| s.engine == Engine::Lifted);
                let more = if is_shared && !is_slow { (next / 4).clamp(2, 64) } else { 0 };
                let runs: Vec<_> = (next..=end.min(next + more)).map(sizes).try_collect()?;
                let started = self.control.elapsed();
                let count = |solver: &mut dyn Solver, control: &Control| solver.count(&runs, control);
                let alone = || self.plan(&runs[0], Goal::Count);
                let (values, plan) = if is_shared { shared.run(count)? } else { alone()?.run(count)? };
                for value in values {
                    let (count, decimal) = (value.print(self.control)?, value.decimal());
                    emit(Term { n: next, count, decimal, engine: plan.engine });
                    next += 1;
                }
                is_slow = self.control.elapsed() - started > SLOW_TERM * runs.len() as f64;
            }
        }
        Ok(())
    }

    pub fn query(&self) -> Result<Probabilities> {
        let sizes = self.problem.sizes(self.options.n)?;
        if self.problem.queries.is_empty() && self.problem.queried.is_empty() {
            let help = "name an atom or a predicate with `-q`, or add a `query` line";
            return Err(Diagnostic::new("there is no query").hint(help).into());
        }
        let Queries { distinct, asked } = Queries::of(self.problem, &sizes, self.control)?;
        let mut plan = self.plan(&sizes, Goal::Probabilities(&distinct))?;
        let (found, plan) = plan.run(|solver, control| solver.probabilities(control))?;
        let print = |ball: BigBall| self.control.check().map(|()| (ball.sure_decimal(), ball.to_f64()));
        let printed: Vec<_> = found.ok_or_else(impossible)?.into_iter().map(print).try_collect()?;
        let values = asked.values().map(|&index| printed[index].clone());
        let all = keys::shortened(asked.keys()).into_iter().zip(values);
        answers::probabilities(all, plan.engine, plan.reason, self.control)
    }

    pub fn distribution(&self) -> Result<Distribution> {
        let sizes = self.problem.sizes(self.options.n)?;
        let name =
            self.options.predicate.clone().ok_or_else(|| Error::input("a distribution needs a predicate"))?;
        let predicate = self.problem.predicates.iter().position(|predicate| predicate.name == name);
        let predicate = predicate.ok_or_else(|| Error::input(format!("there is no predicate `{name}`")))?;
        let mut plan = self.plan(&sizes, Goal::Distribution(predicate))?;
        let (weights, _) = plan.run(|solver, control| solver.distribution(control))?;
        let a = BigBalls::FINE;
        let polled = || weights.iter().map(|weight| self.control.check().map(|()| weight));
        let total = polled().fold_ok(BigBall::ZERO, |sum, weight| a.add(&sum, weight))?;
        let inverse = a.invert(&total).ok_or_else(impossible)?;
        let probabilities = polled().map_ok(|weight| a.mul(weight, &inverse).to_f64()).try_collect()?;
        Ok(Distribution { predicate: name, probabilities, warnings: Vec::new() })
    }

    pub fn sample(&self) -> Result<Sample> {
        let (problem, control, sizes) = (self.problem, self.control, self.problem.sizes(self.options.n)?);
        let negative = problem.predicates.iter().find(|p| p.w.is_negative() || p.w_bar.is_negative());
        if let Some(Predicate { name, .. }) = negative {
            let message =
                format!("`{name}` has a negative weight, so models have no probabilities to be drawn by");
            return Err(Diagnostic::new(message).hint("`count` takes negative weights").into());
        }
        let total: f64 = sizes.iter().map(|&size| size as f64).sum();
        control.afford(64.0 * total, "the names of the elements")?;
        let draw = |solver: &mut dyn Solver, control: &Control| solver.sample(self.options.seed, control);
        let (atoms, plan) = self.plan(&sizes, Goal::Sample)?.run(draw)?;
        let mut atoms = atoms.ok_or_else(|| Error::input("there is no model to draw: the count is 0"))?;
        control.afford(250.0 * atoms.len() as f64, "the atoms of the model")?;
        atoms.sort_unstable();
        let atoms =
            atoms.into_iter().map(|(id, indices)| control.check().map(|()| named(problem, id, &indices)));
        let elements =
            (0..).zip(sizes).flat_map(|(sort, size)| (0..size).map(move |index| Element { sort, index }));
        let elements = elements.map(|element| control.check().map(|()| problem.element_name(element)));
        Ok(answers::sample(elements.try_collect()?, atoms.try_collect()?, plan.engine, control))
    }
}
