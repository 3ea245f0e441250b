//! The solver's host: a clock, Ctrl-C, a progress bar on standard error, and results on standard output.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use liftlab::{Host, Progress};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Seconds before a bar appears, so that quick work shows none.
const PATIENCE: f64 = 0.3;
const STEPS: u64 = 1000;

pub struct Terminal {
    started: Instant,
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    failed_write: OnceLock<io::Error>,
}

impl Terminal {
    pub fn new() -> Self {
        // The first Ctrl-C lets the solver stop in good order, and the second does not wait for it.
        // Should the handler not install, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Relaxed) {
                std::process::exit(crate::INTERRUPTED.into());
            }
        });
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}");
        let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
        Self { started: Instant::now(), bar, failed_write: OnceLock::new() }
    }

    pub fn is_watched(&self) -> bool {
        !self.bar.is_hidden()
    }

    /// A remark for whoever watches the terminal.
    pub fn remark(&self, text: &str) {
        self.bar.println(text);
    }

    /// A line of the result. If it cannot be written, the work is cancelled.
    pub fn print(&self, line: impl Display) {
        let write = || writeln!(io::stdout(), "{line}");
        let written = if self.now() < PATIENCE { write() } else { self.bar.suspend(write) };
        if let Err(error) = written {
            self.failed_write.get_or_init(|| error);
        }
    }

    /// Clears the bar, and fails if a result could not be written.
    pub fn close(self) -> io::Result<()> {
        self.bar.finish_and_clear();
        self.failed_write.into_inner().map_or(Ok(()), Err)
    }
}

impl Host for Terminal {
    fn now(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn cancelled(&self) -> bool {
        INTERRUPTED.load(Relaxed) || self.failed_write.get().is_some()
    }

    fn progress(&self, progress: Progress) {
        if self.now() >= PATIENCE && self.is_watched() {
            self.bar.set_message(progress.stage);
            self.bar.set_position((progress.fraction.unwrap_or(0.0) * STEPS as f64) as u64);
        }
    }
}
