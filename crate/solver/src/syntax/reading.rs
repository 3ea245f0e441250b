//! What every reader is handed beside its text.

use std::cell::RefCell;

use crate::control::Control;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::limits;
use crate::options::Options;
use crate::poller::Poller;
use crate::wording::quote;

/// One reading of a text: its options and budgets, and the faults and warnings so far.
pub struct Reading<'a> {
    pub options: &'a Options,
    pub control: &'a Control<'a>,
    /// Its failure overrules whatever a reader returns, so a reader may take it for the end of the text.
    pub poller: Poller<'a>,
    faults: RefCell<Vec<Diagnostic>>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a Options, control: &'a Control<'a>) -> Self {
        let (faults, warnings) = Default::default();
        Self { options, control, poller: Poller::new(control), faults, warnings }
    }

    /// Says that the text may be read otherwise than it was meant. Only the first few are kept.
    pub fn warn(&self, warning: Diagnostic) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < limits::DIAGNOSTICS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn warnings(self) -> Vec<Diagnostic> {
        in_order(self.warnings.into_inner())
    }

    /// Notes a statement's fault and lets reading go on, unless a limit was reached.
    pub fn recover(&self, statement: Result<()>) -> Result<()> {
        let noted = &self.faults;
        match statement {
            Err(Error { kind: ErrorKind::Input, diagnostics }) => noted.borrow_mut().extend(diagnostics),
            outcome => return outcome,
        }
        if noted.borrow().len() < limits::DIAGNOSTICS { self.control.check() } else { self.faults() }
    }

    /// Reads each query of the options.
    pub fn queries(&self, mut read: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let within = |query| move |error: Error| error.within(&format!("the query {}", quote(query)));
        self.options.queries.iter().try_for_each(|query| read(query).map_err(within(query)))
    }

    /// Fails with the faults so far, if there are any.
    pub fn faults(&self) -> Result<()> {
        let diagnostics = in_order(self.faults.borrow().clone());
        if diagnostics.is_empty() { Ok(()) } else { Err(Error { kind: ErrorKind::Input, diagnostics }) }
    }
}

fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.map_or(usize::MAX, |span| span.start));
    diagnostics.dedup();
    diagnostics
}
