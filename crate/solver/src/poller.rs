//! Checks of the [`Control`] from loops whose steps are too short to check each.

use std::cell::{Cell, OnceCell};

use crate::control::Control;
use crate::error::{Error, Result};
use crate::tuning::POLL_INTERVAL;

/// Counts the work of one thread. Once it has failed it always fails, so a loop that cannot return an
/// error may just end early, and leave the error to a later call.
pub struct Poller<'a> {
    control: Control<'a>,
    work: Cell<usize>,
    failure: OnceCell<Error>,
}

impl<'a> Poller<'a> {
    pub fn new(control: &Control<'a>) -> Self {
        Self { control: *control, work: Cell::new(0), failure: OnceCell::new() }
    }

    /// Notes so much more work, and fails if the work should stop.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<()> {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() < POLL_INTERVAL {
            return Ok(());
        }
        if self.failure.get().is_none() {
            self.control.check().map_or_else(|error| _ = self.failure.set(error), |()| self.work.set(0));
        }
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// The items, at a unit of work each. They end early if the work should stop.
    pub fn watch<I: Iterator>(&self, items: I) -> impl Iterator<Item = I::Item> {
        items.take_while(|_| self.spend(1).is_ok())
    }
}
