//! Sets up the counts whose bounds are streamed.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::commands::FirstOrder;
use crate::api::answers::the_query;
use crate::bounds::{self, Axis, Emit, Estimate, Settings, Space};
use crate::candidate::{self, Goal, Task};
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::ground;
use crate::logic::Problem;
use crate::notation::Notation;
use crate::number::{BigBall, Scalar, Value};
use crate::options::{Engine, Oracle};
use crate::plan::Plan;
use crate::theory::Lowered;
use crate::tuning::{COUNT_SECONDS, HISTOGRAM_BARS, HISTOGRAM_SECONDS};

impl FirstOrder<'_> {
    pub fn bounds(&self, settings: Settings, emit: Emit) -> Result<()> {
        self.require_labelled("bounds")?;
        let (Lowered { problem, sizes }, Self { options, control, .. }) = (self.lowered()?, *self);
        let problem = &*problem;
        if problem.predicates.iter().any(|p| p.w.is_negative() || p.w_bar.is_negative()) {
            return Err(bounds::negative_weight());
        }
        let counts = if options.queries.is_empty() {
            vec![estimate(problem, &sizes, settings, control)?]
        } else {
            let query = the_query(problem.queries.iter().filter(|_| problem.queried.is_empty()))?;
            let cases = [query.formula.clone(), !query.formula.clone()].into_iter().zip(settings.halves());
            let given = |formula| problem.given(formula, query.span);
            cases.map(|(case, settings)| estimate(&given(case), &sizes, settings, control)).try_collect()?
        };
        bounds::stream(counts, settings, control, emit)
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

fn estimate(problem: &Problem, sizes: &[usize], settings: Settings, control: &Control) -> Result<Estimate> {
    let axes = axes(problem, sizes);
    if matches!(settings.oracle, Oracle::Auto | Oracle::Exact) {
        if let Some(estimate) = lifted_histogram(problem, sizes, &axes, settings, control)? {
            return Ok(estimate);
        }
        let must_lift =
            settings.oracle == Oracle::Exact || ground::afford(problem, sizes, &[], control).is_err();
        let seconds = if must_lift { f64::INFINITY } else { COUNT_SECONDS };
        let task = Task { problem, sizes, goal: Goal::Histogram(&[]) };
        if let Some(mut count) = lift(task, seconds, control)? {
            return Ok(Estimate::from_value(&Value::Real(count.swap_remove(0)), settings));
        }
    }
    let grounding = ground::ground(problem, sizes, &[], control)?;
    let named = axes.into_iter().map(|(_, axis)| axis.name).zip(grounding.axes).collect_vec();
    Estimate::from_instance(&grounding.instance, &named, settings, control)
}

fn lifted_histogram(
    problem: &Problem,
    sizes: &[usize],
    axes: &[(candidate::Axis, Axis)],
    settings: Settings,
    control: &Control,
) -> Result<Option<Estimate>> {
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
    let Some(models) = lift(task, seconds, control)? else { return Ok(None) };
    // The first axis changes fastest.
    let points = space.axes.iter().rev().map(|axis| 0..=axis.size).multi_cartesian_product();
    let bars = points.update(|point| point.reverse()).zip(models).collect();
    Ok(Some(Estimate::from_histogram(space, bars, settings)))
}

/// The lifted count at each point of a histogram, if the problem lifts and that takes at most `seconds`.
fn lift(task: Task, seconds: f64, control: &Control) -> Result<Option<Vec<BigBall>>> {
    // Grounding is a rival only for the plain count, as a histogram is taken only where it is quick.
    let engine = if matches!(task.goal, Goal::Histogram([])) { Engine::Auto } else { Engine::Lifted };
    let mut plan = Plan::new(task, engine, &control.within(seconds))?;
    if !plan.preview()?.is_some_and(|plan| plan.engine == Engine::Lifted && plan.seconds <= seconds) {
        return Ok(None);
    }
    Ok(unless_too_hard(plan.run(|solver, control| solver.histogram(control)))?.map(|(bars, _)| bars))
}
