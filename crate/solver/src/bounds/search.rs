//! One model from the SAT solver, whose weight is a certain lower bound; or the proof that there is none.

use std::sync::Arc;

use super::factors::Factors;
use super::interval::{Interval, LN_ZERO, pairwise_sum};
use super::method::{Finding, Method, Step};
use crate::control::Control;
use crate::error::Result;
use crate::ground::Instance;
use crate::poller::Poller;
use crate::report::{self, Guarantee};
use crate::sat::{Incremental, Outcome};
use crate::tuning::{BUDGET_GROWTH, FIRST_CONFLICTS, SAT_STEP};

/// More than the roundings of a logarithm here, with those of a sum in pairs.
const ROUNDINGS: f64 = 64.0;

pub struct Search {
    instance: Arc<Instance>,
    /// Each try starts afresh, and may meet more conflicts than the last.
    conflicts: f64,
    next_seconds: f64,
}

impl Search {
    pub fn new(instance: Arc<Instance>, next_seconds: f64) -> Self {
        Self { instance, conflicts: FIRST_CONFLICTS, next_seconds }
    }
}

impl Method for Search {
    fn next_seconds(&self, known: Interval) -> Option<f64> {
        (known.lower == LN_ZERO).then_some(self.next_seconds)
    }

    fn step(&mut self, _: Interval, control: &Control) -> Result<Step> {
        control.report("looking for a model", None)?;
        let poller = &Poller::new(control);
        let factors = Factors::of(&self.instance, |_| false, poller)?;
        let mut clauses = factors.clauses();
        poller
            .watch(self.instance.gates.iter())
            .for_each(|(gate, &output)| gate.define(output, &mut clauses));
        let mut solver = Incremental::new(&self.instance.defined(), &clauses, poller)?;
        let found = match solver.find(&[], self.conflicts as u64)? {
            Outcome::Found if factors.ln_scale != LN_ZERO => {
                let holding = factors.iter().filter(|(term, _)| term.iter().all(|&l| solver.holds(l)));
                let ln_weight = factors.ln_scale + pairwise_sum(holding.map(|(_, ln_ratio)| ln_ratio));
                Some((
                    Interval::at_least(ln_weight - ROUNDINGS * f64::EPSILON * factors.magnitude),
                    "one model",
                ))
            }
            Outcome::Found | Outcome::Impossible => Some((Interval::ZERO, "there is no model")),
            Outcome::GaveUp => None,
        };
        let seconds = poller.spent() as f64 * SAT_STEP;
        (self.conflicts, self.next_seconds) = (BUDGET_GROWTH * self.conflicts, BUDGET_GROWTH * seconds);
        let finding =
            |(bounds, words)| Finding::new(bounds, report::Method::Search, words, Guarantee::Certain);
        Ok(Step::finding(found.map(finding), seconds))
    }
}
