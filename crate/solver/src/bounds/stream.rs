//! The intervals on a count or on a probability, from the first to the last.

use super::interval::{Interval, LN_ZERO, decimal};
use super::method::{Estimate, Map};
use super::portfolio::Portfolio;
use super::settings::{LEAST_TOLERANCE, Settings};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::report::{Bounds, Guarantee, Source, Sources};
use crate::tuning::{ESTIMATE_SLACK, REPORTED_STEPS};

/// The greatest ln(upper/lower) of an interval that is called exact.
const EXACT_WIDTH: f64 = 1e-9;
/// More than printing adds to ln(upper/lower), by rounding outwards.
const PRINTING: f64 = 1e-10;

/// Takes each interval as it is found.
pub type Emit<'a> = &'a mut dyn FnMut(Bounds);

pub struct Stream {
    /// One count; or for a probability, the counts where the query holds and where it fails.
    counts: Vec<Portfolio>,
    /// Estimates the probability directly, and bounds nothing.
    share: Option<Portfolio>,
    settings: Settings,
    /// On a count divided by 10^`exponent`.
    best: Interval,
    exponent: i64,
}

impl Stream {
    pub fn of_count(count: Portfolio, settings: Settings) -> Self {
        Self { counts: vec![count], share: None, settings, best: Interval::ANYTHING, exponent: 0 }
    }

    pub fn of_probability([with, without]: [Portfolio; 2], share: Portfolio, settings: Settings) -> Self {
        let mut stream = Self::of_count(with, settings);
        stream.counts.push(without);
        Self { share: Some(share), ..stream }
    }

    /// Whatever ends it, the best interval so far has been emitted.
    pub fn run(mut self, control: &Control, emit: Emit) -> Result<()> {
        let (mut unreported, mut reports) = (0, 0u64);
        let opened = self.counts.iter_mut().try_for_each(|count| count.open(control));
        self.update()?;
        let mut step = opened.map(|()| true);
        // Nothing is known if a stop came before the exact oracle's first step.
        unreported += u64::from(step.is_err() && self.best.upper < f64::INFINITY);
        loop {
            unreported += u64::from(step == Ok(true));
            let is_narrow = self.best.width() <= self.settings.ln_ratio - PRINTING;
            let is_done = step.is_ok() && (self.is_final() || is_narrow);
            if is_done || unreported > if step.is_ok() { reports.saturating_sub(REPORTED_STEPS) } else { 0 } {
                emit(self.report(control));
                (unreported, reports) = (0, reports + 1);
            }
            if step.map(|_| is_done)? {
                let is_narrow = self.best.width() <= self.settings.ln_ratio.max(LEAST_TOLERANCE);
                let message =
                    "the weights are so large that rounding keeps the bounds wider than the tolerance";
                let too_wide = Diagnostic::new(message).hint("try `count`");
                return if is_narrow { Ok(()) } else { Err(too_wide.limit()) };
            }
            step = self.step(control);
        }
    }

