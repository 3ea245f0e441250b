//! Checks of the [`Control`] from loops whose steps are too short to check each.

use std::cell::{Cell, OnceCell};

use crate::control::Control;
use crate::error::{Error, Result};
use crate::tuning::POLL_INTERVAL;

/// Counts the work of one thread. Once it has failed it always fails, so a loop that cannot return an
/// error may just end early, and leave the error to a later call.
pub struct Poller<'a> {
    control: Control<'a>,
    /// Since the last poll, and before it.
    work: Cell<usize>,
    polled: Cell<u64>,
    limit: u64,
    failure: OnceCell<Error>,
}

impl<'a> Poller<'a> {
    pub fn new(control: &Control<'a>) -> Self {
        let (work, polled, failure) = Default::default();
        Self { control: *control, work, polled, limit: u64::MAX, failure }
    }

    /// The same, which also fails once there has been more work than `limit`.
    pub fn up_to(self, limit: u64) -> Self {
        Self { limit, ..self }
    }

    /// All the work so far.
    pub fn spent(&self) -> u64 {
        self.polled.get().saturating_add(self.work.get() as u64)
    }

    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }

    pub fn control(&self) -> &Control<'a> {
        &self.control
    }

    /// Notes so much more work, and fails if the work should stop.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<()> {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() < POLL_INTERVAL {
            return Ok(());
        }
        self.poll()
    }

    #[cold]
    fn poll(&self) -> Result<()> {
        if !self.has_failed() {
            match self.control.check() {
                Err(error) => _ = self.failure.set(error),
                Ok(()) if self.spent() > self.limit => {
                    _ = self.failure.set(Error::limit("this would take too long"))
                }
                Ok(()) => self.polled.set(self.polled.get() + self.work.take() as u64),
            }
        }
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// The items, at a unit of work each. They end early if the work should stop.
    pub fn watch<I: Iterator>(&self, items: I) -> impl Iterator<Item = I::Item> {
        items.take_while(|_| self.spend(1).is_ok())
    }
}
