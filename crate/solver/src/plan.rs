//! The planner: which engine is to count a problem, and why.

use crate::control::Control;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::exact;
use crate::lifted::{Lifted, Purpose};
use crate::logic::Problem;
use crate::options::Engine;

/// Seconds below which the lifted engine is taken without a look at the other.
const INSTANT: f64 = 0.02;
/// The ground engine's estimate is the rougher, so it must win by this factor.
const MARGIN: f64 = 3.0;

/// What is to be done with a problem.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub engine: Engine,
    pub purpose: Purpose<'a>,
    /// Whether leading digits will do.
    pub is_approximate: bool,
    /// The lifted counts that it takes, where one grounding would do.
    pub counts: usize,
}

impl Task<'_> {
    pub fn count(engine: Engine) -> Self {
        Self { engine, purpose: Purpose::default(), is_approximate: false, counts: 1 }
    }
}

pub struct Choice {
    /// Nothing if the ground engine is to count.
    pub lifted: Option<Lifted>,
    pub reason: String,
    /// On one native thread.
    pub seconds: f64,
}

impl Choice {
    pub fn engine(&self) -> Engine {
        if self.lifted.is_some() { Engine::Lifted } else { Engine::Ground }
    }
}

/// Tells an engine's refusal, which leaves the other engine to try, from an error that ends the call.
pub fn refusal<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if !matches!(error.kind, ErrorKind::Input | ErrorKind::Limit) => Err(error),
        outcome => Ok(outcome),
    }
}

/// The fault for a call that only the lifted engine could have answered.
pub fn not_liftable(mut obstacle: Error) -> Error {
    obstacle.diagnostics[0].message.insert_str(0, "this cannot be lifted: ");
    obstacle
}

pub fn grounding_reason(obstacle: &Diagnostic) -> String {
    format!("Every ground atom is written out, because {}.", obstacle.message)
}

pub fn choose(problem: &Problem, sizes: &[usize], task: Task, control: &Control) -> Result<Choice> {
    let ground = |reason: String, seconds| Ok(Choice { lifted: None, reason, seconds });
    if task.engine == Engine::Ground {
        return ground(
            "The ground engine was asked for.".into(),
            exact::estimate(problem, sizes, f64::INFINITY, control)?,
        );
    }
    let grounding = |ceiling| match task.engine {
        Engine::Lifted => Ok(Err(Error::input("the lifted engine was asked for"))),
        _ => refusal(exact::estimate(problem, sizes, ceiling, control)),
    };
    let lift =
        |is_patient| refusal(Lifted::new(problem, sizes, Purpose { is_patient, ..task.purpose }, control));
    let lifted = match lift(false)? {
        Err(error)
            if error.kind == ErrorKind::Limit && !grounding(1.0)?.is_ok_and(|seconds| seconds < 1.0) =>
        {
            lift(true)?
        }
        outcome => outcome,
    };
    let lifted = match (lifted, task.engine) {
        (Ok(lifted), _) => lifted,
        (Err(obstacle), Engine::Lifted) => return Err(not_liftable(obstacle)),
        (Err(obstacle), _) => {
            let reason = grounding_reason(&obstacle.diagnostics[0]);
            let both = |error: Error| Error {
                diagnostics: [error.diagnostics, not_liftable(obstacle).diagnostics].concat(),
                ..error
            };
            return ground(reason, grounding(f64::INFINITY)?.map_err(both)?);
        }
    };
    let seconds =
        refusal(lifted.seconds(sizes, task.is_approximate, control))?.map(|once| once * task.counts as f64);
    let expected = *seconds.as_ref().unwrap_or(&f64::INFINITY);
    if expected > INSTANT
        && let Ok(less) = grounding(expected / MARGIN)?
        && MARGIN * less < expected.min(1e9)
    {
        return ground(
            "The sentence lifts, but for so few elements writing out every ground atom is quicker.".into(),
            less,
        );
    }
    Ok(Choice { reason: lifted.reason(), lifted: Some(lifted), seconds: seconds? })
}

/// The ground engine, if the lifted one ran into a limit that its estimate did not foresee.
pub fn fall_back(
    problem: &Problem,
    sizes: &[usize],
    engine: Engine,
    limit: Error,
    control: &Control,
) -> Result<Choice> {
    match refusal(exact::estimate(problem, sizes, f64::INFINITY, control))? {
        Ok(seconds) if engine == Engine::Auto && seconds < 3600.0 => {
            Ok(Choice { lifted: None, reason: grounding_reason(&limit.diagnostics[0]), seconds })
        }
        _ => Err(limit),
    }
}
