//! Which methods work on a count.

use std::sync::Arc;

use itertools::Itertools;

use super::approx_wfomc::Oracles;
use super::entropy::Entropy;
use super::mean_field::MeanField;
use super::method::{Method, Methods, deferred};
use super::particles::{Particles, Target};
use super::portfolio::Portfolio;
use super::search::Search;
use super::settings::Settings;
use super::stream::{Emit, Stream};
use super::weights::Weights;
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::{self, Axis, Grounding, Instance, Lit, Sum};
use crate::logic::{Formula, Problem, Role};
use crate::options::Oracle;
use crate::tuning::{GROUNDED_LITERAL, GROUNDING_MEMORY, OPENING_LITERAL, OPENING_SECONDS, PREPARED_LITERAL};

pub fn negative_weight() -> Error {
    let message = "bounds need weights that are not negative, as terms of both signs could cancel";
    Diagnostic::new(message).hint("`count` takes negative weights").into()
}

/// Bounds on the count of an instance, or on the probability of `query` in it.
pub fn propositional(
    instance: &Instance,
    query: Option<Lit>,
    settings: Settings,
    control: &Control,
    emit: Emit,
) -> Result<()> {
    if instance.has_negative_weight() {
        return Err(negative_weight());
    }
    let count = |literal: Lit, settings: Settings| {
        let mut given = Grounding { instance: instance.clone(), ..Grounding::default() };
        given.instance.require(literal);
        let target = simplified(given, Vec::new(), control)?;
        if settings.oracle != Oracle::Auto {
            return Ok(Oracles::from_instance(target.instance, &[], settings, control)?.alone());
        }
        let ln_most = Oracles::ln_most(&target.instance, control)?;
        Ok::<_, Error>(Portfolio::new(ln_most, on_instance(target, Vec::new(), settings)))
    };
    let stream = match query {
        None => Stream::of_count(count(Lit::TRUE, settings)?, settings),
        Some(query) => {
            let ([with, without], instance) = (settings.halves(), instance.clone());
            let share = share(instance.literals() as f64, settings, move |control| {
                simplified(
                    Grounding { instance, queries: vec![query], ..Grounding::default() },
                    Vec::new(),
                    control,
                )
            });
            Stream::of_probability([count(query, with)?, count(!query, without)?], share, settings)
        }
    };
    stream.run(control, emit)
}

/// A first-order problem at one size.
#[derive(Clone)]
pub struct Sentence {
    pub problem: Problem,
    pub sizes: Vec<usize>,
    /// Of its weighted predicates, and then of its soft formulas.
    pub axes: Vec<String>,
}

impl Sentence {
    /// `auto` also has the methods that are `given`. Nothing is grounded for it until that has earned its time.
    pub fn count(self, given: Methods, settings: Settings, control: &Control) -> Result<Portfolio> {
        let weights = Arc::new(Weights::new(self.problem.clone(), &self.sizes));
        if settings.oracle != Oracle::Auto || !weights.is_in_range() {
            let (target, axes) = self.grounded(&[], control)?;
            return Ok(Oracles::from_instance(target.instance, &axes, settings, control)?.alone());
        }
        let (ln_most, Settings { delta, seed, .. }) = (weights.ln_most(), settings.shared());
        let seconds = self.literals(control) * GROUNDED_LITERAL;
        let on_grounding = deferred(seconds, move |control| {
            self.grounded(&[], &control.shared_by(GROUNDING_MEMORY))
                .map(|(target, axes)| on_instance(target, axes, settings))
        });
        let own = [
            Box::new(MeanField::new(weights.clone(), seed)),
            Entropy::start(weights, delta, seed),
            on_grounding,
        ];
        Ok(Portfolio::new(ln_most, own.into_iter().chain(given).collect()))
    }

    /// What estimates the probability of `query`.
    pub fn share(self, query: Formula, settings: Settings, control: &Control) -> Portfolio {
        share(self.literals(control), settings, move |control| {
            Ok(self.grounded(&[&query], &control.shared_by(GROUNDING_MEMORY))?.0)
        })
    }

    /// Those of the grounding; none if it is going to be refused at once.
    fn literals(&self, control: &Control) -> f64 {
        let Self { problem, sizes, .. } = self;
        ground::afford(problem, sizes, &[], &control.shared_by(GROUNDING_MEMORY))
            .map_or(0.0, |()| ground::size(problem, sizes))
    }

    pub(super) fn grounded(
        &self,
        queries: &[&Formula],
        control: &Control,
    ) -> Result<(Target, Vec<(String, Axis)>)> {
        let Self { problem, sizes, axes } = self;
        let grounding = ground::ground(problem, sizes, queries, control)?;
        // Element by element, so that each population is on a smaller domain. Functions and wider
        // relations are mostly tables with a rule for each line, and go row by row.
        let ranked = grounding.atoms(problem, sizes).map(|(atom, id, mut arguments)| {
            if problem.predicates[id].role != Role::Function && arguments.len() <= 2 {
                arguments.sort_unstable_by(|a, b| b.cmp(a));
                arguments.dedup();
            }
            (arguments, atom)
        });
        let order = ranked.sorted().map(|(_, atom)| atom).collect();
        let axes = axes.iter().cloned().zip(grounding.axes.clone()).collect();
        Ok((simplified(grounding, order, control)?, axes))
    }
}

fn simplified(
    Grounding { instance, sums, queries, .. }: Grounding,
    order: Vec<Lit>,
    control: &Control,
) -> Result<Target> {
    let (instance, images) = instance.simplified(control)?;
    let image = |literal: Lit| literal.under(&images);
    let sum = |(sum, root): (Sum, Lit)| {
        let terms = sum.terms.iter().map(|&(times, literal)| (times, image(literal))).collect();
        (Sum { terms, ..sum }, image(root))
    };
    Ok(Target {
        instance: Arc::new(instance),
        order: order.into_iter().map(image).collect(),
        sums: sums.into_iter().map(sum).collect(),
        query: queries.first().copied().map(image),
    })
}

/// The methods of `auto` that work on a ground instance.
fn on_instance(target: Target, axes: Vec<(String, Axis)>, settings: Settings) -> Methods {
    let (instance, seconds) = (target.instance.clone(), target.instance.literals() as f64 * PREPARED_LITERAL);
    let search = Box::new(Search::new(instance.clone(), seconds));
    // ApproxWFOMC opens with a try at an exact histogram, which on a small instance is over at once.
    let opening = (OPENING_LITERAL * instance.literals() as f64).min(4.0 * OPENING_SECONDS[0]);
    let oracles = deferred(4.0 * seconds + opening, move |control| {
        Ok(vec![Box::new(Oracles::from_instance(instance, &axes, settings.shared(), control)?)])
    });
    vec![oracles, search, deferred(seconds, move |control| particles(target, settings, control))]
}

fn particles(target: Target, settings: Settings, control: &Control) -> Result<Methods> {
    let Settings { delta, seed, .. } = settings.shared();
    Ok(vec![Box::new(Particles::new(target, delta, seed, control)?)])
}

/// Particles for a query, if the oracle is `auto`.
fn share(
    literals: f64,
    settings: Settings,
    target: impl FnOnce(&Control) -> Result<Target> + 'static,
) -> Portfolio {
    let seconds = literals * (GROUNDED_LITERAL + PREPARED_LITERAL);
    let method: Box<dyn Method> =
        deferred(seconds, move |control| particles(target(control)?, settings, control));
    Portfolio::new(f64::INFINITY, Vec::from_iter((settings.oracle == Oracle::Auto).then_some(method)))
}
