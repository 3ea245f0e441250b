//! ApproxWFOMC on one count, and the choice of the oracle that it asks.

use std::f64::consts::LOG10_2;
use std::sync::Arc;

use super::algorithm::ApproxWfomc;
use super::hashing::Hashing;
use super::oracle::{self, Exact};
use super::sampling::Sampling;
use super::space::{Point, Space, ln_models};
use crate::bounds::interval::{Interval, ln_of_ball, ln_sum};
use crate::bounds::method::{Estimate, Finding, Map, Method, Step};
use crate::bounds::portfolio::Portfolio;
use crate::bounds::settings::Settings;
use crate::control::Control;
use crate::error::{Diagnostic, ErrorKind, Result, unless_too_hard};
use crate::exact;
use crate::ground::{self, Factor, Instance};
use crate::number::{Arithmetic, BigBall, BigBalls, Value};
use crate::options::Oracle;
use crate::report::{self, Guarantee};
use crate::tuning::{self, LAST_EXACT_SECONDS, NEARLY_DONE};

enum Source {
    /// With the logarithm of the count.
    Exact(f64),
    /// The exact oracle, before its histogram is made.
    Unstarted(Arc<Instance>),
    /// With the seconds of the next trial of an exact count.
    Sampling(Box<Sampling>, f64),
    Hashing(Box<Hashing>),
}

pub struct Oracles {
    algorithm: ApproxWfomc,
    source: Source,
    settings: Settings,
    /// The count is the algorithm's times 10^`exponent`.
    exponent: i64,
    last_seconds: f64,
}

