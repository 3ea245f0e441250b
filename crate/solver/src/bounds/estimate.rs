//! Bounds on one count, and the choice of the oracle that tightens them.
//!
//! Seconds are planned work here, never read from a clock.

use std::f64::consts::{LN_2, LOG10_2};

use super::approx_wfomc::ApproxWfomc;
use super::hashing::Hashing;
use super::interval::{Interval, ln_of_ball};
use super::oracle::{self, Exact};
use super::sampling::Sampling;
use super::settings::Settings;
use super::space::{Point, Space, ln_models, support};
use crate::control::Control;
use crate::error::{Diagnostic, Result, unless_too_hard};
use crate::exact;
use crate::ground::{self, Factor, Instance};
use crate::number::{Arithmetic, BigBall, BigBalls, Value};
use crate::options::Oracle;
use crate::tuning::{self, LAST_EXACT_SECONDS, NEARLY_DONE};

enum Source {
    Exact,
    /// The exact oracle, before its histogram is made.
    Unstarted(Box<Instance>),
    /// With the seconds of the next trial of an exact count.
    Sampling(Box<Sampling>, f64),
    Hashing(Box<Hashing>),
}

pub struct Estimate {
    pub algorithm: ApproxWfomc,
    source: Source,
    settings: Settings,
    /// The tightest so far, with rounding allowed for, on the count divided by 10^`exponent`.
    pub bounds: Interval,
    pub exponent: i64,
    /// Whether only rounding keeps the bounds apart.
    pub is_final: bool,
    /// Whether any bound so far rests on chance.
    pub is_random: bool,
    pub steps: u64,
}

impl Estimate {
    /// From the number of models at each point of the space.
    pub fn from_histogram(space: Space, histogram: Vec<(Vec<u64>, BigBall)>, settings: Settings) -> Self {
        let point = |(cardinalities, models)| Point { cardinalities, ln_models: ln_of_ball(&models) };
        let points: Vec<_> = histogram.into_iter().filter(|entry| !entry.1.is_zero()).map(point).collect();
        let algorithm = ApproxWfomc::new(settings.split, space, ln_models(points.iter()), points);
        Self::new(algorithm, Source::Exact, settings)
    }

    /// From the count itself. Its power of ten is kept apart, as a double cannot hold a huge logarithm well.
    pub fn from_value(value: &Value, settings: Settings) -> Self {
        let (count, fine) = (value.ball(), BigBalls::FINE);
        let exponent = (count.log2().max(0.0) * LOG10_2) as i64;
        match fine.divide(&count, &fine.power(&fine.integer(10), exponent as u64)) {
            Some(digits) => Self { exponent, ..Self::from_count(digits, settings) },
            None => Self::from_count(count, settings),
        }
    }

    fn from_count(count: BigBall, settings: Settings) -> Self {
        Self::from_histogram(Space::default(), vec![(Vec::new(), count)], settings)
    }

    pub fn from_instance(
        instance: &Instance,
        named: &[(String, ground::Axis)],
        settings: Settings,
        control: &Control,
    ) -> Result<Self> {
        let instance = instance.simplified(control)?;
        let (space, is_exact) = (Space::of(&instance, named, control)?, settings.oracle == Oracle::Exact);
        let is_small = instance.clauses.len() + instance.functions().len() < tuning::OPENING_SIZE;
        let seconds = tuning::OPENING_SECONDS[usize::from(is_exact)];
        if (is_exact || settings.oracle == Oracle::Auto && is_small)
            && let Some(exact) = Self::exactly(&instance, &space, seconds, settings, control)?
        {
            return Ok(exact);
        }
        Self::start(instance, space, settings, control)
    }

    /// With the oracle of the settings, which has not been asked anything yet.
    pub fn start(instance: Instance, space: Space, settings: Settings, control: &Control) -> Result<Self> {
        let ln_assignments = support(&instance).len() as f64 * LN_2;
        let source = match (settings.oracle, &instance.shown) {
            (Oracle::Exact, _) => Source::Unstarted(Box::new(instance)),
            (Oracle::Sampling, Some(_)) => {
                let fault = Diagnostic::new("sampling cannot bound a projected count");
                return Err(fault.hint("try the hashing oracle").into());
            }
            (Oracle::Hashing, _) | (_, Some(_)) => {
                Source::Hashing(Box::new(Hashing::new(&instance, &space, settings, control)?))
            }
            (oracle, None) => {
                // Half of δ is kept for hashing, which `auto` may turn to.
                let delta = settings.delta / if oracle == Oracle::Auto { 2.0 } else { 1.0 };
                let sampling = Sampling::new(instance, Settings { delta, ..settings }, control)?;
                Source::Sampling(Box::new(sampling), tuning::FIRST_EXACT_SECONDS)
            }
        };
        Ok(Self::new(ApproxWfomc::new(settings.split, space, ln_assignments, Vec::new()), source, settings))
    }

