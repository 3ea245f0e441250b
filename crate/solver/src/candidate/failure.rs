//! Why a candidate has given no answer.

use crate::error::{Diagnostic, Error, ErrorKind, Span};

pub type Attempt<T> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    Obstacle(Box<Obstacle>),
    /// It needs more than [`Control::budget`](crate::control::Control::budget), and may be tried again.
    OverBudget,
    /// After one of the kind `Limit`, another method may still succeed. Any other ends the call.
    Error(Error),
}

/// What it is about a problem that keeps a method from applying.
#[derive(Clone, Debug)]
pub struct Obstacle {
    /// Its message can follow "because", and its span is the formula at fault.
    pub cause: Diagnostic,
    /// `Limit` if a smaller problem of the same form would do, and otherwise `Input`.
    kind: ErrorKind,
}

impl Failure {
    pub fn obstacle(formula: Option<Span>, cause: impl Into<String>) -> Self {
        Diagnostic::at(formula, cause).into()
    }

    pub fn beyond_limit(cause: impl Into<String>) -> Self {
        Self::Obstacle(Obstacle { cause: Diagnostic::new(cause), kind: ErrorKind::Limit }.into())
    }
}

impl From<Diagnostic> for Failure {
    fn from(cause: Diagnostic) -> Self {
        Self::Obstacle(Obstacle { cause, kind: ErrorKind::Input }.into())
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
            Failure::Obstacle(obstacle) => {
                let message = format!("this cannot be lifted: {}", obstacle.cause.message);
                Self { kind: obstacle.kind, diagnostics: vec![Diagnostic { message, ..obstacle.cause }] }
            }
            Failure::OverBudget => Self::limit("this would take too long"),
            Failure::Error(error) => error,
        }
    }
}
