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
mod space;
#[cfg(test)]
mod tests;

pub use estimate::Estimate;
use interval::{Interval, NOTHING, Rounding};
pub use space::{Axis, Space};

use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::{Instance, Lit};
use crate::options::{Options, Oracle, Split};
use crate::report::Bounds;

/// Each of the first steps is reported; after them, one in ever more.
const REPORTED_STEPS: u64 = 1000;
/// The relative error of a count that enters as exact: it has at least 37 sure bits.
const COUNT_ERROR: f64 = 1e-11;
/// The error of a logarithm, relative to the logarithms that were added up to make it.
const LOGARITHM_ERROR: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The logarithm of the upper/lower at which to end.
    ln_ratio: f64,
    delta: f64,
    pub oracle: Oracle,
    split: Split,
    seed: u64,
    /// The proposals for sampling, if not the usual ones.
    stages: Option<&'static [(usize, f64)]>,
}

impl Settings {
    pub fn new(options: &Options) -> Result<Self> {
        let (tolerance, delta) = (options.tolerance.unwrap_or(0.2), options.delta.unwrap_or(0.05));
        if !(0.0..f64::INFINITY).contains(&tolerance) {
            return Err(Error::input("the tolerance must be a number that is not negative"));
        }
        if tolerance < 1e-6 && matches!(options.oracle, Oracle::Sampling | Oracle::Hashing) {
            return Err(Error::input("only the exact oracle can reach a tolerance below 0.000001"));
        }
        if !(1e-100..1.0).contains(&delta) {
            return Err(Error::input("delta must be above 0 (1e-100 at the least) and below 1"));
        }
        let oracle = if tolerance < 1e-6 { Oracle::Exact } else { options.oracle };
        Ok(Self {
            ln_ratio: tolerance.ln_1p(),
            delta,
            oracle,
            split: options.split,
            seed: options.seed,
            stages: None,
        })
    }

    /// For the two counts of a probability, which share the chance of a miss and the tolerance.
    pub fn halves(self) -> [Self; 2] {
        [self.seed, !self.seed].map(|seed| Self {
            ln_ratio: self.ln_ratio / 2.0,
            delta: self.delta / 2.0,
            seed,
            ..self
        })
    }
}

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
    emit: &mut dyn FnMut(Bounds),
) -> Result<()> {
    if instance.has_negative_weight() {
        return Err(negative_weight());
    }
    let Some(query) = query else {
        return stream(
            vec![Estimate::from_instance(instance, &[], settings, control)?],
            settings,
            control,
            emit,
        );
    };
    let given = |(literal, settings)| {
        let mut given = instance.clone();
        given.require(literal);
        Estimate::from_instance(&given, &[], settings, control)
    };
    let counts = [query, !query].into_iter().zip(settings.halves()).map(given).collect::<Result<_>>()?;
    stream(counts, settings, control, emit)
}

/// Tightens one count; or, given two, the share of the first in their sum. Whatever ends it, the best
/// interval so far has been emitted.
pub fn stream(
    counts: Vec<Estimate>,
    settings: Settings,
    control: &Control,
    emit: &mut dyn FnMut(Bounds),
) -> Result<()> {
    let mut stream =
        Stream { counts, settings, latest: 0, best: Interval::ANYTHING, unreported: 0, emitted: 0 };
    if stream.counts.iter().any(Estimate::starts_slowly) {
        stream.update()?;
        emit(stream.report(control));
    }
    loop {
        if let Err(error) = stream.step(control) {
            if stream.unreported > 0 {
                emit(stream.report(control));
            }
            return Err(error);
        }
        let is_done = stream.is_exact() || stream.best.width() <= settings.ln_ratio - 1e-10;
        let stride = 1 + stream.emitted.saturating_sub(REPORTED_STEPS);
        if is_done || stream.unreported >= stride {
            emit(stream.report(control));
        }
        if is_done {
            return Ok(());
        }
    }
}

struct Stream {
    counts: Vec<Estimate>,
    settings: Settings,
    /// The count that was last worked on.
    latest: usize,
    best: Interval,
    /// The steps worth showing since the last report, and the number of reports.
    unreported: u64,
    emitted: u64,
}

impl Stream {
    fn step(&mut self, control: &Control) -> Result<()> {
        control.check()?;
        // A count without a lower bound must not starve the other, which may be all that matters.
        let urgency = |count: &Estimate| match count.steps {
            _ if count.is_exact => -1.0,
            0 => f64::INFINITY,
            steps => count.bounds.width().min(2.0) / (steps as f64).sqrt(),
        };
        let urgent = |&a: &usize, &b: &usize| urgency(&self.counts[a]).total_cmp(&urgency(&self.counts[b]));
        self.latest = (0..self.counts.len()).rev().max_by(urgent).unwrap_or(0);
        self.counts[self.latest].step(control)?;
        let before = self.best;
        self.update()?;
        let is_split = self.counts[self.latest].oracle() == Oracle::Exact;
        self.unreported += u64::from(is_split || self.best != before);
        Ok(())
    }

    fn update(&mut self) -> Result<()> {
        let safe = |count: &Estimate| {
            let size = if count.bounds.upper == NOTHING { 0.0 } else { count.bounds.upper.abs() };
            count.bounds.widened(COUNT_ERROR + LOGARITHM_ERROR * (size + count.space.magnitude()))
        };
        let latest = match &self.counts[..] {
            [with, without] if with.bounds.upper == NOTHING && without.bounds.upper == NOTHING => {
                return Err(Error::input(
                    "the evidence and the hard formulas cannot hold together, so no probability is defined",
                ));
            }
            // Until the other count is known not to be 0, the evidence may still turn out impossible.
            [with, without] if with.bounds.lower == NOTHING && without.bounds.lower == NOTHING => {
                Interval::up_to(0.0)
            }
            [with, without] => safe(with).share(safe(without)),
            counts => safe(&counts[0]),
        };
        // An exact value outside the last interval shows that one to have missed.
        let has_missed = latest.upper < self.best.lower || latest.lower > self.best.upper;
        self.best = if has_missed && self.is_exact() { latest } else { latest.within(self.best) };
        Ok(())
    }

    fn is_exact(&self) -> bool {
        self.counts.iter().all(|count| count.is_exact)
    }

    fn report(&mut self, control: &Control) -> Bounds {
        (self.unreported, self.emitted) = (0, self.emitted + 1);
        let is_random = self.counts.iter().any(|count| count.is_random);
        let mapped = &self.counts[0];
        Bounds {
            lower: interval::decimal(self.best.lower, Rounding::Down),
            upper: interval::decimal(self.best.upper, Rounding::Up),
            confidence: if is_random { 1.0 - self.settings.delta } else { 1.0 },
            calls: self.counts.iter().map(Estimate::calls).sum(),
            exact: self.is_exact(),
            oracle: self.counts[self.latest].oracle(),
            seconds: control.elapsed(),
            axes: mapped.space.report_axes(),
            regions: mapped.algorithm.report(&mapped.space),
            warnings: Vec::new(),
        }
    }
}