    fn new(algorithm: ApproxWfomc, source: Source, settings: Settings) -> Self {
        let bounds = algorithm.rounded(algorithm.bounds());
        Self { algorithm, source, settings, bounds, exponent: 0, is_final: false, is_random: false, steps: 0 }
    }

    /// The exact oracle on a histogram, or else on the count, unless each takes over `seconds`.
    fn exactly(
        instance: &Instance,
        space: &Space,
        seconds: f64,
        settings: Settings,
        control: &Control,
    ) -> Result<Option<Self>> {
        if space.is_mapped() && !space.axes.is_empty() {
            let mut marked = instance.clone();
            marked.factors.fill(Factor { mark: None, ..Factor::marker(0) });
            for (mark, axis) in space.axes.iter().enumerate() {
                marked.factors[axis.factor] = Factor::marker(mark);
            }
            let sizes: Vec<u64> = space.axes.iter().map(|axis| axis.size).collect();
            let patience = within(seconds.min(LAST_EXACT_SECONDS));
            match unless_too_hard(exact::histogram(&marked, &sizes, patience, control))? {
                Some(histogram) => return Ok(Some(Self::from_histogram(space.clone(), histogram, settings))),
                // Sampling has a map to show, and a first interval sooner than a count would.
                None if settings.oracle == Oracle::Auto => return Ok(None),
                None => {}
            }
        }
        let count = exact::roughly(instance, within(seconds), control);
        let count = if seconds.is_finite() { unless_too_hard(count)? } else { Some(count?) };
        Ok(count.map(|count| Self::from_count(count, settings)))
    }

    pub fn oracle(&self) -> Oracle {
        match self.source {
            Source::Exact | Source::Unstarted(_) => Oracle::Exact,
            Source::Sampling(..) => Oracle::Sampling,
            Source::Hashing(_) => Oracle::Hashing,
        }
    }

    /// Whether the first step may take long, so that the trivial bounds are worth showing.
    pub fn starts_slowly(&self) -> bool {
        matches!(self.source, Source::Hashing(_) | Source::Unstarted(_))
    }

    pub fn step(&mut self, control: &Control) -> Result<()> {
        if let Some(mut next) = self.successor(control)? {
            next.algorithm.calls = self.algorithm.calls;
            (self.algorithm, self.source) = (next.algorithm, next.source);
        }
        let oracle: &mut dyn oracle::Oracle = match &mut self.source {
            Source::Exact | Source::Unstarted(_) => &mut Exact,
            Source::Sampling(sampling, _) => sampling.as_mut(),
            Source::Hashing(hashing) => hashing.as_mut(),
        };
        self.is_final = self.algorithm.step(oracle, control)?;
        self.is_random |= !self.is_final && self.oracle() != Oracle::Exact;
        let latest = self.algorithm.rounded(self.algorithm.bounds());
        self.bounds = if self.is_final { latest } else { latest.within(self.bounds) };
        self.steps += 1;
        Ok(())
    }

    /// Another oracle, where sampling is slow and an exact count is not, or where models are rare.
    fn successor(&mut self, control: &Control) -> Result<Option<Self>> {
        let (space, settings) = (&self.algorithm.space, self.settings);
        let [may_count, may_hash] = NEARLY_DONE.map(|times| self.bounds.width() > times * settings.ln_ratio);
        match &mut self.source {
            Source::Unstarted(instance) => Self::exactly(instance, space, f64::INFINITY, settings, control),
            Source::Sampling(sampling, _) if settings.oracle == Oracle::Sampling => {
                sampling.give_up().map_or(Ok(None), Err)
            }
            Source::Sampling(sampling, trial) if *trial <= LAST_EXACT_SECONDS.min(sampling.seconds / 2.0) => {
                let patience = within(std::mem::replace(trial, 4.0 * *trial));
                let count = may_count.then(|| exact::roughly(&sampling.instance, patience, control));
                let count = unless_too_hard(count.transpose())?.flatten();
                Ok(count.map(|count| Self::from_count(count, settings)))
            }
            Source::Sampling(sampling, _) if may_hash && sampling.models_are_rare() => {
                let settings = Settings { oracle: Oracle::Hashing, delta: settings.delta / 2.0, ..settings };
                Self::start(sampling.instance.clone(), space.clone(), settings, control).map(Some)
            }
            _ => Ok(None),
        }
    }
}

fn within(seconds: f64) -> exact::Settings {
    exact::Settings { patience: seconds * tuning::STEPS_PER_SECOND, ..exact::Settings::default() }
}
