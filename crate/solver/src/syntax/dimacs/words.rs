//! The words of a DIMACS file, and what each can stand for.

use std::iter::Peekable;

use crate::error::{Result, Span};
use crate::ground::Lit;
use crate::poller::Poller;
use crate::syntax::names::is_space;
use crate::wording::quote;

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Word<'_> {
    pub fn is_numeric(self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            && self.text.contains(|c: char| c.is_ascii_digit())
    }

    /// Nothing for 0.
    pub fn literal(self, variables: usize) -> Result<Option<Lit>> {
        let (Self { text, span }, digits) = (self, self.text.strip_prefix(['-', '+']).unwrap_or(self.text));
        let message = match digits.parse::<usize>() {
            _ if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                format!("expected a literal, such as `3` or `-3`, and found {}", quote(text))
            }
            Ok(0) => return Ok(None),
            Ok(v) if v <= variables => return Ok(Some(Lit::positive(v).signed(!text.starts_with('-')))),
            _ => format!("the literal {} is beyond the {variables} variables of the header", quote(text)),
        };
        Err(span.fault(message))
    }

    pub fn proper_literal(self, variables: usize) -> Result<Lit> {
        self.literal(variables)?.ok_or_else(|| self.span.fault("0 is not a literal"))
    }

    pub fn variable(self, variables: usize) -> Result<usize> {
        let unsigned = Some(self.proper_literal(variables)?).filter(|literal| literal.is_positive());
        unsigned.map(Lit::variable).ok_or_else(|| self.span.fault("expected a variable, without a sign"))
    }
}

/// Each line that has words, up to a line `%`: its first word, and all of them.
pub fn lines<'a>(
    source: &'a str,
    poller: &'a Poller,
) -> impl Iterator<Item = (&'a str, Peekable<impl Iterator<Item = Word<'a>>>)> {
    let word = move |text: &'a str| {
        let start = text.as_ptr().addr() - source.as_ptr().addr();
        Word { text, span: Span::new(start, start + text.len()) }
    };
    let line = move |line: &'a str| {
        let mut words = poller.watch(line.split(is_space)).filter(|w| !w.is_empty()).map(word).peekable();
        Some((words.peek()?.text, words))
    };
    poller.watch(source.split(['\n', '\r'])).filter_map(line).take_while(|(first, _)| *first != "%")
}
