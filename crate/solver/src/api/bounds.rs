//! Sets up the counts whose bounds are streamed.

use super::propositional::only_count_is_minimal;
use crate::bounds::{self, Estimate, Settings};
use crate::control::{Control, Host};
use crate::error::{Diagnostic, Result};
use crate::ground;
use crate::logic::Problem;
use crate::notation::Notation;
use crate::options::Options;
use crate::report::Bounds;
use crate::syntax::{self, Document};

/// Ever tighter bounds on the count, or on the probability of the one query in `options`, handed to
/// `emit` on the calling thread. If it ends in an error, the last that was emitted still holds.
pub fn bounds(source: &str, options: &Options, host: &dyn Host, mut emit: impl FnMut(Bounds)) -> Result<()> {
    let control = &Control::new(host, options.timeout, options.memory);
    let settings = Settings::new(options)?;
    only_count_is_minimal(options)?;
    match syntax::read(source, options)?.1 {
        Document::FirstOrder(problem) => {
            if problem.predicates.iter().any(|p| p.w.is_negative() || p.w_bar.is_negative()) {
                return Err(bounds::negative_weight());
            }
            let sizes = problem.sizes(options.n)?;
            let counts = if options.queries.is_empty() {
                vec![estimate(&problem, &sizes, settings, control)?]
            } else {
                let query = the_query(problem.queries.iter())?;
                let cases =
                    [query.formula.clone(), !query.formula.clone()].into_iter().zip(settings.halves());
                let given = |(formula, settings)| {
                    estimate(&problem.given(formula, query.span), &sizes, settings, control)
                };
                cases.map(given).collect::<Result<_>>()?
            };
            bounds::stream(counts, settings, control, &mut emit)
        }
        Document::Propositional(file) if options.queries.is_empty() => {
            bounds::propositional(&file.lean(control)?, None, settings, control, &mut emit)
        }
        Document::Propositional(file) => {
            let queried = file.queried(&options.queries, control)?;
            let query = the_query(queried.queries.into_values())?;
            bounds::propositional(&queried.instance, Some(query), settings, control, &mut emit)
        }
    }
}

fn the_query<T>(queries: impl ExactSizeIterator<Item = T>) -> Result<T> {
    let message = format!("bounds are on one probability, and {} are asked for", queries.len());
    itertools::Itertools::exactly_one(queries)
        .map_err(|_| Diagnostic::new(message).hint("name one ground atom").into())
}

fn estimate(problem: &Problem, sizes: &[usize], settings: Settings, control: &Control) -> Result<Estimate> {
    let predicates = problem.predicates.iter().filter(|predicate| predicate.is_weighted());
    let formulas = problem.soft.iter().map(|soft| Notation::new(problem).formula(&soft.formula).text);
    let names = predicates.map(|predicate| predicate.name.clone()).chain(formulas);
    let grounding = ground::ground(problem, sizes, &[], control)?;
    Estimate::from_instance(
        &grounding.instance,
        &names.zip(grounding.axes).collect::<Vec<_>>(),
        settings,
        control,
    )
}
