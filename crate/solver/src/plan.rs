//! The planner: which method is to answer a task, and which takes over if that one meets a limit.

use itertools::Itertools;

use crate::candidate::{Attempt, Candidate, Failure, Method, Race, Reduction, Solver, Task};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::options::Engine;
use crate::report::Plan as Summary;
use crate::tuning::{FIRST_BUDGET, LONGEST_FALL_BACK, PREVIEW_BUDGET};
use crate::{exact, lifted, listing, orderly};

/// The methods for labelled models, and for models up to isomorphism, in order of preference.
const LABELLED: &[Method] =
    &[lifted::counter, lifted::sampler, exact::solver, orderly::solver, listing::lister];
const UNLABELLED: &[Method] = &[lifted::burnside, exact::solver, orderly::solver, listing::lister];

pub struct Plan<'a> {
    race: Race<Candidate<'a>>,
    asked: Engine,
    /// What ruled a method out before there could be a candidate for it.
    pub excluded: Option<Failure>,
    control: Control<'a>,
}

impl<'a> Plan<'a> {
    /// It fails only if the call must end. That no method applies shows when the plan is read or run.
    pub fn new(task: Task<'a>, asked: Engine, control: &Control<'a>) -> Result<Self> {
        let reduction = Reduction::of(task, control);
        let problem = reduction.as_ref().map_or(task.problem, |reduction| &reduction.problem);
        let methods = if problem.renaming.is_labelled() { LABELLED } else { UNLABELLED };
        let candidate = |&method: &Method| match &reduction {
            Some(reduction) => reduction.candidate(method),
            None => method(task, control),
        };
        Self::among(methods.iter().map(candidate).collect(), asked, control)
    }

    /// `all` has the methods in order of preference, and nothing for one that does not take on the task.
    pub fn among(all: Vec<Option<Candidate<'a>>>, asked: Engine, control: &Control<'a>) -> Result<Self> {
        let is_allowed = |solver: &Candidate| [Engine::Auto, solver.engine()].contains(&asked);
        let mut race: Race<_> = all.into_iter().flatten().filter(is_allowed).collect();
        race.refine(&control.within(FIRST_BUDGET), |solver, control| solver.estimate(control))?;
        if !race.is_uncontested() {
            race.refine(control, |solver, control| solver.estimate(control))?;
        }
        Ok(Self { race, asked, excluded: None, control: *control })
    }

    /// What [`run`](Self::run) would start with.
    pub fn summary(&self) -> Result<Summary> {
        let (solver, estimate) = self.race.leader().map_err(|_| self.refusal())?;
        let (engine, method) = (solver.engine(), solver.description());
        let has_met_limit = self.failures().any(|failure| matches!(failure, Failure::Error(_)));
        if has_met_limit && engine == Engine::Ground && estimate.seconds > LONGEST_FALL_BACK {
            return Err(self.refusal());
        }
        let reason = match self.failures().next() {
            _ if engine == Engine::Lifted => format!("{method}."),
            _ if self.asked == Engine::Ground => format!("{method}, as the ground engine was asked for."),
            Some(Failure::Obstacle(obstacle)) => format!("{method}, because {}.", obstacle.cause.message),
            Some(Failure::Error(limit)) => format!("{method}, because {limit}."),
            _ if self.race.is_uncontested() && self.race.failures().next().is_none() => format!("{method}."),
            _ => format!("{method}, which is the quickest way at this size."),
        };
        Ok(Summary { engine, reason, seconds: solver.seconds_spent() + estimate.seconds })
    }

    /// The summary of a plan that is not going to be run, with more care for its estimate.
    pub fn preview(&mut self) -> Result<Option<Summary>> {
        let estimate = |solver: &mut Candidate, control: &Control| solver.estimate(control);
        self.race.refine_leader(&self.control.within(PREVIEW_BUDGET), estimate)?;
        self.race.refine(&self.control, estimate)?;
        Ok(self.summary().ok())
    }

    /// Why the first lifted method that does not apply does not.
    pub fn obstacle(&self) -> Option<Diagnostic> {
        self.failures().find_map(|f| if let Failure::Obstacle(o) = f { Some(o.cause.clone()) } else { None })
    }

    /// Asks one method after another, and returns the first answer, with the method that gave it.
    pub fn run<T>(
        &mut self,
        mut ask: impl FnMut(&mut dyn Solver, &Control) -> Attempt<T>,
    ) -> Result<(T, Summary)> {
        loop {
            let summary = self.summary()?;
            let run = |solver: &mut Candidate, control: &Control| ask(&mut **solver, control);
            // The time of a search is extrapolated from small sizes, and often grows faster than they show.
            let answer = match summary.engine {
                Engine::Ground => self.race.run_on_probation(&self.control, run)?,
                _ => self.race.run(&self.control, run)?,
            };
            if let Some(answer) = answer {
                return Ok((answer, summary));
            }
            self.race.refine(&self.control, |solver, control| solver.estimate(control))?;
        }
    }

    /// Some ground method always applies, so what keeps another from applying is of no interest.
    fn failures(&self) -> impl Iterator<Item = &Failure> {
        let is_telling = |(solver, failure): &(&Candidate, &Failure)| {
            solver.engine() == Engine::Lifted || !matches!(failure, Failure::Obstacle(_))
        };
        self.race.failed().filter(is_telling).map(|(_, failure)| failure).chain(&self.excluded)
    }

    /// The first limit that was met, and every obstacle.
    fn refusal(&self) -> Error {
        let (limits, obstacles): (Vec<_>, Vec<_>) =
            self.failures().partition(|failure| matches!(failure, Failure::Error(_)));
        let errors = limits.into_iter().take(1).chain(obstacles).cloned().map(Error::from).collect_vec();
        let Some(first) = errors.first() else { return Error::limit("no method answers this in time") };
        Error { kind: first.kind, diagnostics: errors.into_iter().flat_map(|e| e.diagnostics).collect() }
    }
}
