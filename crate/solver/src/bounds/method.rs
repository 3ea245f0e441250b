//! What a [`Portfolio`](super::portfolio::Portfolio) asks of each way to bound a count.
//!
//! Seconds are planned work on one native thread, never read from a clock. So a seed gives the same stream
//! on any machine and any number of threads.

use super::interval::Interval;
use crate::control::Control;
use crate::error::Result;
use crate::options::Oracle;
use crate::report::{self, Guarantee, Source};

pub trait Method {
    /// What the next step is expected to take; nothing if it cannot add to what is `known`.
    fn next_seconds(&self, known: Interval) -> Option<f64>;

    /// After an error of the kind `Limit` it is not asked again, and the other methods go on.
    fn step(&mut self, known: Interval, control: &Control) -> Result<Step>;

    /// The state of ApproxWFOMC, if this is it.
    fn map(&self) -> Option<Map> {
        None
    }
}

pub type Methods = Vec<Box<dyn Method>>;

#[derive(Default)]
pub struct Step {
    pub seconds: f64,
    pub finding: Option<Finding>,
    /// Methods that this step has made possible.
    pub successors: Methods,
}

#[derive(Clone)]
pub struct Finding {
    /// With rounding allowed for, on the count divided by 10^`exponent`.
    pub bounds: Interval,
    pub exponent: i64,
    pub estimate: Option<Estimate>,
    pub source: Source,
    /// Whether only rounding keeps the bounds apart.
    pub is_final: bool,
}

/// A guess, with no guarantee.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub ln: f64,
    /// The standard error, as a share of the guess.
    pub error: f64,
}

#[derive(Default)]
pub struct Map {
    pub oracle: Oracle,
    pub calls: u64,
    pub axes: Vec<report::Axis>,
    pub regions: Vec<report::Region>,
}

impl Finding {
    pub fn new(bounds: Interval, method: report::Method, description: &str, guarantee: Guarantee) -> Self {
        let source = Source { method, description: description.to_owned(), guarantee };
        Self { bounds, exponent: 0, estimate: None, source, is_final: false }
    }
}

impl Step {
    pub fn finding(finding: impl Into<Option<Finding>>, seconds: f64) -> Self {
        Self { seconds, finding: finding.into(), successors: Vec::new() }
    }
}

type SetUp = Box<dyn FnOnce(&Control) -> Result<Methods>>;

/// Work that other methods need, such as a grounding, put off until it has earned its time.
struct Deferred {
    seconds: f64,
    set_up: Option<SetUp>,
}

pub fn deferred(seconds: f64, set_up: impl FnOnce(&Control) -> Result<Methods> + 'static) -> Box<dyn Method> {
    Box::new(Deferred { seconds, set_up: Some(Box::new(set_up)) })
}

impl Method for Deferred {
    fn next_seconds(&self, _: Interval) -> Option<f64> {
        self.set_up.as_ref().map(|_| self.seconds)
    }

    fn step(&mut self, _: Interval, control: &Control) -> Result<Step> {
        let successors = self.set_up.take().map_or(Ok(Vec::new()), |set_up| set_up(control))?;
        Ok(Step { seconds: self.seconds, finding: None, successors })
    }
}
