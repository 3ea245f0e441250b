//! Counting by grounding, labelled or up to isomorphism, as a candidate of the planner.

use indexmap::IndexSet;
use itertools::Itertools;
use num_rational::BigRational;

use super::burnside::{self, each_term};
use super::compiled::{Compiled, Settings};
use super::draw::sample;
use super::estimate::Trials;
use super::questions::{Answer, Question, for_histogram, marked, places, ratios};
use crate::candidate::{Attempt, Candidate, Estimate, Failure, Goal, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::ground::Grounding;
use crate::number::{BigBall, Value};
use crate::options::Engine;

pub fn solver<'a>(task: Task<'a>, _: &Control<'a>) -> Option<Candidate<'a>> {
    let applies = match task.goal {
        Goal::Models(_) => false,
        Goal::Sample | Goal::Histogram(_) => task.problem.renaming.is_labelled(),
        _ => true,
    };
    applies.then(|| Box::new(Grounded { task, trials: Trials::default() }) as _)
}

/// Under a budget, a limit may well be that budget.
pub fn attempt<T>(outcome: Result<T>, control: &Control) -> Attempt<T> {
    let answer = if control.budget().is_finite() { unless_too_hard(outcome)? } else { Some(outcome?) };
    answer.ok_or(Failure::OverBudget)
}

struct Grounded<'a> {
    task: Task<'a>,
    /// They are of the labelled count.
    trials: Trials,
}

type Compile<'a> = &'a (dyn Fn(Grounding, &Control) -> Result<Compiled> + Sync);

/// Every term of Burnside's sum. Real weights need them all at once, as terms may cancel.
fn terms(task: Task, compile: Compile, control: &Control) -> Result<Vec<Compiled>> {
    let (mut terms, mut bytes) = (Vec::new(), 0.0);
    each_term(task, control, compile, &mut |term| {
        control.afford(2.0 * bytes, "the circuits for all cycle types")?;
        bytes += term.bytes;
        terms.push(term);
        Ok(())
    })?;
    Ok(terms)
}

/// The answers to `question`, to all their digits.
fn values(task: Task, question: Question, compile: Compile, control: &Control) -> Result<Vec<Value>> {
    if !task.problem.is_rational() || task.problem.renaming.is_labelled() {
        return question.values(&terms(task, compile, control)?, control);
    }
    let mut sums = Vec::new();
    let solve = |grounding, control: &Control| question.values(&[compile(grounding, control)?], control);
    each_term(task, control, &solve, &mut |term| {
        sums.resize(term.len(), BigRational::default());
        for (sum, value) in sums.iter_mut().zip(term) {
            let Value::Exact(value) = value else { unreachable!("the weights are rational") };
            *sum += value;
        }
        control.check()
    })?;
    Ok(sums.into_iter().map(Value::Exact).collect())
}

impl Grounded<'_> {
    fn is_labelled(&self) -> bool {
        self.task.problem.renaming.is_labelled()
    }

    fn settings(&self) -> Settings {
        Settings { is_exact: self.task.problem.is_rational(), ..Settings::default() }
    }
}

impl Solver for Grounded<'_> {
    fn engine(&self) -> Engine {
        Engine::Ground
    }

    fn description(&self) -> String {
        match self.is_labelled() {
            true => "Every ground atom is written out",
            false => {
                "Burnside's lemma is applied with every ground atom written out, once for each cycle type"
            }
        }
        .into()
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        let labelled = self.trials.estimate(self.task, control)?;
        if self.is_labelled() {
            return Ok(labelled);
        }
        let again = Estimate::known(self.trials.seconds_spent);
        Ok(burnside::estimate(self.task, [labelled, again].into_iter().sum()))
    }

    fn seconds_spent(&self) -> f64 {
        if self.is_labelled() { self.trials.seconds_spent } else { 0.0 }
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        let settings = self.settings();
        let compile =
            |grounding: Grounding, control: &Control| Compiled::new(&grounding.instance, settings, control);
        let count = |sizes: &Vec<usize>| match &self.trials.compiled {
            Some(kept) if sizes == self.task.sizes && self.is_labelled() => {
                Ok(Question::Count.values(std::slice::from_ref(kept), control)?)
            }
            _ => attempt(values(Task { sizes, ..self.task }, Question::Count, &compile, control), control),
        };
        runs.iter().map(count).flatten_ok().collect()
    }

    /// The cardinalities that depend on k pick bars from one histogram of their predicates.
    fn row(&mut self, control: &Control) -> Attempt<Vec<Value>> {
        let Task { problem, sizes, goal: Goal::Row(ks) } = self.task else {
            unreachable!("it is asked for its goal")
        };
        let open = problem.cardinalities.iter().filter(|constraint| constraint.per_k != 0).collect_vec();
        let counted: IndexSet<_> =
            open.iter().flat_map(|constraint| &constraint.terms).map(|term| term.1).collect();
        let belongs = |bar: &[u64], index: usize| {
            let term = |(times, id): &(i64, _)| {
                i128::from(*times) * i128::from(bar[counted.get_index_of(id).expect("listed")])
            };
            open.iter()
                .all(|constraint| constraint.holds(constraint.terms.iter().map(term).sum(), sizes, ks[index]))
        };
        let most =
            counted.iter().map(|&id| problem.predicates[id].atoms(sizes).try_into().unwrap_or(u64::MAX));
        let (places, settings) = (places(&most.collect_vec())?, self.settings());
        let compile = |Grounding { instance, atoms, .. }, control: &Control| {
            for_histogram(
                &marked(instance, counted.iter().map(|&id| &atoms[id][..])),
                &places,
                settings,
                control,
            )
        };
        attempt(values(self.task, Question::Sums(&places, ks.len(), &belongs), &compile, control), control)
    }

    fn probabilities(&mut self, control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        let compile = |Grounding { instance, queries, .. }, control: &Control| {
            Compiled::probing(&instance, &queries, control)
        };
        let (terms, queries) = (terms(self.task, &compile, control), self.task.queries().len());
        attempt(terms.and_then(|terms| ratios(&terms, queries, control)), control)
    }

    fn distribution(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        let Task { problem, sizes, goal: Goal::Distribution(predicate) } = self.task else {
            unreachable!("it is asked for its goal")
        };
        let most = problem.predicates[predicate].atoms(sizes).try_into().unwrap_or(u64::MAX);
        let places = places(&[most])?;
        let compile = |Grounding { instance, atoms, .. }, control: &Control| {
            for_histogram(&marked(instance, [&atoms[predicate][..]]), &places, Settings::default(), control)
        };
        let bars = |terms: Vec<_>| Answer::new(&terms, Question::Distribution(&places)).roughly(control);
        attempt(terms(self.task, &compile, control).and_then(bars), control)
    }

    fn sample(&mut self, seed: u64, control: &Control) -> Attempt<Option<Vec<TrueAtom>>> {
        attempt(sample(self.task.problem, self.task.sizes, seed, control), control)
    }
}
