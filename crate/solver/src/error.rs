//! Diagnostics are data: the terminal and the editor each draw them in their own way.

use serde::Serialize;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The text that a [`Span`] points into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Origin {
    /// The source text.
    #[default]
    Source,
    /// The text of [`Options::evidence`](crate::Options::evidence).
    Evidence,
}

/// A stretch of text, in bytes of UTF-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
    /// Which text it lies in.
    pub origin: Origin,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start, end, origin: Origin::Source }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }

    /// The empty span at its end, where a fix can insert.
    pub(crate) fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// Bad input, here.
    pub(crate) fn fault(self, message: impl Into<String>) -> Error {
        Diagnostic::at(self, message).into()
    }
}

/// One thing that is wrong or doubtful, where it is, and what to do about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where, if it has a place.
    pub span: Option<Span>,
    /// What to do about it.
    pub help: Option<String>,
    /// An edit that mends it, where one is plain.
    pub fix: Option<Fix>,
}

/// An edit to a text.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fix {
    /// What to take out; empty for an insertion.
    pub span: Span,
    /// What to put in its place; empty for a deletion.
    pub replacement: String,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None, help: None, fix: None }
    }

    pub(crate) fn at(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { span: span.into(), ..Self::new(message) }
    }

    pub(crate) fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub(crate) fn hint(self, help: &str) -> Self {
        self.help(help.to_owned())
    }

    pub(crate) fn fix(self, span: Span, replacement: impl Into<String>) -> Self {
        Self { fix: Some(Fix { span, replacement: replacement.into() }), ..self }
    }

    /// The work is well posed but too large.
    pub(crate) fn limit(self) -> Error {
        Error { kind: ErrorKind::Limit, diagnostics: vec![self] }
    }
}

/// Why a call gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text or the options are at fault.
    Input,
    /// The work is beyond a limit or the memory budget.
    Limit,
    /// [`Options::timeout`](crate::Options::timeout) ran out.
    Timeout,
    /// The [`Host`](crate::Host) asked to stop.
    Cancelled,
    /// A self-check failed, so the result was withheld. This is a bug in liftlab.
    Internal,
}

/// A refusal, with everything that is known about its cause.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
#[error("{}", diagnostics[0].message)]
#[non_exhaustive]
pub struct Error {
    /// What sort of refusal it is.
    pub kind: ErrorKind,
    /// At least one, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, diagnostics: vec![Diagnostic::new(message)] }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// The same fault in a text that came as an option, so that no span can point into it.
    pub(crate) fn within(mut self, text: &str) -> Self {
        for diagnostic in &mut self.diagnostics {
            (diagnostic.span, diagnostic.fix) = (None, None);
            diagnostic.message = format!("in {text}: {}", diagnostic.message);
        }
        self
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Input, diagnostics: vec![diagnostic] }
    }
}

/// Nothing where a limit was reached, for a caller that has another way to try.
pub fn unless_too_hard<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.kind == ErrorKind::Limit => Ok(None),
        outcome => outcome.map(Some),
    }
}
