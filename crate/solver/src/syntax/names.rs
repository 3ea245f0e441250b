//! What all readers agree on about the names that users write.

use std::borrow::Cow;

use super::unicode::{composed, is_combining_mark};
use crate::error::{Diagnostic, Result, Span};
use crate::limits::ARITY;

/// Whether `c` may come after the first letter of a name.
pub fn continues(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || !c.is_ascii() && is_combining_mark(c)
}

/// Includes what pasting brings along unseen: zero-width spaces, soft hyphens and byte-order marks.
pub fn is_space(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2063}' | '\u{FEFF}' | '\u{AD}')
}

/// One spelling for an accented letter, so that names that look the same are the same.
pub fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { composed(name).into() }
}

/// One letter, with optional digits or primes: `x`, `x1`, `x_1` or `x'`.
pub fn looks_like_variable(name: &str) -> bool {
    let mut rest = name.chars();
    let is_letter = rest.next().is_some_and(char::is_alphabetic);
    let index = rest.as_str().strip_prefix('_').filter(|index| !index.is_empty()).unwrap_or(rest.as_str());
    is_letter && index.chars().all(|c| c.is_numeric() || matches!(c, '\'' | '′'))
}

/// Fails if the predicate that is named at `span` has too many arguments.
pub fn check_arity(arity: usize, span: Span) -> Result<()> {
    let message = || format!("a predicate may have at most {ARITY} arguments");
    if arity <= ARITY { Ok(()) } else { Err(Diagnostic::at(span, message()).limit()) }
}
