//! The tokens of the two languages that are read line by line, and a place among those of one statement.

use std::borrow::Cow;

use num_rational::BigRational;

use crate::error::{Diagnostic, Error, ErrorKind, Result, Span};
use crate::limits;
use crate::logic::Comparator;
use crate::syntax::names;
use crate::syntax::number;
use crate::wording::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Name,
    Number,
    Truth(bool),
    Not,
    And,
    Or,
    /// `|`: "or", and also either side of a cardinality.
    Bar,
    Implies,
    Iff,
    Forall,
    Exists,
    Compare(Comparator),
    Plus,
    Minus,
    Times,
    Slash,
    /// With the bracket that closes it.
    Open(char),
    Close(char),
    Comma,
    Colon,
    Dot,
    Ellipsis,
    Underscore,
    Newline,
    Unknown,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub symbol: Symbol,
    pub span: Span,
}

/// The lines that are not blank, joined where a bracket spans them. A bracket that is never closed
/// joins nothing, so that it spoils only its own statement.
pub fn bracketed_lines(tokens: &[Token]) -> Vec<std::ops::Range<usize>> {
    let mut partners: Vec<usize> = (0..tokens.len()).collect();
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.symbol {
            Symbol::Open(_) => open.push(index),
            Symbol::Close(_) => open.pop().into_iter().for_each(|opener| partners[opener] = index),
            _ => {}
        }
    }
    let (mut lines, mut start) = (Vec::new(), 0);
    while start < tokens.len() {
        let mut end = start;
        while tokens.get(end).is_some_and(|token| token.symbol != Symbol::Newline) {
            end = partners[end] + 1;
        }
        lines.extend((end > start).then_some(start..end));
        start = end + 1;
    }
    lines
}

/// Notes a statement's fault and lets reading go on, unless a limit was reached.
pub fn collect(outcome: Result<()>, faults: &mut Vec<Diagnostic>) -> Result<()> {
    match outcome {
        Err(error) if error.kind != ErrorKind::Input => return Err(error),
        Err(error) => faults.extend(error.diagnostics),
        Ok(()) => {}
    }
    if faults.len() >= limits::DIAGNOSTICS { Error::unless_empty(faults.clone()) } else { Ok(()) }
}

