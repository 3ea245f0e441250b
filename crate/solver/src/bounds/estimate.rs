//! Bounds on one count, and the choice of the oracle that tightens them.

use std::f64::consts::LN_2;

use super::Settings;
use super::approx_wfomc::ApproxWfomc;
use super::hashing::{Hashing, support};
use super::interval::{Interval, ln_of_ball};
use super::oracle::{Exact, Oracle};
use super::sampling::{STAGES, Sampling};
use super::space::{Point, Space, ln_models};
use crate::control::Control;
use crate::error::{Diagnostic, Result, unless_too_hard};
use crate::exact::{self, STEPS_PER_SECOND};
use crate::ground::{self, Factor, Instance};
use crate::number::{BigBall, Value};
use crate::options;

/// The seconds that `auto` gives an exact histogram before anything is shown.
const GLANCE: f64 = 0.025;
/// The seconds of sampling after which `auto` first tries an exact count for half as long.
const FIRST_TRIAL: f64 = 0.4;
/// No trial is longer: memory would be the limit.
const LONGEST_TRIAL: f64 = 20.0;
/// The seconds after which sampling that was asked for gives up, if it has not drawn one model.
const FRUITLESS: f64 = 15.0;
/// Beyond this many functions, even a glance takes too long.
const GLANCED: usize = 20_000;

enum Source {
    Exact,
    /// With the instance and the work at which the next trial is due, if `auto` may change its mind.
    Sampling(Box<Sampling>, Option<(Box<Instance>, f64)>),
    Hashing(Box<Hashing>),
    /// The exact oracle, before its histogram is made.
    Unstarted(Box<Instance>),
}

pub struct Estimate {
    pub space: Space,
    pub algorithm: ApproxWfomc,
    source: Source,
    settings: Settings,
    /// The tightest so far.
    pub bounds: Interval,
    pub is_exact: bool,
    /// Whether any bound so far rests on chance.
    pub is_random: bool,
    /// The calls of the oracles that were given up.
    earlier_calls: u64,
    pub steps: u64,
}

impl Estimate {
    /// From the number of models at each point of the space.
    pub fn from_histogram(space: Space, bars: Vec<(Vec<u64>, BigBall)>, settings: Settings) -> Self {
        let point = |(cardinalities, models)| Point { cardinalities, ln_models: ln_of_ball(&models) };
        let points: Vec<Point> = bars.into_iter().filter(|bar| !bar.1.is_zero()).map(point).collect();
        let algorithm = ApproxWfomc::new(settings.split, &space, ln_models(points.iter()), points);
        Self::new(space, algorithm, Source::Exact, settings)
    }

    /// From the count itself.
    pub fn from_value(value: &Value, settings: Settings) -> Self {
        Self::from_histogram(Space::default(), vec![(Vec::new(), value.ball())], settings)
    }

    pub fn from_instance(
        instance: &Instance,
        named: &[(String, ground::Axis)],
        settings: Settings,
        control: &Control,
    ) -> Result<Self> {
        let instance = instance.simplified(control)?;
        let space = Space::of(&instance, named);
        let is_auto = settings.oracle == options::Oracle::Auto;
        if settings.oracle == options::Oracle::Exact
            || is_auto && instance.clauses.len() + instance.functions().len() < GLANCED
        {
            let patience = if is_auto { GLANCE } else { 5.0 * GLANCE };
            if let Some(exact) = Self::exactly(&instance, &space, patience, settings, control)? {
                return Ok(exact);
            }
        }
        Self::past_a_glance(instance, space, settings, control)
    }

    pub(super) fn past_a_glance(
        instance: Instance,
        space: Space,
        settings: Settings,
        control: &Control,
    ) -> Result<Self> {
        let (algorithm, is_auto) =
            (unasked(&instance, &space, settings), settings.oracle == options::Oracle::Auto);
        let source = match settings.oracle {
            options::Oracle::Exact => Source::Unstarted(Box::new(instance)),
            options::Oracle::Sampling if instance.shown.is_some() => {
                return Err(Diagnostic::new("sampling cannot bound a projected count")
                    .hint("try the hashing oracle")
                    .into());
            }
            _ if settings.oracle == options::Oracle::Hashing || instance.shown.is_some() => {
                hashing(&instance, &space, settings, settings.delta)
            }
            _ => {
                let delta = if is_auto { settings.delta / 2.0 } else { settings.delta };
                let sampling = Sampling::new(
                    &instance,
                    settings.stages.unwrap_or(&STAGES),
                    delta,
                    settings.seed,
                    control,
                )?;
                Source::Sampling(Box::new(sampling), is_auto.then(|| (Box::new(instance), FIRST_TRIAL)))
            }
        };
        Ok(Self::new(space, algorithm, source, settings))
    }

    fn new(space: Space, algorithm: ApproxWfomc, source: Source, settings: Settings) -> Self {
        let bounds = algorithm.bounds();
        Self {
            space,
            algorithm,
            source,
            settings,
            bounds,
            is_exact: false,
            is_random: false,
            earlier_calls: 0,
            steps: 0,
        }
    }

