//! A program's two candidates for the planner: its grounding, and the lifted count of its completion.

use std::cell::OnceCell;

use itertools::Itertools;

use crate::api::first_order::Queries;
use crate::candidate::{Attempt, Candidate, Estimate, Goal, Solver, Task};
use crate::control::Control;
use crate::error::Result;
use crate::number::{BigBall, Value};
use crate::options::Engine;
use crate::plan::Plan;
use crate::program::{self, Completion, Directive, GroundProgram, Program};
use crate::tuning::PROGRAM_STEP;
use crate::{exact, lifted, limits};

pub struct Routes<'a> {
    program: &'a Program,
    /// With none, the count is wanted.
    queries: &'a [Directive],
    /// With its sizes and its queries.
    pub completion: Attempt<(Completion, Vec<usize>, Queries)>,
    /// The plan fills it in, if it gets that far.
    pub ground: OnceCell<GroundProgram>,
}

impl<'a> Routes<'a> {
    pub fn new(program: &'a Program, queries: &'a [Directive], control: &Control) -> Self {
        let completion = program::complete(program, queries, control).and_then(|completion| {
            let sizes = completion.problem.sizes(None)?;
            let queries = Queries::of(&completion.problem, &sizes, control)?;
            Ok((completion, sizes, queries))
        });
        Self { program, queries, completion, ground: OnceCell::new() }
    }

    /// Grounding comes first, as most programs are small.
    pub fn plan(&'a self, engine: Engine, control: &Control<'a>) -> Result<Plan<'a>> {
        let lifted = self.completion.as_ref().ok().and_then(|(Completion { problem, .. }, sizes, asked)| {
            let goal =
                if self.queries.is_empty() { Goal::Count } else { Goal::Probabilities(&asked.distinct) };
            lifted::counter(Task { problem, sizes, goal }, control)
        });
        let mut plan = Plan::among(vec![Some(Box::new(self) as Candidate), lifted], engine, control)?;
        plan.excluded = self.completion.as_ref().err().cloned();
        Ok(plan)
    }

    fn grounded(&self) -> &GroundProgram {
        self.ground.get().expect("there has been an estimate")
    }
}

impl Solver for &Routes<'_> {
    fn engine(&self) -> Engine {
        Engine::Ground
    }

    fn description(&self) -> String {
        "The program is grounded from its goals".into()
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        if self.ground.get().is_none() {
            let steps =
                Some((control.budget() / PROGRAM_STEP) as usize).filter(|&s| s < limits::PROGRAM_STEPS);
            let ground = program::ground(self.program, self.queries, steps, control);
            let ground = if steps.is_some() { exact::attempt(ground, control)? } else { ground? };
            self.ground.get_or_init(|| ground);
        }
        Ok(exact::estimate(&self.grounded().instance, control)?)
    }

    fn count(&mut self, _: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        Ok(vec![exact::attempt(exact::count(&self.grounded().instance, control), control)?])
    }

    fn probabilities(&mut self, control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        let GroundProgram { instance, queries, .. } = self.grounded();
        let literals = queries.iter().map(|query| query.literal).collect_vec();
        exact::attempt(exact::probabilities(instance, &literals, control), control)
    }
}
