//! Progress through several evaluations of one sum, which may run side by side.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};

/// One evaluation, in the units that the counters add up.
const WHOLE: f64 = (1u64 << 32) as f64;

/// What evaluations that run side by side have in common.
pub struct Siblings {
    done: AtomicU64,
    /// Some may start before it is known how many are wanted.
    wanted: AtomicUsize,
}

impl Siblings {
    pub fn new() -> Self {
        Self { done: AtomicU64::new(0), wanted: AtomicUsize::new(usize::MAX) }
    }

    /// Evaluations from this index on will fail at their next step.
    pub fn want(&self, evaluations: usize) {
        self.wanted.store(evaluations, Relaxed);
    }
}

/// The share of the progress bar that belongs to one evaluation.
pub struct Meter<'a> {
    control: Control<'a>,
    stage: &'static str,
    /// With its own index.
    siblings: Option<(&'a Siblings, usize)>,
    own: AtomicU64,
    halt: OnceLock<Error>,
}

impl<'a> Meter<'a> {
    pub fn new(control: &Control<'a>, stage: &'static str) -> Self {
        Self { control: *control, stage, siblings: None, own: AtomicU64::new(0), halt: OnceLock::new() }
    }

    pub(super) fn among(self, siblings: &'a Siblings, index: usize) -> Self {
        Self { siblings: Some((siblings, index)), ..self }
    }

    pub fn control(&self) -> &Control<'a> {
        &self.control
    }

    /// Records that a further `share` of this evaluation is done, and fails if the work should stop.
    pub fn advance(&self, share: f64) -> Result<()> {
        let room = (WHOLE as u64).saturating_sub(self.own.load(Relaxed));
        let units = ((share * WHOLE) as u64).min(room);
        let own = self.own.fetch_add(units, Relaxed) + units;
        let Some((Siblings { done, wanted }, _)) = self.siblings else {
            return self.control.report(self.stage, own as f64 / WHOLE);
        };
        let done = done.fetch_add(units, Relaxed) + units;
        self.check()?;
        match wanted.load(Relaxed) {
            usize::MAX => Ok(()),
            wanted => self.control.report(self.stage, (done as f64 / WHOLE / wanted as f64).min(1.0)),
        }
    }

    fn check(&self) -> Result<()> {
        match self.siblings {
            Some((siblings, index)) if index >= siblings.wanted.load(Relaxed) => {
                Err(Error::new(ErrorKind::Cancelled, "this evaluation is not needed"))
            }
            _ => self.control.check(),
        }
    }

    /// For loops that cannot return an error. Once this says yes they may skip their work, because
    /// [`finish`](Self::finish) will then fail.
    pub fn halted(&self) -> bool {
        if let Err(error) = self.check() {
            self.halt.get_or_init(|| error);
        }
        self.halt.get().is_some()
    }

    /// [`halted`](Self::halted), for a loop that also halts if `what` `is_too_large` for the memory budget.
    pub fn halted_or(&self, is_too_large: bool, what: &str) -> bool {
        if let Err(error) = self.control.afford(if is_too_large { f64::INFINITY } else { 0.0 }, what) {
            self.halt.get_or_init(|| error);
        }
        self.halted()
    }

    /// Passes on the values of an evaluation, unless some of its work was skipped.
    pub fn finish<T>(&self, values: Result<T>) -> Result<T> {
        self.halt.get().cloned().map_or(Ok(()), Err)?;
        let values = values?;
        self.advance(1.0)?;
        Ok(values)
    }
}
