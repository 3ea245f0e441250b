//! The commands on a first-order problem, whichever language it was written in.

mod explain;
mod probabilities;

use itertools::Itertools;

use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::logic::{Element, PredicateId, Problem};
use crate::number::Value;
use crate::options::{Engine, Options};
use crate::plan::{self, Choice, Task};
use crate::report::{Count, GroundAtom, Sample, Term};
use crate::{exact, ground, lifted};

/// Seconds above which the terms of a sequence come one at a time.
const SLOW: f64 = 0.3;

pub struct FirstOrder<'a> {
    problem: &'a Problem,
    options: &'a Options,
    control: &'a Control<'a>,
}

impl<'a> FirstOrder<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, control: &'a Control<'a>) -> Self {
        Self { problem, options, control }
    }

    pub fn count(&self) -> Result<Count> {
        let (value, choice) = self.count_at(&self.problem.sizes(self.options.n)?)?;
        let (count, decimal) = (value.print(self.control)?, value.decimal());
        Ok(Count {
            count,
            decimal,
            engine: choice.engine(),
            reason: choice.reason,
            seconds: self.control.elapsed(),
            warnings: Vec::new(),
        })
    }

    fn count_at(&self, sizes: &[usize]) -> Result<(Value, Choice)> {
        let mut choice = plan::choose(self.problem, sizes, Task::count(self.options.engine), self.control)?;
        if let Some(lifted) = &mut choice.lifted {
            match plan::refusal(lifted.count(&[sizes.to_vec()], self.control))? {
                Ok(mut values) => return Ok((values.swap_remove(0), choice)),
                Err(error) => {
                    choice = plan::fall_back(self.problem, sizes, self.options.engine, error, self.control)?
                }
            }
        }
        let value =
            exact::count(&ground::ground(self.problem, sizes, &[], self.control)?.instance, self.control)?;
        Ok((value, choice))
    }

    /// One compilation serves a long stretch of terms, and a few of them at a time share each sum.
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
        let mut emit = |n, value: &Value, engine| {
            value.print(self.control).map(|count| emit(Term { n, count, decimal: value.decimal(), engine }))
        };
        while next <= last {
            let end = if next <= 1 { next } else { last.min((2 * next).max(128)) };
            let shared = (end > next).then(|| {
                plan::refusal(plan::choose(
                    self.problem,
                    &sizes(end)?,
                    Task::count(self.options.engine),
                    self.control,
                ))
            });
            let mut shared = shared.transpose()?.and_then(|choice| choice.ok()?.lifted);
            let mut is_slow = false;
            while next <= end {
                let Some(lifted) = &mut shared else {
                    let (value, choice) = self.count_at(&sizes(next)?)?;
                    emit(next, &value, choice.engine())?;
                    next += 1;
                    continue;
                };
                let (chunk, started) = (
                    next..=end.min(next + if is_slow { 0 } else { (next / 4).clamp(2, 64) }),
                    self.control.elapsed(),
                );
                let runs: Vec<_> = chunk.clone().map(sizes).try_collect()?;
                chunk
                    .zip(lifted.count(&runs, self.control)?)
                    .try_for_each(|(n, value)| emit(n, &value, Engine::Lifted))?;
                next += runs.len();
                is_slow = self.control.elapsed() - started > SLOW * runs.len() as f64;
            }
        }
        Ok(())
    }

    pub fn sample(&self) -> Result<Sample> {
        let (problem, sizes, seed) = (self.problem, self.problem.sizes(self.options.n)?, self.options.seed);
        if let Some(predicate) =
            problem.predicates.iter().find(|p| p.w.is_negative() || p.w_bar.is_negative())
        {
            let message = format!(
                "`{}` has a negative weight, so models have no probabilities to be drawn by",
                predicate.name
            );
            return Err(Diagnostic::new(message).hint("`count` takes negative weights").into());
        }
        self.control.afford(64.0 * sizes.iter().sum::<usize>() as f64, "the names of the elements")?;
        let ground = || Ok((exact::sample(problem, &sizes, seed, self.control)?, Engine::Ground));
        let lifted =
            || lifted::sample(problem, &sizes, seed, self.control).map(|atoms| (atoms, Engine::Lifted));
        let (atoms, engine) = match self.options.engine {
            Engine::Ground => ground(),
            Engine::Lifted => plan::refusal(lifted())?.map_err(plan::not_liftable),
            Engine::Auto => match plan::choose(
                problem,
                &sizes,
                Task { is_approximate: true, ..Task::count(Engine::Auto) },
                self.control,
            )?
            .lifted
            {
                Some(_) => plan::refusal(lifted())?.or_else(|_| ground()),
                None => ground(),
            },
        }?;
        let atoms = atoms.ok_or_else(|| Error::input("there is no model to draw: the count is 0"))?;
        let elements = sizes
            .iter()
            .enumerate()
            .flat_map(|(sort, &size)| (0..size).map(move |index| Element { sort, index }));
        Ok(Sample {
            elements: elements.map(|element| problem.element_name(element)).collect(),
            atoms: atoms
                .into_iter()
                .sorted()
                .map(|(predicate, arguments)| self.atom(predicate, &arguments))
                .collect(),
            engine,
            seconds: self.control.elapsed(),
            warnings: Vec::new(),
        })
    }

    fn atom(&self, predicate: PredicateId, arguments: &[usize]) -> GroundAtom {
        let predicate = &self.problem.predicates[predicate];
        let name = |(&sort, &index)| self.problem.element_name(Element { sort, index });
        GroundAtom {
            predicate: predicate.name.clone(),
            arguments: predicate.sorts.iter().zip(arguments).map(name).collect(),
        }
    }
}
