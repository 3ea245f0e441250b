//! Refusals, drawn on standard error.

use std::io::{self, IsTerminal, Write};

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{Files, SimpleFile};
use codespan_reporting::term::termcolor::{ColorChoice, StandardStream};
use codespan_reporting::term::{self, Config, DisplayStyle};
use liftlab::{Error, Origin};

use crate::file::File;

/// Bytes of source above which the place is named but not shown.
const LONGEST_EXCERPT: usize = 400;

/// Shows a fault that has no place, and passes on the exit status.
pub fn complain(message: &str, status: u8) -> u8 {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "error: {message}");
    status
}

pub fn show(error: &Error, source: &File, evidence: Option<&File>) {
    let colours = if io::stderr().is_terminal() { ColorChoice::Auto } else { ColorChoice::Never };
    let mut stream = StandardStream::stderr(colours);
    for fault in &error.diagnostics {
        let file = evidence.filter(|_| fault.span.is_some_and(|span| span.origin == Origin::Evidence));
        let File { name, text } = file.unwrap_or(source);
        let file = SimpleFile::new(name, text);
        let line =
            |byte| file.line_index((), byte).and_then(|index| file.line_range((), index)).unwrap_or(0..0);
        let is_long =
            fault.span.is_some_and(|span| line(span.end).end - line(span.start).start > LONGEST_EXCERPT);
        let display_style = if is_long { DisplayStyle::Medium } else { DisplayStyle::Rich };
        let diagnostic = Diagnostic::error()
            .with_message(&fault.message)
            .with_labels_iter(fault.span.map(|span| Label::primary((), span.start..span.end)))
            .with_notes_iter(fault.help.iter().map(|help| format!("help: {help}")));
        let config = Config { display_style, ..Config::default() };
        if term::emit_to_write_style(&mut stream, &config, &file, &diagnostic).is_err() {
            complain(&fault.message, 0);
        }
    }
}