#[derive(Clone)]
pub struct Cursor<'a> {
    source: &'a str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str, tokens: &[Token]) -> Self {
        let mut tokens: Vec<_> = tokens.iter().filter(|t| t.symbol != Symbol::Newline).copied().collect();
        if tokens.len() > 1 {
            tokens.pop_if(|last| last.symbol == Symbol::Dot);
        }
        Self { source, tokens, at: 0, depth: 0 }
    }

    /// The symbol that is this far `ahead`.
    pub fn peek(&self, ahead: usize) -> Symbol {
        self.tokens.get(self.at + ahead).map_or(Symbol::End, |token| token.symbol)
    }

    /// Past the end, this is the last token's.
    pub fn span(&self, ahead: usize) -> Span {
        self.tokens.get(self.at + ahead).or(self.tokens.last()).map_or(Span::default(), |token| token.span)
    }

    pub fn text(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| self.source_of(token.span))
    }

    pub fn source_of(&self, span: Span) -> &'a str {
        &self.source[span.start..span.end]
    }

    pub fn remaining(&self) -> &[Token] {
        &self.tokens[self.at..]
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        self.at.checked_sub(1).map_or(start, |last| start.to(self.tokens[last].span))
    }

    /// Whether that token is a keyword that can also be a name.
    pub fn is_word(&self, ahead: usize, word: &str) -> bool {
        self.peek(ahead) == Symbol::Name && self.text(ahead).eq_ignore_ascii_case(word)
    }

    /// Whether that token has no space between it and the next.
    pub fn touches_next(&self, ahead: usize) -> bool {
        self.span(ahead).end == self.span(ahead + 1).start
    }

    /// Whether a bracket with only terms in it, such as `(x, ann)`, starts there.
    pub fn has_arguments(&self, ahead: usize) -> bool {
        let is_term = |i: &usize| matches!(self.peek(*i), Symbol::Name | Symbol::Number);
        let last = (ahead + 1..).step_by(2).take_while(is_term).find(|i| self.peek(i + 1) != Symbol::Comma);
        self.peek(ahead) == Symbol::Open(')') && last.is_some_and(|i| self.peek(i + 1) == Symbol::Close(')'))
    }

    pub fn skip(&mut self, tokens: usize) -> &mut Self {
        self.at = (self.at + tokens).min(self.tokens.len());
        self
    }

    pub fn take(&mut self, symbol: Symbol) -> bool {
        let found = self.peek(0) == symbol;
        self.skip(usize::from(found));
        found
    }

    pub fn expect(&mut self, symbol: Symbol, what: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(what).into()) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let message = match self.peek(0) {
            Symbol::End => format!("expected {what}, but the statement ends here"),
            _ => format!("expected {what}, but found {}", quote(self.text(0))),
        };
        Diagnostic::at(self.span(0), message)
    }

    pub fn end(&mut self) -> Result<()> {
        self.expect(Symbol::End, "the end of the line")
    }

    pub fn name(&mut self, what: &str) -> Result<(Cow<'a, str>, Span)> {
        let name = (names::normalised(self.text(0)), self.span(0));
        self.expect(Symbol::Name, what)?;
        Ok(name)
    }

    /// A name, or a number that serves as one.
    pub fn constant(&mut self, what: &str) -> Result<(Cow<'a, str>, Span)> {
        let digits = (self.text(0).into(), self.span(0));
        if self.take(Symbol::Number) { Ok(digits) } else { self.name(what) }
    }

    pub fn unsigned(&mut self) -> Result<BigRational> {
        let (text, span) = (self.text(0), self.span(0));
        self.expect(Symbol::Number, "a number")?;
        number::rational(text, span)
    }

    /// Takes a sign, if there is one, and says whether it is a minus.
    pub fn sign(&mut self) -> bool {
        !self.take(Symbol::Plus) && self.take(Symbol::Minus)
    }

    /// A decimal or a fraction, with its sign.
    pub fn rational(&mut self) -> Result<BigRational> {
        let (start, is_negative) = (self.span(0), self.sign());
        let mut value = self.unsigned()?;
        if self.take(Symbol::Slash) {
            value = number::quotient(value, self.unsigned()?, self.since(start))?;
        }
        Ok(if is_negative { -value } else { value })
    }

    /// Fails if this many more levels would pass the limit on nesting.
    pub fn check_depth(&self, levels: usize) -> Result<(), Error> {
        if self.depth + levels <= limits::NESTING {
            return Ok(());
        }
        let message = format!("this is nested deeper than the limit of {} levels", limits::NESTING);
        Err(Diagnostic::at(self.span(0), message).limit())
    }
}

/// A reader by recursive descent.
pub trait Descent<'a>: Sized {
    fn cursor(&mut self) -> &mut Cursor<'a>;

    /// Reads something that lies so many `levels` deeper.
    fn nested<T>(&mut self, levels: usize, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.cursor().check_depth(levels)?;
        self.cursor().depth += levels;
        let inner = parse(self)?;
        self.cursor().depth -= levels;
        Ok(inner)
    }

    /// One item or more, with any of the `separators` between them.
    fn list<T>(&mut self, separators: &[Symbol], item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while separators.iter().any(|&separator| self.cursor().take(separator)) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The arguments of an atom, if it has a bracket.
    fn arguments<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.cursor().take(Symbol::Open(')')) || self.cursor().take(Symbol::Close(')')) {
            return Ok(Vec::new());
        }
        let arguments = self.list(&[Symbol::Comma], item)?;
        self.cursor().expect(Symbol::Close(')'), "`,` or `)`").map(|()| arguments)
    }
}

impl<'a> Descent<'a> for Cursor<'a> {
    fn cursor(&mut self) -> &mut Self {
        self
    }
}
