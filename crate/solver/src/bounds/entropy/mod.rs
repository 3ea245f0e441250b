//! Upper bounds from the entropy of what k elements look like, with nothing grounded at n.
//!
//! ```text
//! relaxation ──► classes ─────────► certificate ──► table, sampling
//! the universal  the structures on  a certain       how far below
//! part           k elements         bound           that the count is
//! ```

mod certificate;
mod classes;
mod relaxation;
mod sampling;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use certificate::Certificate;
use classes::Classes;
use relaxation::Relaxation;
use sampling::Sampling;

use super::interval::Interval;
use super::method::{Finding, Method, Step, deferred};
use super::weights::Weights;
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::report::{self, Guarantee};
use crate::tuning::*;

enum Stage {
    /// With the classes that it expects; it gives up at several times as many, and may try again later.
    Listing(f64),
    Linking(Box<Classes>),
    Descending(Box<Certificate>),
    Finished,
}

pub struct Entropy {
    relaxation: Relaxation,
    /// The most elements of any sort in a structure.
    k: usize,
    stage: Stage,
    /// The number of classes at each k so far.
    counts: Vec<f64>,
    /// The last certificate that is small enough for sampling, and the δ and the seed for that.
    kept: Option<Box<Certificate>>,
    chance: Option<(f64, u64)>,
    seconds: f64,
}

impl Entropy {
    pub fn start(weights: Arc<Weights>, delta: f64, seed: u64) -> Box<dyn Method> {
        deferred(0.0, move |control| {
            let relaxation = Relaxation::new(weights, control)?;
            let (k, stage, chance) = (relaxation.arity().max(2), Stage::Finished, Some((delta, seed)));
            let entropy = Self { relaxation, k, stage, counts: Vec::new(), kept: None, chance, seconds: 0.0 };
            Ok(vec![Box::new(Self { stage: entropy.listing(FIRST_CLASSES, control), ..entropy })])
        })
    }

    /// Steps grow with the time so far, so that the first come quickly and the later ones are not too many.
    fn step_seconds(&self) -> f64 {
        (self.seconds / 8.0).clamp(ENTROPY_STEPS[0], ENTROPY_STEPS[1])
    }

    /// A listing at this k, unless there is no room for so many classes.
    fn listing(&self, expected: f64, control: &Control) -> Stage {
        let is_new =
            self.counts.is_empty() || self.relaxation.weights.sizes.iter().any(|&size| size >= self.k);
        let fits = expected <= classes::most(&self.relaxation, self.k, control);
        if is_new && fits { Stage::Listing(expected) } else { Stage::Finished }
    }

    fn list(&mut self, expected: f64, control: &Control) -> Result<(Stage, f64)> {
        let allowed = (UNEXPECTED_CLASSES * expected).min(classes::most(&self.relaxation, self.k, control));
        Ok(match unless_too_hard(Classes::list(&self.relaxation, self.k, allowed as usize, control))? {
            None => (Stage::Finished, 0.0),
            Some(Some(classes)) => {
                let count = *self.counts.push_mut(classes.len().max(1) as f64);
                (Stage::Linking(Box::new(classes)), count * LISTED_CLASS)
            }
            Some(None) => (self.listing(2.0 * allowed, control), allowed * LISTED_CLASS),
        })
    }

    /// Goes on to the next k, at which the classes are taken to grow as they last did.
    fn raise(&mut self, certificate: Box<Certificate>, control: &Control) -> Stage {
        if self.chance.is_some() && table::applies(&certificate.classes, &self.relaxation) {
            self.kept = Some(certificate);
        }
        self.k += 1;
        match self.counts[..] {
            [.., before, last] => self.listing(last * last / before, control),
            _ => self.listing(FIRST_CLASSES, control),
        }
    }

    /// Sampling starts once, when no later certificate is likely to suit it.
    fn sampling(&mut self) -> Option<Box<dyn Method>> {
        let labelled = self.kept.as_ref()?.classes.labelled();
        let is_time = labelled >= LABELLED_STRUCTURES[0] || matches!(self.stage, Stage::Finished);
        let (certificate, (delta, seed)) = (self.kept.take_if(|_| is_time)?, self.chance.take()?);
        Some(deferred(labelled * LABELLED_STRUCTURE, move |control| {
            Ok(vec![Box::new(Sampling::new(&certificate, delta, seed, control)?)])
        }))
    }
}

impl Method for Entropy {
    fn next_seconds(&self, _: Interval) -> Option<f64> {
        match self.stage {
            Stage::Listing(expected) => Some(expected * LISTED_CLASS),
            Stage::Linking(_) | Stage::Descending(_) => Some(self.step_seconds()),
            Stage::Finished => None,
        }
    }

    fn step(&mut self, _: Interval, control: &Control) -> Result<Step> {
        control.report("bounding by entropy", None)?;
        let (allowance, mut finding) = (self.step_seconds(), None);
        let seconds;
        (self.stage, seconds) = match std::mem::replace(&mut self.stage, Stage::Finished) {
            Stage::Listing(expected) => self.list(expected, control)?,
            Stage::Linking(mut classes) => {
                let seconds = classes.link(&self.relaxation, allowance, control)?;
                match classes.is_linked() {
                    true => {
                        (Stage::Descending(Box::new(Certificate::new(*classes, &self.relaxation))), seconds)
                    }
                    false => (Stage::Linking(classes), seconds),
                }
            }
            Stage::Descending(mut certificate) => {
                let seconds = certificate.descend(allowance, control)?;
                let (bounds, elements) =
                    (Interval::up_to(certificate.ln_upper), certificate.classes.points());
                let words = format!("entropy on {elements} element{}", if elements == 1 { "" } else { "s" });
                finding = Some(Finding::new(bounds, report::Method::Entropy, &words, Guarantee::Certain));
                if certificate.has_settled() {
                    (self.raise(certificate, control), seconds)
                } else {
                    (Stage::Descending(certificate), seconds)
                }
            }
            Stage::Finished => (Stage::Finished, 0.0),
        };
        self.seconds += seconds;
        Ok(Step { seconds, finding, successors: Vec::from_iter(self.sampling()) })
    }
}
