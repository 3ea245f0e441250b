//! Anytime bounds on a count or a probability. `docs/bounds.md` derives the guarantee.
//!
//! An [`Estimate`] runs [ApproxWFOMC](approx_wfomc) on one count, over an [`oracle`] that is exact, or
//! works by [`sampling`] or by [`hashing`]. A probability is the share of one count in the sum of two.

mod approx_wfomc;
mod estimate;
mod hashing;
mod interval;
mod oracle;
mod sampling;
mod settings;
mod space;
#[cfg(test)]
mod tests;

pub use estimate::Estimate;
use interval::{Interval, LN_ZERO, decimal};
use itertools::Itertools;
use settings::LEAST_TOLERANCE;
pub use settings::Settings;
pub use space::{Axis, Space};

use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::{Instance, Lit};
use crate::options::Oracle;
use crate::report::Bounds;
use crate::tuning::REPORTED_STEPS;

/// The greatest ln(upper/lower) of an interval that is called exact.
const EXACT_WIDTH: f64 = 1e-9;
/// More than printing adds to ln(upper/lower), by rounding outwards.
const PRINTING: f64 = 1e-10;

/// Takes each interval as it is found.
pub type Emit<'a> = &'a mut dyn FnMut(Bounds);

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
    let given = |(literal, settings)| {
        let mut given = instance.clone();
        given.require(literal);
        Estimate::from_instance(&given, &[], settings, control)
    };
    let counts = match query {
        None => vec![Estimate::from_instance(instance, &[], settings, control)?],
        Some(query) => [query, !query].into_iter().zip(settings.halves()).map(given).try_collect()?,
    };
    stream(counts, settings, control, emit)
}

/// Tightens one count; or, given two, the share of the first in their sum. Whatever ends it, the best
/// interval so far has been emitted.
pub fn stream(counts: Vec<Estimate>, settings: Settings, control: &Control, emit: Emit) -> Result<()> {
    let mut stream = Stream { counts, settings, latest: 0, best: Interval::ANYTHING };
    let (mut unreported, mut reports) = (0, 0u64);
    if stream.counts.iter().any(Estimate::starts_slowly) {
        stream.update()?;
        emit(stream.report(control));
    }
    loop {
        let step = stream.step(control);
        unreported += u64::from(step == Ok(true));
        let is_done =
            step.is_ok() && (stream.is_final() || stream.best.width() <= settings.ln_ratio - PRINTING);
        if is_done || unreported > if step.is_ok() { reports.saturating_sub(REPORTED_STEPS) } else { 0 } {
            emit(stream.report(control));
            (unreported, reports) = (0, reports + 1);
        }
        if step.map(|_| is_done)? {
            let is_narrow = stream.best.width() <= settings.ln_ratio.max(LEAST_TOLERANCE);
            let message = "the weights are so large that rounding keeps the bounds wider than the tolerance";
            let too_wide = Diagnostic::new(message).hint("try `count`");
            return if is_narrow { Ok(()) } else { Err(too_wide.limit()) };
        }
    }
}

struct Stream {
    counts: Vec<Estimate>,
    settings: Settings,
    /// The count that was last worked on.
    latest: usize,
    best: Interval,
}

impl Stream {
    /// Says whether there is something new to show.
    fn step(&mut self, control: &Control) -> Result<bool> {
        control.check()?;
        // A count without a lower bound must not starve the other, which may be all that matters.
        let urgency = |count: &Estimate| match count.steps {
            _ if count.is_final => -1.0,
            0 => f64::INFINITY,
            steps => count.bounds.width().min(2.0) / (steps as f64).sqrt(),
        };
        self.latest =
            usize::from(matches!(&self.counts[..], [first, second] if urgency(second) > urgency(first)));
        self.counts[self.latest].step(control)?;
        let before = self.best;
        self.update()?;
        Ok(self.counts[self.latest].oracle() == Oracle::Exact || self.best != before)
    }

    fn update(&mut self) -> Result<()> {
        let latest = match &self.counts[..] {
            [with, without] if with.bounds.upper == LN_ZERO && without.bounds.upper == LN_ZERO => {
                let message =
                    "the evidence and the hard formulas cannot hold together, so no probability is defined";
                return Err(Error::input(message));
            }
            // Until the other count is known not to be 0, the evidence may still turn out impossible.
            [with, without] if with.bounds.lower.max(without.bounds.lower) == LN_ZERO => Interval::up_to(0.0),
            [with, without] => with.bounds.share(without.bounds.shifted(without.exponent - with.exponent)),
            counts => counts[0].bounds,
        };
        // An exact value outside the last interval shows that one to have missed.
        let has_missed = latest.upper < self.best.lower || latest.lower > self.best.upper;
        self.best = if has_missed && self.is_final() { latest } else { latest.within(self.best) };
        Ok(())
    }

    fn is_final(&self) -> bool {
        self.counts.iter().all(|count| count.is_final)
    }

    fn report(&self, control: &Control) -> Bounds {
        let (first, is_random) = (&self.counts[0], self.counts.iter().any(|count| count.is_random));
        let exponent = if self.counts.len() == 1 { first.exponent } else { 0 };
        Bounds {
            lower: decimal(self.best.lower, exponent, f64::floor),
            upper: decimal(self.best.upper, exponent, f64::ceil),
            confidence: if is_random { 1.0 - self.settings.delta } else { 1.0 },
            calls: self.counts.iter().map(|count| count.algorithm.calls).sum(),
            exact: self.is_final() && self.best.width() <= EXACT_WIDTH,
            oracle: self.counts[self.latest].oracle(),
            seconds: control.elapsed(),
            axes: first.algorithm.space.report_axes(),
            regions: first.algorithm.report(first.exponent),
            warnings: Vec::new(),
        }
    }
}
