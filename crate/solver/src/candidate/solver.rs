//! What the planner asks of a method for a whole problem.

use num_bigint::BigUint;

use super::failure::{Attempt, Failure};
use super::race::Estimate;
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Formula, PredicateId, Problem, Sentence};
use crate::number::{BigBall, Value};
use crate::options::Engine;

/// A predicate, and the index of each argument in its sort.
pub type TrueAtom = (PredicateId, Vec<usize>);

/// Something whose true groundings a histogram counts.
#[derive(Clone, Copy, Debug)]
pub enum Axis {
    Predicate(PredicateId),
    /// An index into [`Problem::soft`].
    Soft(usize),
}

/// What is wanted of a problem. Each has the method of [`Solver`] with its name.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Count,
    /// The count at each of these k, which ascend, for a problem that has k in its cardinalities.
    Row(&'a [usize]),
    Probabilities(&'a [Sentence]),
    Distribution(PredicateId),
    Histogram(&'a [Axis]),
    Sample,
    /// The first so many.
    Models(usize),
}

/// A model, which stands for its class if models count up to isomorphism.
pub struct Listed {
    /// Those of the predicates that are not hidden.
    pub atoms: Vec<TrueAtom>,
    /// The labelled models in its class.
    pub size: BigUint,
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    /// The size of each sort.
    pub sizes: &'a [usize],
    pub goal: Goal<'a>,
}

impl<'a> Task<'a> {
    pub fn queries(&self) -> Vec<&'a Formula> {
        let Goal::Probabilities(queries) = self.goal else { return Vec::new() };
        queries.iter().map(|query| &query.formula).collect()
    }
}

pub type Candidate<'a> = Box<dyn Solver + 'a>;

/// Sets a method to work on a task, unless it does not take on that goal.
pub type Method = for<'a> fn(Task<'a>, &Control<'a>) -> Option<Candidate<'a>>;

/// A method at work on one task. It need only implement the goals that it takes on.
pub trait Solver {
    fn engine(&self) -> Engine;

    /// What it does, as a sentence without its full stop.
    fn description(&self) -> String;

    /// Works within the budget of `control` to find out what it would cost, and keeps what it can of that.
    fn estimate(&mut self, control: &Control) -> Attempt<Estimate>;

    /// The seconds of that work which the run would otherwise have had to do.
    fn seconds_spent(&self) -> f64 {
        0.0
    }

    /// The count at each of the `runs`: sizes in ascending order, up to those of the task.
    fn count(&mut self, _runs: &[Vec<usize>], _control: &Control) -> Attempt<Vec<Value>> {
        unsupported()
    }

    /// The count at each k.
    fn row(&mut self, _control: &Control) -> Attempt<Vec<Value>> {
        unsupported()
    }

    /// That of each query; nothing if the count is 0.
    fn probabilities(&mut self, _control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        unsupported()
    }

    /// At index k, the weight of the models with k true atoms. One far below the greatest may be given as 0.
    fn distribution(&mut self, _control: &Control) -> Attempt<Vec<BigBall>> {
        unsupported()
    }

    /// The weight at each vector of cardinalities, the first varying fastest, to about 11 digits.
    fn histogram(&mut self, _control: &Control) -> Attempt<Vec<BigBall>> {
        unsupported()
    }

    /// The true atoms of a model drawn in proportion to its weight; nothing if the count is 0.
    fn sample(&mut self, _seed: u64, _control: &Control) -> Attempt<Option<Vec<TrueAtom>>> {
        unsupported()
    }

    /// Hands over each model once, whatever its weight, for as long as `emit` says to go on.
    fn models(&mut self, _emit: &mut dyn FnMut(Listed) -> Result<bool>, _control: &Control) -> Attempt<()> {
        unsupported()
    }
}

fn unsupported<T>() -> Attempt<T> {
    Err(Failure::obstacle(None, "the method does not answer this question"))
}