impl Oracles {
    /// From the number of models at each point of the space.
    pub fn from_histogram(space: Space, histogram: Vec<(Vec<u64>, BigBall)>, settings: Settings) -> Self {
        let point = |(cardinalities, models)| Point { cardinalities, ln_models: ln_of_ball(&models) };
        let points: Vec<_> = histogram.into_iter().filter(|entry| !entry.1.is_zero()).map(point).collect();
        let ln_count =
            ln_sum(points.iter().map(|point| point.ln_models + space.ln_weight(&point.cardinalities)));
        let algorithm = ApproxWfomc::new(settings.split, space, ln_models(points.iter()), points);
        Self::new(algorithm, Source::Exact(ln_count), settings)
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

    /// From an instance that has been simplified.
    pub fn from_instance(
        instance: Arc<Instance>,
        named: &[(String, ground::Axis)],
        settings: Settings,
        control: &Control,
    ) -> Result<Self> {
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
    pub fn start(
        instance: Arc<Instance>,
        space: Space,
        settings: Settings,
        control: &Control,
    ) -> Result<Self> {
        let source = match (settings.oracle, &instance.shown) {
            (Oracle::Exact, _) => Source::Unstarted(instance.clone()),
            (Oracle::Sampling, Some(_)) => {
                let fault = Diagnostic::new("sampling cannot bound a projected count");
                return Err(fault.hint("try the hashing oracle").into());
            }
            (Oracle::Hashing, _) | (_, Some(_)) => Source::hashing(&instance, &space, settings, control)?,
            (oracle, None) => {
                // Half of δ is kept for hashing, which `auto` may turn to.
                let delta = settings.delta / if oracle == Oracle::Auto { 2.0 } else { 1.0 };
                let sampling = Sampling::new(instance.clone(), Settings { delta, ..settings }, control)?;
                Source::Sampling(Box::new(sampling), tuning::FIRST_EXACT_SECONDS)
            }
        };
        Ok(Self::new(ApproxWfomc::of(&instance, settings.split, space), source, settings))
    }

    fn new(algorithm: ApproxWfomc, source: Source, settings: Settings) -> Self {
        Self { algorithm, source, settings, exponent: 0, last_seconds: 0.0 }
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

    /// The logarithm of the bound that ApproxWFOMC starts from.
    pub fn ln_most(instance: &Instance, control: &Control) -> Result<f64> {
        let algorithm = ApproxWfomc::of(instance, Default::default(), Space::of(instance, &[], control)?);
        Ok(algorithm.rounded(algorithm.bounds()).upper)
    }

    /// With no other method beside it.
    pub fn alone(self) -> Portfolio {
        let ln_most = match self.source {
            Source::Exact(_) => f64::INFINITY,
            _ => self.algorithm.rounded(self.algorithm.bounds()).upper,
        };
        Portfolio::new(ln_most, vec![Box::new(self)])
    }

    fn oracle(&self) -> Oracle {
        match self.source {
            Source::Exact(_) | Source::Unstarted(_) => Oracle::Exact,
            Source::Sampling(..) => Oracle::Sampling,
            Source::Hashing(_) => Oracle::Hashing,
        }
    }

    /// The seconds of a trial of an exact count, if one is due.
    fn trial(&self, known: Interval) -> Option<f64> {
        let Source::Sampling(sampling, trial) = &self.source else { return None };
        let is_due =
            *trial <= LAST_EXACT_SECONDS.min(sampling.seconds / 2.0) && self.settings.oracle == Oracle::Auto;
        (is_due && known.width() > NEARLY_DONE[0] * self.settings.ln_ratio).then_some(*trial)
    }

    /// What the next step will take before it asks the oracle.
    fn set_up_seconds(&self, known: Interval) -> f64 {
        let Source::Sampling(sampling, _) = &self.source else { return 0.0 };
        self.trial(known).unwrap_or(0.0) + sampling.widening_seconds()
    }

    /// Another oracle, where sampling is slow and an exact count is not, or where models are rare.
    fn successor(&mut self, known: Interval, control: &Control) -> Result<Option<Self>> {
        let (space, settings, trial) = (&self.algorithm.space, self.settings, self.trial(known));
        let may_hash = known.width() > NEARLY_DONE[1] * settings.ln_ratio;
        match (&mut self.source, trial) {
            (Source::Unstarted(instance), _) => {
                Self::exactly(instance, space, f64::INFINITY, settings, control)
            }
            (Source::Sampling(sampling, _), _) if settings.oracle == Oracle::Sampling => {
                sampling.give_up().map_or(Ok(None), Err)
            }
            (Source::Sampling(sampling, next), Some(trial)) => {
                *next = tuning::BUDGET_GROWTH * trial;
                let count = unless_too_hard(exact::roughly(&sampling.instance, within(trial), control))?;
                Ok(count.map(|count| Self::from_count(count, settings)))
            }
            (Source::Sampling(sampling, _), _) if may_hash && sampling.models_are_rare() => {
                let source = Source::hashing(&sampling.instance, space, settings, control)?;
                Ok(Some(Self::new(
                    ApproxWfomc::of(&sampling.instance, settings.split, space.clone()),
                    source,
                    settings,
                )))
            }
            _ => Ok(None),
        }
    }
}

impl Method for Oracles {
    fn next_seconds(&self, known: Interval) -> Option<f64> {
        Some(match &self.source {
            Source::Unstarted(_) => LAST_EXACT_SECONDS,
            Source::Hashing(hashing) if hashing.has_overrun || hashing.seconds == 0.0 => {
                hashing.allowance.min(LAST_EXACT_SECONDS) / 2.0
            }
            _ => self.set_up_seconds(known) + self.last_seconds,
        })
    }

    fn step(&mut self, known: Interval, control: &Control) -> Result<Step> {
        let set_up = self.set_up_seconds(known);
        if let Some(mut next) = self.successor(known, control)? {
            next.algorithm.calls = self.algorithm.calls;
            *self = next;
        }
        let before = self.source.seconds();
        let oracle: &mut dyn oracle::Oracle = match &mut self.source {
            Source::Exact(_) | Source::Unstarted(_) => &mut Exact,
            Source::Sampling(sampling, _) => sampling.as_mut(),
            Source::Hashing(hashing) => hashing.as_mut(),
        };
        let is_final = match (self.algorithm.step(oracle, control), &mut self.source) {
            (Err(error), Source::Hashing(hashing))
                if error.kind == ErrorKind::Limit && hashing.has_overrun =>
            {
                hashing.allowance *= tuning::BUDGET_GROWTH;
                false
            }
            (outcome, _) => outcome?,
        };
        self.last_seconds = self.source.seconds() - before + tuning::REGION_STEP;

        let (method, words, estimate) = match &self.source {
            &Source::Exact(ln) => {
                (report::Method::Exact, "the exact oracle", Some(Estimate { ln, error: 0.0 }))
            }
            Source::Sampling(sampling, _) => {
                (report::Method::Sampling, "the sampling oracle", sampling.estimate())
            }
            _ => (report::Method::Hashing, "the hashing oracle", None),
        };
        let bounds = self.algorithm.rounded(self.algorithm.bounds());
        let estimate = if is_final {
            Some(Estimate { ln: self.algorithm.bounds().upper, error: 0.0 })
        } else {
            estimate
        };
        let is_certain = is_final || self.oracle() == Oracle::Exact;
        let finding = Finding::new(
            bounds,
            method,
            words,
            if is_certain { Guarantee::Certain } else { Guarantee::Probable },
        );
        Ok(Step::finding(
            Finding { exponent: self.exponent, estimate, is_final, ..finding },
            set_up + self.last_seconds,
        ))
    }

    fn map(&self) -> Option<Map> {
        let Self { algorithm, exponent, .. } = self;
        let (axes, regions) = (algorithm.space.report_axes(), algorithm.report(*exponent));
        Some(Map { oracle: self.oracle(), calls: algorithm.calls, axes, regions })
    }
}

impl Source {
    /// Under `auto` it has half of δ, and does not keep the other methods waiting for long.
    fn hashing(instance: &Instance, space: &Space, settings: Settings, control: &Control) -> Result<Self> {
        let (allowance, delta) = match settings.oracle {
            Oracle::Auto => (tuning::FIRST_HASHING_SECONDS, settings.delta / 2.0),
            _ => (f64::INFINITY, settings.delta),
        };
        Ok(Self::Hashing(Box::new(Hashing::new(
            instance,
            space,
            allowance,
            Settings { delta, ..settings },
            control,
        )?)))
    }

    fn seconds(&self) -> f64 {
        match self {
            Self::Exact(_) | Self::Unstarted(_) => 0.0,
            Self::Sampling(sampling, _) => sampling.seconds,
            Self::Hashing(hashing) => hashing.seconds,
        }
    }
}

fn within(seconds: f64) -> exact::Settings {
    exact::Settings { patience: seconds * tuning::STEPS_PER_SECOND, ..exact::Settings::default() }
}
