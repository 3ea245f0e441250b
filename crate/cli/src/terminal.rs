//! The solver's host: a clock, Ctrl-C, a progress bar and warnings on standard error, and results on
//! standard output.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use liftlab::{Diagnostic, Host, Progress};

use crate::diagnostics::{Inputs, Severity};
use crate::status;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Seconds before a bar appears, so that quick work shows none.
const QUIET_SECONDS: f64 = 0.3;
const STEPS: u64 = 1000;

pub struct Terminal<'a> {
    inputs: &'a Inputs,
    warnings: Mutex<Vec<Diagnostic>>,
    started: Instant,
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    failed_write: OnceLock<io::Error>,
}

impl<'a> Terminal<'a> {
    pub fn new(inputs: &'a Inputs) -> Self {
        // The first Ctrl-C lets the solver stop in good order, and the second does not wait for it.
        // Should the handler not install, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Relaxed) {
                std::process::exit(status::INTERRUPTED.into());
            }
        });
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}");
        let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
        Self {
            inputs,
            warnings: Mutex::default(),
            started: Instant::now(),
            bar,
            failed_write: OnceLock::new(),
        }
    }

    pub fn is_watched(&self) -> bool {
        !self.bar.is_hidden()
    }

    /// The warnings that have been shown.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.lock().expect("nothing panics under the lock").clone()
    }

    /// A remark for whoever watches the terminal.
    pub fn remark(&self, text: &str) {
        self.bar.println(text);
    }

    /// A remark that is shown even if nobody watches.
    pub fn note(&self, text: &str) {
        let _ = self.aside(|| writeln!(io::stderr(), "note: {text}"));
    }

    /// A line of the result.
    pub fn print(&self, line: impl Display) {
        self.write(format_args!("{line}\n"));
    }

    /// The start of a line. The bar would overwrite it, and so is shown no more.
    pub fn print_part(&self, part: impl Display) {
        self.bar.finish_and_clear();
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
        self.write(part);
    }

    /// If it cannot be written, the work is cancelled.
    fn write(&self, text: impl Display) {
        if let Err(error) = self.aside(|| write!(io::stdout(), "{text}")) {
            self.failed_write.get_or_init(|| error);
        }
    }

    /// Writes with the bar out of the way.
    fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        if self.now() < QUIET_SECONDS { write() } else { self.bar.suspend(write) }
    }

    /// Clears the bar, and fails if a result could not be written.
    pub fn close(self) -> io::Result<()> {
        self.bar.finish_and_clear();
        self.failed_write.into_inner().map_or(Ok(()), Err)
    }
}

impl Host for Terminal<'_> {
    fn now(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn cancelled(&self) -> bool {
        INTERRUPTED.load(Relaxed) || self.failed_write.get().is_some()
    }

    /// A text may be read twice, for an estimate and then for the count; its warnings are shown once.
    fn warning(&self, warning: &Diagnostic) {
        if !self.warnings().contains(warning) {
            self.aside(|| self.inputs.show(Severity::Warning, warning));
            self.warnings.lock().expect("nothing panics under the lock").push(warning.clone());
        }
    }

    fn progress(&self, progress: Progress) {
        if self.now() >= QUIET_SECONDS && self.is_watched() {
            self.bar.set_message(progress.stage);
            self.bar.set_position((progress.fraction.unwrap_or(0.0) * STEPS as f64) as u64);
        }
    }
}
