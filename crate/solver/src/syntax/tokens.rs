//! The tokens of the two languages that are read line by line.

use super::reading::Reading;
use crate::error::{Origin, Result, Span};
use crate::logic::Comparator;
use crate::tuning::TOKEN_BYTES;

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
    Xor,
    Implies,
    ImpliedBy,
    Iff,
    Forall,
    Exists,
    NotExists,
    In,
    NotIn,
    Subset,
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
    starts_line: bool,
    /// The number of tokens up to its closing bracket, if it has one.
    pub reach: u32,
}

/// The symbol that starts a text, unless it is to be skipped, and its length; or what is never closed there.
pub type Scanned = Result<(Option<Symbol>, usize), &'static str>;

/// It is given the rest of the text, its first character, and the tokens so far on the line.
type Scanner = fn(&str, char, &[Token]) -> Scanned;

pub fn tokens(text: &str, origin: Origin, reading: &Reading, scan: Scanner) -> Result<Vec<Token>> {
    let (mut tokens, mut openers) = (Vec::<Token>::new(), Vec::new());
    let (mut start, mut line) = (0, 0);
    while let Some(first) = text[start..].chars().next() {
        reading.poller.spend(1)?;
        reading.control.afford(TOKEN_BYTES * tokens.len() as f64, "the text")?;
        let (index, span) = (tokens.len(), |length| Span { start, end: start + length, origin });
        let unclosed = |what| span(1).fault(format!("this {what} is never closed"));
        let (symbol, length) = scan(&text[start..], first, &tokens[line..]).map_err(unclosed)?;
        match symbol {
            Some(Symbol::Newline) => line = index,
            Some(Symbol::Open(_)) => openers.push(index),
            Some(Symbol::Close(_)) if let Some(at) = openers.pop() => tokens[at].reach = (index - at) as u32,
            _ => {}
        }
        let token = |symbol| Token { symbol, span: span(length), starts_line: index == line, reach: 0 };
        tokens.extend(symbol.filter(|&symbol| symbol != Symbol::Newline).map(token));
        start += length;
    }
    Ok(tokens)
}

/// The tokens of each statement. A line runs on inside brackets, and wherever it `goes_on` to the next.
/// A bracket that is never closed joins nothing, so that it spoils only its own statement.
pub fn statements(
    mut rest: &[Token],
    goes_on: impl Fn(&[Token], &[Token]) -> bool,
) -> impl Iterator<Item = &[Token]> {
    std::iter::from_fn(move || {
        let line_end = |start: usize| {
            let after = |&at: &usize| rest.get(at).map(|token| at + token.reach as usize + 1);
            std::iter::successors(after(&start), after).find(|&at| rest.get(at).is_none_or(|t| t.starts_line))
        };
        let (mut start, mut end) = (0, line_end(0)?);
        while let Some(next) = line_end(end).filter(|&next| goes_on(&rest[start..end], &rest[end..next])) {
            (start, end) = (end, next);
        }
        rest.split_off(..end)
    })
}
