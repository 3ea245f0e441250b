//! Why a candidate has given no answer.

use crate::error::{Diagnostic, Error, ErrorKind, Span};

pub type Attempt<T> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    /// What it is about a problem that keeps a method from applying. The message can follow "because", and the
    /// span is the formula at fault. The kind is `Limit` if a smaller problem of that form would do, or else `Input`.
    Obstacle(Box<Diagnostic>, ErrorKind),
    /// It needs more than [`Control::budget`](crate::control::Control::budget), and may be tried again.
    OverBudget,
    /// After one of the kind `Limit`, another method may still succeed. Any other ends the call.
    Error(Error),
}

impl Failure {
    pub fn obstacle(formula: Option<Span>, cause: impl Into<String>) -> Self {
        Diagnostic::at(formula, cause).into()
    }

    pub fn beyond_limit(cause: impl Into<String>) -> Self {
        Self::Obstacle(Box::new(Diagnostic::new(cause)), ErrorKind::Limit)
    }
}

impl From<Diagnostic> for Failure {
    fn from(cause: Diagnostic) -> Self {
        Self::Obstacle(Box::new(cause), ErrorKind::Input)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// For a caller with no other method to try.
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Obstacle(cause, kind) => {
                let message = format!("this cannot be lifted: {}", cause.message);
                Self { kind, diagnostics: vec![Diagnostic { message, ..*cause }] }
            }
            Failure::OverBudget => Self::limit("this would take too long"),
            Failure::Error(error) => error,
        }
    }
}
