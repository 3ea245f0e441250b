//! A place among the tokens of one statement, and the steps of recursive descent from it.

use std::borrow::Cow;

use num_rational::BigRational;

use super::reading::Reading;
use super::tokens::{Symbol, Token};
use super::{names, number, tex};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::wording::quote;

#[derive(Clone)]
pub struct Cursor<'a> {
    /// Takes the warnings.
    pub reading: &'a Reading<'a>,
    /// Whether the statement ends in a period, which is not among its tokens.
    pub has_period: bool,
    source: &'a str,
    tokens: &'a [Token],
    at: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str, tokens: &'a [Token], reading: &'a Reading<'a>) -> Self {
        let has_period = matches!(tokens, [_, .., Token { symbol: Symbol::Dot, .. }]);
        let tokens = &tokens[..tokens.len() - usize::from(has_period)];
        Self { reading, has_period, source, tokens, at: 0, depth: 0 }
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

    pub fn remaining(&self) -> &'a [Token] {
        &self.tokens[self.at..]
    }

    /// From here to the end of the statement.
    pub fn whole(&self) -> Span {
        self.span(0).to(self.span(self.tokens.len()))
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        self.at.checked_sub(1).map_or(start, |last| start.to(self.tokens[last].span))
    }

    /// Whether that token is a keyword that can also be a name.
    pub fn is_word(&self, ahead: usize, word: &str) -> bool {
        self.peek(ahead) == Symbol::Name && self.spelling(ahead).eq_ignore_ascii_case(word)
    }

    /// The name that is this far `ahead`, in its one spelling.
    pub fn spelling(&self, ahead: usize) -> Cow<'a, str> {
        let plain = tex::plain_name(self.text(ahead));
        plain.map_or_else(
            || names::normalised(self.text(ahead)),
            |name| names::normalised(&name).into_owned().into(),
        )
    }

    /// How far ahead the token after that one is; or after its closing bracket, if it opens one.
    pub fn after(&self, ahead: usize) -> usize {
        ahead + 1 + self.tokens.get(self.at + ahead).map_or(0, |token| token.reach as usize)
    }

    /// The same statement, from so many tokens earlier.
    pub fn rewound(&self, tokens: usize) -> Option<Self> {
        Some(Self { at: self.at.checked_sub(tokens)?, ..self.clone() })
    }

    /// Whether `sign` comes right after the token at hand, or after the last.
    pub fn is_before(&self, sign: char) -> bool {
        self.source[self.span(0).end..].starts_with(sign)
    }

    /// Whether that token has no space between it and the next.
    pub fn touches_next(&self, ahead: usize) -> bool {
        self.span(ahead).end == self.span(ahead + 1).start
    }

    /// The same statement, from its start.
    pub fn restarted(&self) -> Self {
        Self { at: 0, ..self.clone() }
    }

    pub fn skip(&mut self, tokens: usize) -> &mut Self {
        self.at = (self.at + tokens).min(self.tokens.len());
        self
    }

    /// Passes one token, whatever it is.
    pub fn next(&mut self) -> Symbol {
        let symbol = self.peek(0);
        self.skip(1);
        symbol
    }

    pub fn take(&mut self, symbol: Symbol) -> bool {
        let found = self.peek(0) == symbol;
        self.skip(usize::from(found));
        found
    }

    pub fn expect(&mut self, symbol: Symbol, what: &str) -> Result<()> {
        self.reading.poller.spend(1)?;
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
        let name = (self.spelling(0), self.span(0));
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
        number::rational(text, span, self.reading)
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

    /// Reads each member of a list in braces, if one starts here.
    pub fn members(&mut self, mut member: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let has_list = self.take(Symbol::Open('}'));
        while has_list && !self.take(Symbol::Close('}')) {
            member(self)?;
            if self.peek(0) != Symbol::Close('}') {
                self.expect(Symbol::Comma, "`,` or `}`")?;
            }
        }
        Ok(())
    }

    /// Fails if this many more levels would pass the limit on nesting.
    pub fn check_depth(&self, levels: usize) -> Result<()> {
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

    /// Passes a bracket or a negation, and reads what is inside it.
    fn inside<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.cursor().skip(1);
        self.nested(1, parse)
    }

    /// One item or more, with any of the `separators` between them.
    fn list<T>(&mut self, separators: &[Symbol], item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while separators.iter().any(|&separator| self.cursor().take(separator)) {
            self.cursor().reading.poller.spend(1)?;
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