    /// The exact oracle on a histogram, or else on the count, unless each takes over `seconds`.
    fn exactly(
        instance: &Instance,
        space: &Space,
        seconds: f64,
        settings: Settings,
        control: &Control,
    ) -> Result<Option<Self>> {
        let patient = exact::Settings { patience: seconds * STEPS_PER_SECOND, ..exact::Settings::default() };
        if space.is_mapped() && !space.axes.is_empty() {
            let mut marked = instance.clone();
            marked.factors.iter_mut().for_each(|factor| *factor = Factor { mark: None, ..Factor::marker(0) });
            space
                .axes
                .iter()
                .enumerate()
                .for_each(|(mark, axis)| marked.factors[axis.factor] = Factor::marker(mark));
            let sizes: Vec<u64> = space.axes.iter().map(|axis| axis.size).collect();
            let patient = exact::Settings {
                patience: patient.patience.min(LONGEST_TRIAL * STEPS_PER_SECOND),
                ..patient
            };
            if let Some(bars) = unless_too_hard(exact::histogram(&marked, &sizes, patient, control))? {
                return Ok(Some(Self::from_histogram(space.clone(), bars, settings)));
            }
            // Sampling has a map to show, and a first interval sooner than a count would.
            if settings.oracle == options::Oracle::Auto {
                return Ok(None);
            }
        }
        let count = exact::roughly(instance, patient, control);
        let count = if seconds.is_finite() { unless_too_hard(count)? } else { Some(count?) };
        Ok(count.map(|count| Self::from_value(&Value::Real(count), settings)))
    }

    pub fn oracle(&self) -> options::Oracle {
        match self.source {
            Source::Exact | Source::Unstarted(_) => options::Oracle::Exact,
            Source::Sampling(..) => options::Oracle::Sampling,
            Source::Hashing(_) => options::Oracle::Hashing,
        }
    }

    pub fn calls(&self) -> u64 {
        self.earlier_calls + self.algorithm.calls
    }

    /// Whether the first step may take long, so that the trivial bounds are worth showing.
    pub fn starts_slowly(&self) -> bool {
        matches!(self.source, Source::Hashing(_) | Source::Unstarted(_))
    }

    pub fn step(&mut self, control: &Control) -> Result<()> {
        self.reconsider(control)?;
        let oracle: &mut dyn Oracle = match &mut self.source {
            Source::Exact | Source::Unstarted(_) => &mut Exact,
            Source::Sampling(sampling, _) => sampling.as_mut(),
            Source::Hashing(hashing) => hashing.as_mut(),
        };
        self.algorithm.step(oracle, &self.space, control)?;
        self.steps += 1;
        let latest = self.algorithm.bounds();
        self.is_exact = latest.is_point() && !matches!(&self.source, Source::Sampling(s, _) if !s.is_exact());
        self.is_random |= !self.is_exact && self.oracle() != options::Oracle::Exact;
        // An exact value replaces what came before, so that rounding cannot be taken for a miss.
        self.bounds = if self.is_exact { latest } else { latest.within(self.bounds) };
        Ok(())
    }

    /// Changes the oracle where sampling is slow and an exact count is not, or where models are rare.
    fn reconsider(&mut self, control: &Control) -> Result<()> {
        let (space, settings) = (&self.space, self.settings);
        let next = match &mut self.source {
            Source::Unstarted(instance) => Self::exactly(instance, space, f64::INFINITY, settings, control)?,
            Source::Sampling(sampling, Some((instance, due)))
                if sampling.seconds >= *due && *due <= 2.0 * LONGEST_TRIAL =>
            {
                let seconds = *due / 2.0;
                *due *= 4.0;
                let count =
                    exact::Settings { patience: seconds * STEPS_PER_SECOND, ..exact::Settings::default() };
                let is_near = self.bounds.width() < 1.5 * settings.ln_ratio;
                let count =
                    if is_near { None } else { unless_too_hard(exact::roughly(instance, count, control))? };
                count.map(|count| Self::from_value(&Value::Real(count), settings))
            }
            Source::Sampling(sampling, Some((instance, _))) if sampling.models_are_rare() => {
                let is_hopeless = self.bounds.width() > 3.0 * settings.ln_ratio;
                is_hopeless.then(|| {
                    let source = hashing(instance, space, settings, settings.delta / 2.0);
                    Self::new(space.clone(), unasked(instance, space, settings), source, settings)
                })
            }
            Source::Sampling(sampling, None)
                if sampling.seconds > FRUITLESS && !sampling.has_seen_a_model() =>
            {
                let message = "sampling has not drawn a single model, so it can give no lower bound";
                return Err(Diagnostic::new(message)
                    .hint("the hashing oracle finds models that are rare")
                    .limit());
            }
            _ => None,
        };
        if let Some(next) = next {
            self.earlier_calls = self.calls();
            (self.space, self.algorithm, self.source) = (next.space, next.algorithm, next.source);
        }
        Ok(())
    }
}

fn unasked(instance: &Instance, space: &Space, settings: Settings) -> ApproxWfomc {
    ApproxWfomc::new(settings.split, space, support(instance).len() as f64 * LN_2, Vec::new())
}

fn hashing(instance: &Instance, space: &Space, settings: Settings, delta: f64) -> Source {
    Source::Hashing(Box::new(Hashing::new(instance, space, settings.ln_ratio, delta, settings.seed)))
}
