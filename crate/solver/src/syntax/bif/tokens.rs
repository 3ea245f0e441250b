//! The tokens of a BIF file. A word is nearly anything, as states have names like `>=7.5` and `Asy/Patch`.

use crate::error::{Error, Result, Span};
use crate::poller::Poller;
use crate::syntax::names::is_space;
use crate::wording::quote;

const PUNCTUATION: &str = "{}[]();";
/// These only ever stand between words, and may be left out.
const SEPARATORS: [char; 2] = [',', '|'];

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// Without its quotes; empty at the end of the file.
    pub text: &'a str,
    pub span: Span,
    is_word: bool,
}

impl Token<'_> {
    pub fn unexpected(self, wanted: &str) -> Error {
        self.span.fault(format!("expected {wanted}, and found {self}"))
    }

    pub fn is_end(self) -> bool {
        !self.is_word && self.text.is_empty()
    }

    /// Whether it is this keyword or this punctuation.
    pub fn is(self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text) && self.is_word != PUNCTUATION.contains(text)
    }
}

/// As a message quotes it.
impl std::fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&if self.is_end() { "the end of the file".into() } else { quote(self.text) })
    }
}

pub struct Tokens<'a> {
    pub source: &'a str,
    pub at: usize,
    pub poller: &'a Poller<'a>,
}

impl<'a> Tokens<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn unclosed(&self, what: &str) -> Error {
        let end = self.at + self.rest().chars().next().map_or(0, char::len_utf8);
        Span::new(self.at, end).fault(format!("this {what} is never closed"))
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.poller.spend(1)?;
            let rest = self.rest().trim_start_matches(|c| is_space(c) || SEPARATORS.contains(&c));
            self.at = self.source.len() - rest.len();
            self.at += if rest.starts_with("//") {
                rest.find(['\n', '\r']).unwrap_or(rest.len())
            } else if let Some(inside) = rest.strip_prefix("/*") {
                inside.find("*/").ok_or_else(|| self.unclosed("comment"))? + 4
            } else {
                return Ok(());
            };
        }
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        let rest = self.rest();
        let (text, length, is_word) = if let Some(inside) = rest.strip_prefix('"') {
            let end = inside.find(['"', '\n', '\r']).filter(|&end| inside[end..].starts_with('"'));
            let end = end.ok_or_else(|| self.unclosed("quotation"))?;
            (&inside[..end], end + 2, true)
        } else {
            let ends_word = |&(at, c): &(usize, char)| {
                let is_comment = c == '/' && rest[at + 1..].starts_with(['/', '*']);
                is_space(c) || PUNCTUATION.contains(c) || SEPARATORS.contains(&c) || c == '"' || is_comment
            };
            let word = rest.char_indices().find(ends_word).map_or(rest.len(), |(at, _)| at);
            let length = word.max(rest.len().min(1));
            (&rest[..length], length, word > 0)
        };
        self.at += length;
        Ok(Token { text, span: Span::new(self.at - length, self.at), is_word })
    }

    pub fn expect(&mut self, text: &str) -> Result<Token<'a>> {
        let token = self.next()?;
        if token.is(text) { Ok(token) } else { Err(token.unexpected(&quote(text))) }
    }

    pub fn word(&mut self, what: &str) -> Result<Token<'a>> {
        let token = self.next()?;
        if token.is_word { Ok(token) } else { Err(token.unexpected(what)) }
    }

    /// The words before `end`, which is passed.
    pub fn words_until(&mut self, end: &str) -> Result<Vec<Token<'a>>> {
        let mut words = Vec::new();
        loop {
            match self.next()? {
                token if token.is_word => words.push(token),
                token if token.is(end) => return Ok(words),
                token => return Err(token.unexpected(&quote(end))),
            }
        }
    }

    /// The first token of the next statement in a block, passing over properties; nothing at its `}`.
    pub fn statement(&mut self) -> Result<Option<Token<'a>>> {
        loop {
            match self.next()? {
                token if token.is("property") => self.skip_property()?,
                token if token.is(";") => {}
                token => return Ok((!token.is("}")).then_some(token)),
            }
        }
    }

    fn skip_property(&mut self) -> Result<()> {
        let mut is_quoted = false;
        let is_end = |c: char| {
            is_quoted ^= c == '"';
            c == ';' && !is_quoted
        };
        self.at += self.rest().find(is_end).ok_or_else(|| self.unclosed("property"))? + 1;
        Ok(())
    }
}
