//! Drawing a model in proportion to its weight: Wang, Pu, Wang and Kuželka, "On Exact Sampling in the
//! Two-Variable Fragment of First-Order Logic".
//!
//! Weights of −1 cannot be sampled from, so here ∃ is a counting quantifier. In the counter recursion,
//! F(h + eᵢ) = Σ W(i, h → h′) · F(h′), each term is chosen with its share of the sum. That [`walk`] settles each
//! element's cell and each pair's witnesses. Then the cardinalities are shared out among them, and last,
//! each cell and each pair draws its own [`atoms`].

mod atoms;
mod choice;
#[cfg(test)]
mod tests;
mod walk;

use choice::{Chooser, Drawn, Floating, Interruption};
use itertools::Itertools;
use walk::Models;

use super::cells::{Atoms, GraphAxiom, Structure};
use super::engine::Lifted;
use super::normal;
use super::residual::Signs;
use super::solver::Compilation;
use crate::candidate::{Attempt, Estimate, Failure, Goal, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::Error;
use crate::limits;
use crate::number::{Balls, BigBalls, Meter};
use crate::options::Engine;
use crate::rewrite::Kept;

/// No weight of the problem may be negative.
pub fn sampler<'a>(task: Task<'a>, control: &Control<'a>) -> Option<Box<dyn Solver + 'a>> {
    let sampler = Sampler { task, control: *control, parts: None };
    matches!(task.goal, Goal::Sample).then(|| Box::new(sampler) as _)
}

struct Sampler<'a> {
    task: Task<'a>,
    control: Control<'a>,
    /// For each part, its models under each case of the nullary predicates that has been reached.
    parts: Option<Vec<(Atoms<'a>, Vec<Models>)>>,
}

impl<'a> Sampler<'a> {
    fn split(&self) -> Attempt<Vec<(Atoms<'a>, Vec<Models>)>> {
        let Task { problem, sizes, .. } = self.task;
        let factors = normal::factors(problem, sizes, &Kept::Everything, &self.control)?;
        let parts = normal::parts(&factors, &[], Signs::Positive, &self.control)?;
        let start = |part| {
            let atoms = Atoms::new(part, sizes, &[0], Signs::Positive, &self.control)?;
            let feature = match (&atoms.structure, atoms.part.wide_predicates().count()) {
                (Structure::Plain, 0) => return Ok((atoms, Vec::new())),
                (Structure::Plain, _) => "more than two arguments to a predicate",
                (Structure::Axiom(GraphAxiom { kind: None, .. }), _) => "a number of components",
                _ => "an order or an axiom",
            };
            Err(Failure::obstacle(None, format!("models with {feature} are drawn by grounding")))
        };
        parts.into_iter().map(start).collect()
    }
}

impl Solver for Sampler<'_> {
    fn engine(&self) -> Engine {
        Engine::Lifted
    }

    fn description(&self) -> String {
        "At most two elements matter at a time, so the model is drawn one element after another".into()
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        if self.parts.is_none() {
            self.parts = Some(self.split()?);
        }
        let mut seconds = 0.0;
        for (atoms, cases) in self.parts.iter_mut().flatten() {
            atoms.counter.allow(control);
            for case in atoms.cases()?.into_iter().skip(cases.len()) {
                cases.push(Models::new(atoms, case, control)?);
            }
            seconds += cases.iter().map(|models| models.seconds).sum::<f64>();
        }
        Ok(Estimate::known(seconds))
    }

    fn seconds_spent(&self) -> f64 {
        self.parts.iter().flatten().map(|(atoms, _)| atoms.counter.seconds()).sum()
    }

    fn sample(&mut self, seed: u64, control: &Control) -> Attempt<Option<Vec<TrueAtom>>> {
        let (Task { problem, sizes, .. }, mut model) = (self.task, Vec::new());
        // No precision tells a weight of 0 from a small one.
        let is_zero = || -> Attempt<bool> {
            let mut lifted = Lifted::new(problem, sizes, &[], false, control)?;
            Ok(lifted.approximate(&[sizes.to_vec()], 0, control)?[0].is_zero())
        };
        for (index, (atoms, cases)) in self.parts.iter_mut().flatten().enumerate() {
            let (seed, mut bits) = (seed ^ (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15), 64);
            atoms.counter.allow(control);
            let drawn = loop {
                let chooser = &mut Chooser::new(seed, bits, control);
                let meter = &Meter::new(control, "drawing a model");
                let drawn = match bits {
                    64 => draw(&Balls::REAL.polling(meter), cases, atoms, chooser, meter),
                    _ => draw(&BigBalls { bits, meter: Some(meter) }, cases, atoms, chooser, meter),
                };
                match meter.finish(Ok(drawn))? {
                    Ok(drawn) => break drawn,
                    Err(Interruption::Failed(failure)) => return Err(failure),
                    Err(Interruption::Impossible) => return Ok(None),
                    Err(Interruption::Unsure) if bits == 64 && is_zero()? => return Ok(None),
                    Err(Interruption::Unsure) if bits < limits::PRECISION_BITS => bits *= 4,
                    Err(Interruption::Unsure) => {
                        return Err(Error::limit("the weights are too close to call").into());
                    }
                }
            };
            model.extend(drawn.into_iter().filter(|(predicate, _)| *predicate < problem.predicates.len()));
        }
        Ok(Some(model))
    }
}

fn draw<A: Floating>(
    a: &A,
    cases: &[Models],
    atoms: &mut Atoms,
    chooser: &mut Chooser,
    meter: &Meter,
) -> Drawn<Vec<TrueAtom>> {
    let totals: Vec<_> = match cases {
        [_] => vec![a.one().into()],
        _ => cases.iter().map(|models| models.total(a, meter)).try_collect()?,
    };
    let models = &cases[chooser.choose(&totals)?];
    atoms::draw(a, atoms, models, &models.walk(a, chooser, meter)?, chooser, meter)
}
