//! The one value that reaches every long loop: progress goes out, cancellation and budgets come in.

use serde::Serialize;

use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::limits;

/// How far a computation has come.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words.
    pub stage: &'static str,
    /// The share of this stage that is done, from 0 to 1, where that is known.
    pub fraction: Option<f64>,
}

/// What the solver asks of its surroundings, as it has no clock and no I/O of its own.
///
/// The first three methods are called often, and from any thread of the rayon pool.
/// `()` is a host with no clock, which never cancels.
pub trait Host: Sync {
    /// Seconds since any fixed moment. Without a clock, timeouts never run out.
    fn now(&self) -> f64 {
        0.0
    }

    /// Whether to stop, with [`ErrorKind::Cancelled`].
    fn cancelled(&self) -> bool {
        false
    }

    /// Hears how far the work has come.
    fn progress(&self, _progress: Progress) {}

    /// Hears each warning about the text once, on the calling thread, before the work starts.
    /// A result that has a `warnings` field lists the same ones.
    fn warning(&self, _warning: &Diagnostic) {}
}

impl Host for () {}

/// A host together with the budgets of one call.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    host: &'a dyn Host,
    started: f64,
    timeout: Option<f64>,
    memory: usize,
    budget: f64,
}

impl<'a> Control<'a> {
    pub fn new(host: &'a dyn Host, timeout: Option<f64>, memory_mib: Option<usize>) -> Self {
        let memory = memory_mib.unwrap_or(limits::MEMORY_MIB).saturating_mul(1 << 20);
        Self { host, started: host.now(), timeout, memory, budget: f64::INFINITY }
    }

    /// Seconds since the call began.
    pub fn elapsed(&self) -> f64 {
        self.host.now() - self.started
    }

    /// Fails once the work should stop. Long loops call it about every millisecond.
    pub fn check(&self) -> Result<()> {
        if self.host.cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "stopped"));
        }
        match self.timeout {
            Some(timeout) if self.elapsed() > timeout => {
                Err(Error::new(ErrorKind::Timeout, format!("no answer within the timeout of {timeout} s")))
            }
            _ => Ok(()),
        }
    }

    /// The `items`, with a poll after each `stride` of them, which is a power of 2.
    pub fn polled<I: IntoIterator>(&self, items: I, stride: usize) -> impl Iterator<Item = Result<I::Item>> {
        let poll = move |index: usize| if (index + 1) & (stride - 1) == 0 { self.check() } else { Ok(()) };
        items.into_iter().enumerate().map(move |(index, item)| poll(index).map(|()| item))
    }

    /// Tells the host how far the work is, and [checks](Self::check).
    pub fn report(&self, stage: &'static str, fraction: impl Into<Option<f64>>) -> Result<()> {
        self.host.progress(Progress { stage, fraction: fraction.into() });
        self.check()
    }

    /// The seconds of counted work that the planner allows. Work that cannot be foreseen gives up there.
    pub fn budget(&self) -> f64 {
        self.budget
    }

    /// The same, with a [`budget`](Self::budget) of at most `seconds`.
    pub fn within(&self, seconds: f64) -> Self {
        Self { budget: self.budget.min(seconds), ..*self }
    }

    /// The same, for one of so many tasks that share the memory budget.
    pub fn shared_by(&self, tasks: usize) -> Self {
        Self { memory: self.memory / tasks, ..*self }
    }

    /// The memory budget, in bytes.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Fails if `what`, at `bytes`, would not fit the memory budget.
    pub fn afford(&self, bytes: f64, what: &str) -> Result<()> {
        if bytes <= self.memory as f64 {
            return Ok(());
        }
        let message = format!("{what} would not fit the memory budget of {} MiB", self.memory >> 20);
        Err(Diagnostic::new(message).hint("try a smaller domain, or raise the memory budget").limit())
    }
}