    /// Says whether there is something new to show.
    fn step(&mut self, control: &Control) -> Result<bool> {
        control.check()?;
        if self.counts.iter().all(|count| count.next_seconds().is_none()) {
            let stuck = self.counts.iter().find(|count| !count.is_final);
            return Err(stuck.expect("a final stream has ended").refusal());
        }
        // A count without a lower bound must not starve the other, which may be all that matters.
        let counts = self.counts.iter_mut().map(|count| (count.bounds.width().min(2.0), count));
        let open = self.best.upper.exp() - self.best.lower.exp();
        let urgencies = counts.chain(self.share.iter_mut().map(|share| (2.0 * open, share)));
        let urgencies = urgencies.filter_map(|(width, portfolio)| {
            Some((width / (portfolio.seconds + portfolio.next_seconds()?).sqrt(), portfolio))
        });
        let (_, portfolio) = urgencies.min_by(|a, b| b.0.total_cmp(&a.0)).expect("a count can go on");
        let (has_estimate, before) = (portfolio.step(control)?, self.best);
        self.update()?;
        Ok(has_estimate || self.best != before)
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
            counts => {
                self.best = self.best.shifted(self.exponent - counts[0].exponent);
                self.exponent = counts[0].exponent;
                counts[0].bounds
            }
        };
        // An exact value outside the last interval shows that one to have missed.
        let has_missed = latest.upper < self.best.lower || latest.lower > self.best.upper;
        self.best = if has_missed && self.is_final() { latest } else { latest.within(self.best) };
        self.share.take_if(|_| self.counts.iter().all(|count| count.is_exact));
        Ok(())
    }

    fn is_final(&self) -> bool {
        self.counts.iter().all(|count| count.is_final)
    }

    /// For a probability: the particles' share of the query, unless the two counts give a closer one.
    fn estimate(&self) -> Option<(Estimate, Source)> {
        let of = |count: &Portfolio| closest(count.estimates().cloned(), count.bounds);
        let [with, without] = &self.counts[..] else { return closest(of(&self.counts[0]), self.best) };
        let of_counts = of(with).zip(of(without)).map(|((own, source), (rest, _))| {
            let shift = Interval::point(rest.ln).shifted(without.exponent - with.exponent);
            let ln = Interval::point(own.ln).share(shift).upper;
            (Estimate { ln, error: -ln.exp_m1() * own.error.hypot(rest.error) }, source)
        });
        closest(self.share.iter().flat_map(Portfolio::estimates).cloned().chain(of_counts), self.best)
    }

    /// An end of a probability rests on that end of one count, and on the opposite end of the other.
    fn source(&self, end: usize) -> Source {
        let own = self.counts[0].sources[end].clone();
        match self.counts.get(1).map(|without| &without.sources[1 - end]) {
            Some(other) if *other != own && (end == 1 || self.best.lower != LN_ZERO) => Source {
                description: format!("{}, against {}", own.description, other.description),
                guarantee: if own.guarantee == Guarantee::Certain { other.guarantee } else { own.guarantee },
                ..own
            },
            _ => own,
        }
    }

    fn report(&self, control: &Control) -> Bounds {
        let (Map { oracle, calls, axes, regions }, others) = (self.counts[0].map(), &self.counts[1..]);
        let (estimate, source) = self.estimate().unzip();
        let text = |ln: f64, round| decimal(ln, self.exponent, round);
        let is_random = self.counts.iter().any(|count| count.is_random);
        Bounds {
            lower: text(self.best.lower, f64::floor),
            upper: text(self.best.upper, f64::ceil),
            estimate: estimate.map(|estimate| text(estimate.ln, f64::round)),
            standard_error: estimate.map(|estimate| text(estimate.ln + estimate.error.ln(), f64::round)),
            sources: Sources { lower: self.source(0), upper: self.source(1), estimate: source },
            confidence: if is_random { 1.0 - self.settings.delta } else { 1.0 },
            calls: calls + others.iter().map(|count| count.map().calls).sum::<u64>(),
            exact: (self.is_final() || !is_random) && self.best.width() <= EXACT_WIDTH,
            oracle,
            seconds: control.elapsed(),
            axes,
            regions,
            warnings: Vec::new(),
        }
    }
}

/// The estimate with the least error, moved into the `bounds`, among those that the bounds do not refute.
fn closest(
    estimates: impl IntoIterator<Item = (Estimate, Source)>,
    bounds: Interval,
) -> Option<(Estimate, Source)> {
    let plausible = estimates.into_iter().filter_map(|(Estimate { ln, error }, source)| {
        let inside = Interval::point(ln).within(bounds).lower;
        let is_near = inside == ln || (inside - ln).abs() <= (ESTIMATE_SLACK * error).ln_1p() + EXACT_WIDTH;
        is_near.then_some((Estimate { ln: inside, error }, source))
    });
    plausible.min_by(|a, b| a.0.error.total_cmp(&b.0.error))
}
