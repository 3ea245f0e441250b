//! Leaves out of a renaming the sorts that need no method for isomorphism.
//!
//! A sort is *idle* if no renaming of it changes any model. The sort that carries `LEQ` is *rigid*: every renaming
//! of it changes every model. So with m elements to move, it makes m! classes into one.

use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use self_cell::self_cell;

use super::failure::Attempt;
use super::race::Estimate;
use super::solver::{Candidate, Goal, Listed, Method, Solver, Task};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Predicate, Problem, Role, SortId};
use crate::number::{Arithmetic, BigBall, BigBalls, Denominator, Scalar, Value, factorial};
use crate::options::Engine;

/// A task, and its problem with fewer sorts to rename.
pub struct Reduction<'a> {
    task: Task<'a>,
    control: Control<'a>,
    pub problem: Problem,
    rigid: Option<SortId>,
}

impl<'a> Reduction<'a> {
    /// Nothing if every sort is needed. A list of models keeps the rigid sort, as it cannot be divided.
    pub fn of(task @ Task { problem, sizes, goal }: Task<'a>, control: &Control<'a>) -> Option<Rc<Self>> {
        let is_active = |sort: &SortId| {
            problem.renaming.moved(*sort, sizes).nth(1).is_some()
                && problem.predicates.iter().any(|symbol| !symbol.is_hidden && symbol.sorts.contains(sort))
        };
        let rigid = problem.ordered_sort().filter(|sort| is_active(sort) && !matches!(goal, Goal::Models(_)));
        let is_needed = |sort: &SortId| is_active(sort) && Some(*sort) != rigid;
        (!problem.renaming.sorts.iter().all(is_needed)).then(|| {
            let mut problem = problem.clone();
            problem.renaming.sorts.retain(is_needed);
            Rc::new(Self { task, control: *control, problem, rigid })
        })
    }

    /// A candidate for the task, from a `method` for the reduced problem.
    pub fn candidate(self: &Rc<Self>, method: Method) -> Option<Candidate<'a>> {
        let inner = Inner::try_new(self.clone(), |reduction| {
            method(Task { problem: &reduction.problem, ..reduction.task }, &reduction.control).ok_or(())
        });
        Some(Box::new(Reduced { inner: inner.ok()?, method }))
    }

    /// What the reduced count is to be multiplied by.
    fn share(&self, sizes: &[usize]) -> Result<Scalar> {
        let moved = self.rigid.map_or(0, |sort| self.task.problem.renaming.moved(sort, sizes).count());
        Ok(BigRational::new_raw(BigInt::from(1), factorial(moved, &self.control)?).into())
    }
}

self_cell!(
    struct Inner<'a> {
        owner: Rc<Reduction<'a>>,
        #[covariant]
        dependent: Candidate,
    }
);

struct Reduced<'a> {
    inner: Inner<'a>,
    method: Method,
}

impl Reduced<'_> {
    fn ask<T>(&mut self, ask: impl FnOnce(&mut dyn Solver) -> T) -> T {
        self.inner.with_dependent_mut(|_, solver| ask(&mut **solver))
    }

    /// Whether a count is real and is to be divided. Its digits are sure only if the division is part of the sum.
    fn divides_reals(&self) -> bool {
        let reduction = self.inner.borrow_owner();
        reduction.rigid.is_some() && !reduction.problem.is_rational()
    }

    /// Asks the method about the problem with its share as the weight of a new proposition.
    fn ask_scaled(
        &self,
        sizes: &[usize],
        control: &Control,
        ask: impl FnOnce(&mut dyn Solver) -> Attempt<Vec<Value>>,
    ) -> Attempt<Vec<Value>> {
        let reduction = self.inner.borrow_owner();
        let (mut problem, w, w_bar) =
            (reduction.problem.clone(), reduction.share(sizes)?, Scalar::integer(0));
        problem.add_predicate(Predicate {
            w,
            w_bar,
            role: Role::Defined,
            ..Predicate::new("share", Vec::new())
        });
        let task = Task { problem: &problem, sizes, ..reduction.task };
        let mut solver = (self.method)(task, &reduction.control).expect("it takes on this goal");
        solver.estimate(control)?;
        ask(&mut *solver)
    }

    fn divided(&self, value: Value, sizes: &[usize], control: &Control) -> Attempt<Value> {
        let Value::Exact(exact) = value else { return Ok(value) };
        let ((above, below), mut orders) = (exact.into_raw(), Denominator::default());
        orders.include([&self.inner.borrow_owner().share(sizes)?], 1u8);
        let (above, left) = orders.divide(above, control)?.into_raw();
        Ok(Value::Exact(BigRational::new_raw(above, below * left)))
    }
}

impl Solver for Reduced<'_> {
    fn engine(&self) -> Engine {
        self.inner.borrow_dependent().engine()
    }

    fn description(&self) -> String {
        let reduction = self.inner.borrow_owner();
        let preface = match reduction.rigid {
            Some(_) => "Every renaming changes the order, so all its orders count as one. ",
            None if reduction.problem.renaming.is_labelled() => "No renaming changes any model. ",
            None => "",
        };
        format!("{preface}{}", self.inner.borrow_dependent().description())
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        self.ask(|solver| solver.estimate(control))
    }

    fn seconds_spent(&self) -> f64 {
        self.inner.borrow_dependent().seconds_spent()
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        if self.divides_reals() {
            let alone =
                |run: &[Vec<usize>]| self.ask_scaled(&run[0], control, |solver| solver.count(run, control));
            return Ok(runs.chunks(1).map(alone).collect::<Attempt<Vec<_>>>()?.concat());
        }
        let values = self.ask(|solver| solver.count(runs, control))?;
        values.into_iter().zip(runs).map(|(value, sizes)| self.divided(value, sizes, control)).collect()
    }

    fn row(&mut self, control: &Control) -> Attempt<Vec<Value>> {
        let sizes = self.inner.borrow_owner().task.sizes;
        if self.divides_reals() {
            return self.ask_scaled(sizes, control, |solver| solver.row(control));
        }
        let values = self.ask(|solver| solver.row(control))?;
        values.into_iter().map(|value| self.divided(value, sizes, control)).collect()
    }

    fn probabilities(&mut self, control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        self.ask(|solver| solver.probabilities(control))
    }

    fn distribution(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        let (reduction, fine) = (self.inner.borrow_owner(), BigBalls::FINE);
        let share = fine.scalar(&reduction.share(reduction.task.sizes)?);
        Ok(self.ask(|solver| solver.distribution(control))?.iter().map(|bar| fine.mul(bar, &share)).collect())
    }

    fn models(&mut self, emit: &mut dyn FnMut(Listed) -> Result<bool>, control: &Control) -> Attempt<()> {
        self.ask(|solver| solver.models(emit, control))
    }
}
