//! Sets up the counts whose bounds are streamed.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::program::Probabilistic;
use super::propositional::only_count_is_minimal;
use crate::bounds::{self, Axis, Estimate, Settings, Space};
use crate::control::Control;
use crate::error::{Diagnostic, Result, unless_too_hard};
use crate::ground;
use crate::lifted::{self, Purpose};
use crate::logic::Problem;
use crate::notation::Notation;
use crate::number::{BigBall, Scalar, Value};
use crate::options::{Engine, Options, Oracle};
use crate::plan::{self, Task};
use crate::report::Bounds;
use crate::syntax::Document;

/// The most bars in a lifted histogram.
const BARS: f64 = 2e5;
/// The seconds that a lifted histogram may take: for `auto`, and where the exact oracle was asked for.
const HISTOGRAM_SECONDS: [f64; 2] = [0.1, 5.0];
/// The seconds of a lifted count beyond which `auto` would sooner ground the problem and sample it.
const COUNT_SECONDS: f64 = 60.0;
/// The sure bits of a number that enters as exact.
const SURE_BITS: u32 = 37;

pub fn stream(
    document: &Document,
    options: &Options,
    control: &Control,
    emit: &mut dyn FnMut(Bounds),
) -> Result<()> {
    let settings = Settings::new(options)?;
    only_count_is_minimal(options)?;
    match document {
        Document::FirstOrder(problem) => of_problem(problem, options, settings, control, emit),
        Document::Program(program) => Probabilistic::new(program, options, control).bounds(settings, emit),
        Document::Propositional(file) if options.queries.is_empty() => {
            bounds::propositional(&file.lean(control)?, None, settings, control, emit)
        }
        Document::Propositional(file) => {
            let queried = file.queried(&options.queries, control)?;
            let query = the_query(queried.queries.into_values())?;
            bounds::propositional(&queried.instance, Some(query), settings, control, emit)
        }
    }
}

pub(super) fn of_problem(
    problem: &Problem,
    options: &Options,
    settings: Settings,
    control: &Control,
    emit: &mut dyn FnMut(Bounds),
) -> Result<()> {
    if problem.predicates.iter().any(|p| p.w.is_negative() || p.w_bar.is_negative()) {
        return Err(bounds::negative_weight());
    }
    let sizes = problem.sizes(options.n)?;
    let counts = if options.queries.is_empty() {
        vec![estimate(problem, &sizes, settings, control)?]
    } else {
        let query = the_query(problem.queries.iter().filter(|_| problem.queried.is_empty()))?;
        let cases = [query.formula.clone(), !query.formula.clone()].into_iter().zip(settings.halves());
        let given =
            |(formula, settings)| estimate(&problem.given(formula, query.span), &sizes, settings, control);
        cases.map(given).try_collect()?
    };
    bounds::stream(counts, settings, control, emit)
}

pub(super) fn the_query<T>(queries: impl Iterator<Item = T>) -> Result<T> {
    queries.exactly_one().map_err(|_| {
        Diagnostic::new("bounds are on one probability at a time").hint("ask for one ground atom").into()
    })
}

/// The weighted predicates and then the soft formulas, as the grounding has them.
fn axes(problem: &Problem, sizes: &[usize]) -> Vec<(lifted::Axis, Axis)> {
    let predicates = problem.predicates.iter().enumerate().filter(|(_, p)| p.is_weighted()).map(|(id, p)| {
        (
            lifted::Axis::Predicate(id),
            Axis::new(p.name.clone(), p.atoms(sizes).to_u64().unwrap_or(u64::MAX), &p.w, &p.w_bar),
        )
    });
    let formulas = problem.soft.iter().enumerate().map(|(id, soft)| {
        let size = soft
            .variables
            .iter()
            .fold(1u64, |size, &v| size.saturating_mul(sizes[problem.variables[v].sort] as u64));
        let name = Notation::new(problem).formula(&soft.formula).text;
        (lifted::Axis::Soft(id), Axis::new(name, size, &Scalar::exp(soft.weight.clone()), &Scalar::one()))
    });
    predicates.chain(formulas).collect()
}

fn estimate(problem: &Problem, sizes: &[usize], settings: Settings, control: &Control) -> Result<Estimate> {
    let axes = axes(problem, sizes);
    if matches!(settings.oracle, Oracle::Auto | Oracle::Exact) {
        if let Some(estimate) = lifted_histogram(problem, sizes, &axes, settings, control)? {
            return Ok(estimate);
        }
        let is_patient =
            settings.oracle == Oracle::Exact || ground::afford(problem, sizes, &[], control).is_err();
        let seconds = if is_patient { f64::INFINITY } else { COUNT_SECONDS };
        if let Some(mut count) = lift(problem, sizes, &[], seconds, control)? {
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
    axes: &[(lifted::Axis, Axis)],
    settings: Settings,
    control: &Control,
) -> Result<Option<Estimate>> {
    let (counted, axes): (Vec<_>, Vec<_>) = axes.iter().cloned().unzip();
    let space = Space::new(axes);
    if counted.is_empty()
        || !space.is_mapped()
        || space.axes.iter().map(|axis| axis.size as f64 + 1.0).product::<f64>() > BARS
    {
        return Ok(None);
    }
    let mut unweighted = problem.clone();
    unweighted
        .predicates
        .iter_mut()
        .for_each(|predicate| (predicate.w, predicate.w_bar) = (Scalar::one(), Scalar::one()));
    unweighted.soft.iter_mut().for_each(|soft| soft.weight = BigRational::zero());
    let seconds = HISTOGRAM_SECONDS[usize::from(settings.oracle == Oracle::Exact)];
    let Some(models) = lift(&unweighted, sizes, &counted, seconds, control)? else { return Ok(None) };
    // The first axis changes fastest.
    let points = space
        .axes
        .iter()
        .rev()
        .map(|axis| 0..=axis.size)
        .multi_cartesian_product()
        .update(|point| point.reverse());
    let bars = points.zip(models).collect();
    Ok(Some(Estimate::from_histogram(space, bars, settings)))
}

/// The lifted count at each point of the axes, if the problem lifts and that takes at most `seconds`.
fn lift(
    problem: &Problem,
    sizes: &[usize],
    axes: &[lifted::Axis],
    seconds: f64,
    control: &Control,
) -> Result<Option<Vec<BigBall>>> {
    let task = Task {
        purpose: Purpose { axes, ..Purpose::default() },
        is_approximate: true,
        ..Task::count(Engine::Auto)
    };
    let choice = plan::refusal(plan::choose(problem, sizes, task, control))?.ok();
    let Some(mut lifted) = choice.filter(|choice| choice.seconds <= seconds).and_then(|choice| choice.lifted)
    else {
        return Ok(None);
    };
    unless_too_hard(lifted.approximate(&[sizes.to_vec()], SURE_BITS, control))
}
