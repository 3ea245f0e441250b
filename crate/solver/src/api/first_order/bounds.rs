//! Sets up the counts whose bounds are streamed.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::commands::FirstOrder;
use crate::api::answers::the_query;
use crate::bounds::{
    self, Axis, Emit, Method, Oracles, Portfolio, Sentence, Settings, Space, Stream, deferred,
};
use crate::candidate::{self, Goal, Task};
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::logic::Problem;
use crate::notation::Notation;
use crate::number::{BigBall, Scalar, Value};
use crate::options::{Engine, Oracle};
use crate::plan::Plan;
use crate::theory::Lowered;
use crate::tuning::{COUNT_DELAY, COUNT_SECONDS, HISTOGRAM_BARS, HISTOGRAM_SECONDS};

impl FirstOrder<'_> {
    pub fn bounds(&self, settings: Settings, emit: Emit) -> Result<()> {
        self.require_labelled("bounds")?;
        let (Lowered { problem, sizes }, Self { options, control, .. }) = (self.lowered()?, *self);
        let problem = &*problem;
        if problem.has_negative_weight() {
            return Err(bounds::negative_weight());
        }
        let stream = if options.queries.is_empty() {
            Stream::of_count(count(problem.clone(), &sizes, settings, control)?, settings)
        } else {
            let query = the_query(problem.queries.iter().filter(|_| problem.queried.is_empty()))?;
            let given =
                |formula, settings| count(problem.given(formula, query.span), &sizes, settings, control);
            let ([with, without], formula) = (settings.halves(), || query.formula.clone());
            let counts = [given(formula(), with)?, given(!formula(), without)?];
            let whole = Sentence { problem: problem.clone(), sizes: sizes.clone(), axes: Vec::new() };
            Stream::of_probability(counts, whole.share(formula(), settings, control), settings)
        };
        stream.run(control, emit)
    }
}

/// The weighted predicates and then the soft formulas, as the grounding has them.
fn axes(problem: &Problem, sizes: &[usize]) -> Vec<(candidate::Axis, Axis)> {
    let predicates = problem.predicates.iter().enumerate().filter(|(_, p)| p.is_weighted()).map(|(id, p)| {
        let size = p.atoms(sizes).to_u64().unwrap_or(u64::MAX);
        (candidate::Axis::Predicate(id), Axis::new(p.name.clone(), size, &p.w, &p.w_bar))
    });
    let formulas = problem.soft.iter().enumerate().map(|(id, soft)| {
        let ranges = soft.variables.iter().map(|&v| sizes[problem.variables[v].sort] as u64);
        let size = ranges.fold(1, u64::saturating_mul);
        let name = Notation::new(problem).formula(&soft.formula).text;
        (candidate::Axis::Soft(id), Axis::new(name, size, &Scalar::exp(soft.weight.clone()), &Scalar::one()))
    });
    predicates.chain(formulas).collect()
}

/// The exact oracle alone, where the problem lifts and that is quick or was asked for.
fn count(problem: Problem, sizes: &[usize], settings: Settings, control: &Control) -> Result<Portfolio> {
    let (axes, mut lifted_later) = (axes(&problem, sizes), Vec::new());
    if matches!(settings.oracle, Oracle::Auto | Oracle::Exact) {
        if let Some(oracles) = lifted_histogram(&problem, sizes, &axes, settings, control)? {
            return Ok(oracles.alone());
        }
        // Grounding is a rival only for the exact oracle, as `auto` has it among its methods.
        let engine = if settings.oracle == Oracle::Exact { Engine::Auto } else { Engine::Lifted };
        let patience = if settings.oracle == Oracle::Exact { f64::INFINITY } else { COUNT_SECONDS };
        if let Some(oracles) = lifted_count(&problem, sizes, (engine, patience), settings, control)? {
            return Ok(oracles.alone());
        }
        if settings.oracle == Oracle::Auto {
            lifted_later.push(later(problem.clone(), sizes.to_vec(), settings));
        }
    }
    let axes = axes.into_iter().map(|(_, axis)| axis.name).collect();
    Sentence { problem, sizes: sizes.to_vec(), axes }.count(lifted_later, settings, control)
}

/// A lifted count that is slow: first its plan, and then the count, once the other methods have had some time.
fn later(problem: Problem, sizes: Vec<usize>, settings: Settings) -> Box<dyn Method> {
    deferred(COUNT_DELAY * COUNT_SECONDS, move |control| {
        let task = Task { problem: &problem, sizes: &sizes, goal: Goal::Histogram(&[]) };
        let Some(plan) = Plan::new(task, Engine::Lifted, control)?.preview()? else { return Ok(Vec::new()) };
        let count = move |control: &Control| {
            let oracles = lifted_count(&problem, &sizes, (Engine::Lifted, f64::INFINITY), settings, control)?;
            Ok(oracles.into_iter().map(|oracles| Box::new(oracles) as _).collect())
        };
        Ok(vec![deferred(COUNT_DELAY * plan.seconds, count)])
    })
}

fn lifted_count(
    problem: &Problem,
    sizes: &[usize],
    (engine, seconds): (Engine, f64),
    settings: Settings,
    control: &Control,
) -> Result<Option<Oracles>> {
    let count = lift(Task { problem, sizes, goal: Goal::Histogram(&[]) }, engine, seconds, control)?;
    Ok(count.map(|mut count| Oracles::from_value(&Value::Real(count.swap_remove(0)), settings)))
}

fn lifted_histogram(
    problem: &Problem,
    sizes: &[usize],
    axes: &[(candidate::Axis, Axis)],
    settings: Settings,
    control: &Control,
) -> Result<Option<Oracles>> {
    let (counted, axes): (Vec<_>, Vec<_>) = axes.iter().cloned().unzip();
    let space = Space::new(axes);
    let bars: f64 = space.axes.iter().map(|axis| axis.size as f64 + 1.0).product();
    if counted.is_empty() || !space.is_mapped() || bars > HISTOGRAM_BARS {
        return Ok(None);
    }
    let mut unweighted = problem.clone();
    unweighted.predicates.iter_mut().for_each(|p| (p.w, p.w_bar) = (Scalar::one(), Scalar::one()));
    unweighted.soft.iter_mut().for_each(|soft| soft.weight = BigRational::zero());
    let seconds = HISTOGRAM_SECONDS[usize::from(settings.oracle == Oracle::Exact)];
    let task = Task { problem: &unweighted, sizes, goal: Goal::Histogram(&counted) };
    let Some(models) = lift(task, Engine::Lifted, seconds, control)? else { return Ok(None) };
    // The first axis changes fastest.
    let points = space.axes.iter().rev().map(|axis| 0..=axis.size).multi_cartesian_product();
    let bars = points.update(|point| point.reverse()).zip(models).collect();
    Ok(Some(Oracles::from_histogram(space, bars, settings)))
}

/// The lifted count at each point of a histogram, if the problem lifts and that takes at most `seconds`.
fn lift(task: Task, engine: Engine, seconds: f64, control: &Control) -> Result<Option<Vec<BigBall>>> {
    let mut plan = Plan::new(task, engine, &control.within(seconds))?;
    if !plan.preview()?.is_some_and(|plan| plan.engine == Engine::Lifted && plan.seconds <= seconds) {
        return Ok(None);
    }
    Ok(unless_too_hard(plan.run(|solver, control| solver.histogram(control)))?.map(|(bars, _)| bars))
}
