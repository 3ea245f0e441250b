//! A certain lower bound that needs no grounding.
//!
//! By Jensen's inequality, ln Z ≥ H + E[ln weight] under any distribution on models. Here the elements are cut into
//! a few blocks, and atoms are independent, with one chance for all that lie alike in the blocks. So the work does
//! not grow with the domain.
//!
//! ```text
//! shape ──────► pattern, writer ──► circuit ───────────────► ascent
//! the blocks    when a formula      what the problem asks    the best chances
//!               is sure to hold     of the chances
//! ```

mod ascent;
mod circuit;
mod pattern;
mod shape;
#[cfg(test)]
mod tests;
mod writer;

use std::sync::Arc;

use circuit::Circuit;
use shape::Shape;

use super::block::{Random, random};
use super::interval::{Interval, LN_ZERO};
use super::method::{Finding, Method, Step};
use super::weights::Weights;
use crate::control::Control;
use crate::error::Result;
use crate::poller::Poller;
use crate::report::{self, Guarantee};
use crate::tuning::{BUDGET_GROWTH, FIRST_SHAPE_SECONDS, LAST_SHAPE_SECONDS, MEAN_FIELD_STEP, SHAPES};

pub struct MeanField {
    weights: Arc<Weights>,
    random: Random,
    tried: usize,
    /// The logarithm of the best bound so far, and its shape.
    best: Option<(f64, Shape)>,
    /// The seconds that one shape may take, and those that the next is expected to.
    allowance: f64,
    next_seconds: f64,
}

impl MeanField {
    pub fn new(weights: Arc<Weights>, seed: u64) -> Self {
        let (random, allowance) = (random(seed, u64::MAX), FIRST_SHAPE_SECONDS);
        Self { weights, random, tried: 0, best: None, allowance, next_seconds: 0.0 }
    }

    fn ln_best(&self) -> f64 {
        self.best.as_ref().map_or(LN_ZERO, |best| best.0)
    }
}

impl Method for MeanField {
    fn next_seconds(&self, known: Interval) -> Option<f64> {
        let shapes = SHAPES[usize::from(known.lower <= self.ln_best())];
        // No circuit here can count components.
        let applies = self.weights.problem.components.is_empty();
        (applies && self.tried < shapes && self.allowance <= LAST_SHAPE_SECONDS).then_some(self.next_seconds)
    }

    fn step(&mut self, _: Interval, control: &Control) -> Result<Step> {
        let poller = &Poller::new(control).up_to((self.allowance / MEAN_FIELD_STEP) as u64);
        let best = self.best.as_ref().map(|(_, shape)| shape);
        let shape = Shape::next(self.tried, best, &self.weights.problem, &mut self.random);
        let mut ln_lower = LN_ZERO;
        let outcome = Circuit::new(&self.weights, &shape, poller)
            .and_then(|circuit| ascent::maximise(&circuit, &mut ln_lower, &mut self.random, poller));
        let seconds = poller.spent() as f64 * MEAN_FIELD_STEP;
        if poller.has_failed() {
            control.check()?;
            (self.allowance, self.next_seconds) =
                (BUDGET_GROWTH * self.allowance, BUDGET_GROWTH * self.allowance);
        } else {
            (self.tried, self.next_seconds) = (self.tried + 1, outcome.map(|()| seconds)?);
        }
        if ln_lower > self.ln_best() {
            self.best = Some((ln_lower, shape));
        }
        let bounds = Interval::at_least(ln_lower);
        Ok(Step::finding(
            Finding::new(bounds, report::Method::MeanField, "mean field", Guarantee::Certain),
            seconds,
        ))
    }
}
