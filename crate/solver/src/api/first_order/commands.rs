//! The commands that run one plan.

use itertools::Itertools;

use super::queries::{Queries, for_queries, named};
use crate::api::answers;
use crate::candidate::{Goal, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::logic::{Element, Predicate, Role};
use crate::number::{Arithmetic, BigBall, BigBalls, Value};
use crate::options::Options;
use crate::plan::Plan;
use crate::report::{self, Count, Distribution, GroundAtom, Probabilities, Sample, SortInfo};
use crate::syntax::keys;
use crate::theory::{Lowered, Parameters, Theory, lower};
use crate::tuning::SHORT_STRIDE;

#[derive(Clone, Copy)]
pub struct FirstOrder<'a> {
    pub theory: &'a Theory,
    pub options: &'a Options,
    pub control: &'a Control<'a>,
}

fn impossible() -> Error {
    let help = "the formulas and the evidence contradict each other, or their weights cancel";
    let message = "the evidence is impossible: the count is 0, so nothing has a probability";
    Diagnostic::new(message).hint(help).into()
}

impl<'a> FirstOrder<'a> {
    pub fn new(theory: &'a Theory, options: &'a Options, control: &'a Control<'a>) -> Self {
        Self { theory, options, control }
    }

    /// The problem at the caller's parameters.
    pub fn lowered(&self) -> Result<Lowered<'a>> {
        lower(
            self.theory,
            &self.theory.values(Parameters { n: self.options.n, k: self.options.k })?,
            self.control,
        )
    }

    pub(super) fn is_unlabelled(&self) -> bool {
        self.options.unlabelled || self.theory.isomorphism.is_some()
    }

    /// Fails if models count up to isomorphism, which `command` cannot honour.
    pub fn require_labelled(&self, command: &str) -> Result<()> {
        if !self.is_unlabelled() {
            return Ok(());
        }
        let line = self.theory.isomorphism;
        let wish = if line.is_some() { "`up to isomorphism`" } else { "`--unlabelled`" };
        let fault =
            Diagnostic::at(line, format!("`{command}` is for labelled models, and cannot honour {wish}"));
        let fault = fault.hint("`count`, `sequence`, `table`, `query` and `models` work up to isomorphism");
        let comment = line.map(|line| Span { end: line.start, ..line });
        Err(if let Some(start) = comment { fault.fix(start, "# ") } else { fault }.into())
    }

    pub(super) fn plan<'b>(
        &'b self,
        Lowered { problem, sizes }: &'b Lowered,
        goal: Goal<'b>,
    ) -> Result<Plan<'b>> {
        Plan::new(Task { problem, sizes, goal }, self.options.engine, self.control)
    }

    pub(super) fn value(&self, lowered: &Lowered) -> Result<(Value, report::Plan)> {
        let runs = std::slice::from_ref(&lowered.sizes);
        let (mut values, plan) =
            self.plan(lowered, Goal::Count)?.run(|solver, control| solver.count(runs, control))?;
        Ok((values.swap_remove(0), plan))
    }

    pub fn count(&self) -> Result<Count> {
        let (value, plan) = self.value(&self.lowered()?)?;
        answers::count(&value, plan.engine, plan.reason, self.control)
    }

    pub fn query(&self) -> Result<Probabilities> {
        let lowered @ Lowered { problem, sizes } = &for_queries(self.lowered()?)?;
        if problem.queries.is_empty() && problem.queried.is_empty() {
            let help = "name an atom or a predicate with `-q`, or add a `query` line";
            return Err(Diagnostic::new("there is no query").hint(help).into());
        }
        let Queries { distinct, asked } = Queries::of(problem, sizes, self.control)?;
        let mut plan = self.plan(lowered, Goal::Probabilities(&distinct))?;
        let (found, plan) = plan.run(|solver, control| solver.probabilities(control))?;
        let print = |ball: BigBall| self.control.check().map(|()| (ball.sure_decimal(), ball.to_f64()));
        let printed: Vec<_> = found.ok_or_else(impossible)?.into_iter().map(print).try_collect()?;
        let values = asked.values().map(|&index| printed[index].clone());
        let all = keys::shortened(asked.keys()).into_iter().zip(values);
        answers::probabilities(all, plan.engine, plan.reason, self.control)
    }

    pub fn distribution(&self) -> Result<Distribution> {
        let (lowered, predicates) = (&self.lowered()?, &self.theory.core.predicates);
        let name =
            self.options.predicate.clone().ok_or_else(|| Error::input("a distribution needs a predicate"))?;
        let predicate = predicates.iter().position(|predicate| predicate.name == name);
        let predicate = predicate.ok_or_else(|| Error::input(format!("there is no predicate `{name}`")))?;
        if predicates[predicate].is_hidden || predicates[predicate].role == Role::Function {
            let what = if predicates[predicate].is_hidden { "hidden" } else { "a function" };
            return Err(Error::input(format!("`{name}` is {what}, and so has no number of true atoms")));
        }
        let mut plan = self.plan(lowered, Goal::Distribution(predicate))?;
        let (weights, _) = plan.run(|solver, control| solver.distribution(control))?;
        let a = BigBalls::FINE;
        let polled = || weights.iter().map(|weight| self.control.check().map(|()| weight));
        let total = polled().fold_ok(BigBall::ZERO, |sum, weight| a.add(&sum, weight))?;
        let inverse = a.invert(&total).ok_or_else(impossible)?;
        let probabilities = polled().map_ok(|weight| a.mul(weight, &inverse).to_f64()).try_collect()?;
        Ok(Distribution { predicate: name, probabilities, warnings: Vec::new() })
    }

    pub fn sample(&self) -> Result<Sample> {
        self.require_labelled("sample")?;
        let (lowered @ Lowered { problem, sizes }, control) = (&self.lowered()?, self.control);
        let negative = problem.predicates.iter().find(|p| p.w.is_negative() || p.w_bar.is_negative());
        if let Some(Predicate { name, .. }) = negative {
            let message =
                format!("`{name}` has a negative weight, so models have no probabilities to be drawn by");
            return Err(Diagnostic::new(message).hint("`count` takes negative weights").into());
        }
        self.afford_names(sizes)?;
        let draw = |solver: &mut dyn Solver, control: &Control| solver.sample(self.options.seed, control);
        let (atoms, plan) = self.plan(lowered, Goal::Sample)?.run(draw)?;
        let atoms = atoms.ok_or_else(|| Error::input("there is no model to draw: the count is 0"))?;
        let sample =
            answers::sample(self.elements(lowered)?, self.shown_atoms(lowered, atoms)?, plan.engine, control);
        Ok(Sample { sorts: self.sorts(Some(sizes)), ..sample })
    }

    pub(super) fn afford_names(&self, sizes: &[usize]) -> Result<()> {
        let total: f64 = sizes.iter().map(|&size| size as f64).sum();
        self.control.afford(64.0 * total, "the names of the elements")
    }

    /// The names of all elements, sort after sort.
    pub(super) fn elements(&self, Lowered { problem, sizes }: &Lowered) -> Result<Vec<String>> {
        let elements =
            (0..).zip(sizes).flat_map(|(sort, &size)| (0..size).map(move |index| Element { sort, index }));
        elements.map(|element| self.control.check().map(|()| problem.element_name(element))).collect()
    }

    pub(super) fn shown_atoms(
        &self,
        Lowered { problem, .. }: &Lowered,
        mut atoms: Vec<TrueAtom>,
    ) -> Result<Vec<GroundAtom>> {
        self.control.afford(250.0 * atoms.len() as f64, "the atoms of the model")?;
        atoms.retain(|&(id, _)| problem.predicates[id].is_shown());
        atoms.sort_unstable();
        self.control
            .polled(atoms, SHORT_STRIDE)
            .map_ok(|(id, indices)| named(problem, id, &indices))
            .collect()
    }

    pub(super) fn sorts(&self, sizes: Option<&[usize]>) -> Vec<SortInfo> {
        let sorts = self.theory.core.sorts.iter().enumerate();
        sorts
            .map(|(id, sort)| SortInfo { name: sort.name.clone(), size: sizes.map(|sizes| sizes[id]) })
            .collect()
    }
}
