//! Probabilities, as ratios of counts. These need only leading digits, so they are summed in floating point.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::FirstOrder;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::lifted::{Axis, Lifted, Purpose};
use crate::logic::{Element, Formula, Query, Symmetry, Term};
use crate::number::{Arithmetic, BigBall, BigBalls};
use crate::options::Engine;
use crate::plan::{self, Task};
use crate::report::{Distribution, Probabilities};
use crate::syntax::keys;
use crate::{exact, ground, limits};

/// The sure bits of each count in a ratio.
const SURE_BITS: u32 = 42;

fn impossible() -> Error {
    let help = "the formulas and the evidence contradict each other, or their weights cancel";
    Diagnostic::new("the evidence is impossible: the count is 0, so nothing has a probability")
        .hint(help)
        .into()
}

fn ratios(weights: &[BigBall], total: &BigBall) -> Result<Vec<BigBall>> {
    weights.iter().map(|weight| BigBalls::FINE.divide(weight, total).ok_or_else(impossible)).collect()
}

impl FirstOrder<'_> {
    pub fn query(&self) -> Result<Probabilities> {
        let answers = self.answers()?;
        let keys = keys::shortened(answers.decimals.keys());
        Ok(Probabilities {
            probabilities: keys.iter().cloned().zip(answers.probabilities.into_values()).collect(),
            decimals: keys.into_iter().zip(answers.decimals.into_values()).collect(),
            ..answers
        })
    }

    /// The probabilities, under the full keys of their queries.
    pub fn answers(&self) -> Result<Probabilities> {
        let sizes = self.problem.sizes(self.options.n)?;
        let (symmetry, mut distinct, mut asked) =
            (Symmetry::of(self.problem), IndexMap::new(), IndexMap::new());
        for query in self.queries(&sizes)? {
            let entry = distinct.entry(symmetry.canonical(&query.formula));
            asked.insert(query.key.clone(), entry.index());
            entry.or_insert(query.span);
        }
        let (found, engine, reason) = self.probabilities(&distinct, &sizes)?;
        let decimals = found.iter().map(BigBall::sure_decimal).collect_vec();
        Ok(Probabilities {
            probabilities: asked.iter().map(|(key, &index)| (key.clone(), found[index].to_f64())).collect(),
            decimals: asked.into_iter().map(|(key, index)| (key, decimals[index].clone())).collect(),
            engine,
            reason,
            seconds: self.control.elapsed(),
            warnings: Vec::new(),
        })
    }

    /// The queries, and one for each atom of a predicate that is asked for by name.
    fn queries(&self, sizes: &[usize]) -> Result<impl Iterator<Item = Cow<'_, Query>>> {
        let (problem, sizes) = (self.problem, sizes.to_vec());
        if problem.queries.is_empty() && problem.queried.is_empty() {
            return Err(Diagnostic::new("there is no query")
                .hint("name an atom or a predicate with `-q`, or add a `query` line")
                .into());
        }
        if problem.queried.iter().map(|&p| problem.predicates[p].atoms(&sizes)).sum::<num_bigint::BigUint>()
            > limits::QUERIES.into()
        {
            let message = format!("more than {} atoms are asked for", limits::QUERIES);
            return Err(Diagnostic::new(message).hint("name the atoms that you want").limit());
        }
        let atoms = problem.queried.iter().flat_map(move |&predicate| {
            let sorts = &problem.predicates[predicate].sorts;
            sorts.iter().map(|&sort| 0..sizes[sort]).multi_cartesian_product().map(move |arguments| {
                let terms = sorts
                    .iter()
                    .zip(&arguments)
                    .map(|(&sort, &index)| Term::Constant(Element { sort, index }));
                let key = self.atom(predicate, &arguments).to_string();
                Cow::Owned(Query { key, formula: Formula::Atom(predicate, terms.collect()), span: None })
            })
        });
        Ok(problem.queries.iter().map(Cow::Borrowed).chain(atoms))
    }

    fn probabilities(
        &self,
        queries: &IndexMap<Formula, Option<Span>>,
        sizes: &[usize],
    ) -> Result<(Vec<BigBall>, Engine, String)> {
        let (problem, control) = (self.problem, self.control);
        let given =
            |(formula, span): (&Formula, &Option<Span>)| Cow::Owned(problem.given(formula.clone(), *span));
        let task =
            Task { is_approximate: true, counts: queries.len() + 1, ..Task::count(self.options.engine) };
        let first = queries.first().map_or(Cow::Borrowed(problem), given);
        let choice = plan::choose(&first, sizes, task, control)?;
        let mut reason = choice.reason;
        if choice.lifted.is_some() {
            let weigh = |(index, compiled): (usize, Option<Lifted>)| {
                let problem = || queries.get_index(index).map_or(Cow::Borrowed(problem), given);
                let compile = || Lifted::new(&problem(), sizes, Purpose::default(), control);
                Ok(match plan::refusal(compiled.map_or_else(compile, Ok))? {
                    Ok(mut lifted) => {
                        Ok(lifted.approximate(&[sizes.to_vec()], SURE_BITS, control)?.swap_remove(0))
                    }
                    Err(obstacle) => Err(obstacle),
                })
            };
            let compiled = [choice.lifted].into_iter().chain(queries.iter().map(|_| None)).collect_vec();
            let weights: Vec<Result<BigBall>> =
                compiled.into_par_iter().enumerate().map(weigh).collect::<Result<_>>()?;
            match weights.into_iter().collect::<Result<Vec<_>>>() {
                Ok(weights) if weights[queries.len()].is_zero() => return Err(impossible()),
                Ok(weights) => {
                    return Ok((
                        ratios(&weights[..queries.len()], &weights[queries.len()])?,
                        Engine::Lifted,
                        reason,
                    ));
                }
                Err(obstacle) if self.options.engine == Engine::Lifted => {
                    return Err(plan::not_liftable(obstacle));
                }
                Err(obstacle) => reason = plan::grounding_reason(&obstacle.diagnostics[0]),
            }
        }
        let grounding = ground::ground(problem, sizes, &queries.keys().collect_vec(), control)?;
        let found =
            exact::probabilities(&grounding.instance, &grounding.queries, control)?.ok_or_else(impossible)?;
        Ok((found, Engine::Ground, reason))
    }

    pub fn distribution(&self) -> Result<Distribution> {
        let (problem, control, sizes) = (self.problem, self.control, self.problem.sizes(self.options.n)?);
        let name =
            self.options.predicate.clone().ok_or_else(|| Error::input("a distribution needs a predicate"))?;
        let names: IndexSet<_> = problem.predicates.iter().map(|predicate| &predicate.name).collect();
        let predicate = names
            .get_index_of(&name)
            .ok_or_else(|| Error::input(format!("there is no predicate `{name}`")))?;
        let purpose = Purpose { axes: &[Axis::Predicate(predicate)], ..Purpose::default() };
        let task = Task { purpose, is_approximate: true, ..Task::count(self.options.engine) };
        let weights = match plan::choose(problem, &sizes, task, control)?.lifted {
            Some(mut lifted) => lifted.histogram(&sizes, control)?,
            None => {
                let grounding = ground::ground(problem, &sizes, &[], control)?;
                exact::distribution(&grounding.instance, grounding.atoms_of(predicate), control)?
            }
        };
        let total = weights.iter().fold(BigBall::ZERO, |total, weight| BigBalls::FINE.add(&total, weight));
        Ok(Distribution {
            predicate: name,
            probabilities: ratios(&weights, &total)?.iter().map(BigBall::to_f64).collect(),
            warnings: Vec::new(),
        })
    }
}
