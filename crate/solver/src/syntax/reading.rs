//! What every reader is handed beside its text.

use std::cell::RefCell;

use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::poller::Poller;

/// One reading of a text: the warnings that it has raised, and whether it may go on.
pub struct Reading<'a> {
    poller: Poller<'a>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Reading<'a> {
    pub fn new(control: &Control<'a>) -> Self {
        Self { poller: Poller::new(control), warnings: RefCell::default() }
    }

    /// Says that the text may be read otherwise than it was meant. Only the first few are kept.
    pub fn warn(&self, warning: Diagnostic) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < limits::DIAGNOSTICS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// The warnings, in the order of the text.
    pub fn finish(self) -> Result<Vec<Diagnostic>> {
        let mut warnings = self.warnings.into_inner();
        warnings.sort_by_key(|warning| warning.span.map(|span| span.start));
        self.poller.spend(0).map(|()| warnings)
    }
}
