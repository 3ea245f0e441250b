//! Errors and warnings, drawn on standard error.

use std::io::{self, IsTerminal};

pub use codespan_reporting::diagnostic::Severity;
use codespan_reporting::diagnostic::{self as drawn, Label};
use codespan_reporting::files::{Files, SimpleFile};
use codespan_reporting::term::termcolor::{ColorChoice, StandardStream};
use codespan_reporting::term::{self, Config, DisplayStyle};
use liftlab::{Diagnostic, Fix, Origin, Span};

use crate::file::File;
use crate::status::complain;

/// Bytes of source above which the place is named but not shown.
const LONGEST_EXCERPT: usize = 400;

/// The files that a span can point into.
pub struct Inputs {
    pub source: File,
    pub evidence: Option<File>,
}

impl Inputs {
    pub fn show(&self, severity: Severity, diagnostic: &Diagnostic) {
        let Diagnostic { message, span, help, fix, .. } = diagnostic;
        let File { name, text } = self.file_of(*span);
        let file = SimpleFile::new(name, text);
        let line =
            |byte| file.line_index((), byte).and_then(|index| file.line_range((), index)).unwrap_or(0..0);
        let is_long = span.is_some_and(|span| line(span.end).end - line(span.start).start > LONGEST_EXCERPT);
        let display_style = if is_long { DisplayStyle::Medium } else { DisplayStyle::Rich };
        let drawn = drawn::Diagnostic::new(severity)
            .with_message(message)
            .with_labels_iter(span.map(|span| Label::primary((), span.start..span.end)))
            .with_notes_iter(help.iter().map(|help| format!("help: {help}")))
            .with_notes_iter(fix.iter().map(|fix| format!("fix: {}", self.describe(fix))));
        let colours = if io::stderr().is_terminal() { ColorChoice::Auto } else { ColorChoice::Never };
        let config = Config { display_style, ..Config::default() };
        if term::emit_to_write_style(&mut StandardStream::stderr(colours), &config, &file, &drawn).is_err() {
            complain(message, 0);
        }
    }

    fn file_of(&self, span: Option<Span>) -> &File {
        let is_in_evidence = span.is_some_and(|span| span.origin == Origin::Evidence);
        self.evidence.as_ref().filter(|_| is_in_evidence).unwrap_or(&self.source)
    }

    fn describe(&self, Fix { span, replacement, .. }: &Fix) -> String {
        let old = &self.file_of(Some(*span)).text[span.start..span.end];
        match [old, replacement].map(str::trim) {
            ["", new] => format!("add `{new}`"),
            [old, ""] => format!("delete `{old}`"),
            [old, new] => format!("change `{old}` to `{new}`"),
        }
    }
}
