//! Tokens and lines.

use crate::error::{Diagnostic, Origin, Result, Span};
use crate::logic::Comparator::{AtMost, Equal, Unequal};
use crate::syntax::cursor::Symbol::{self, *};
use crate::syntax::cursor::{Cursor, Token, bracketed_lines};
use crate::syntax::{names, number};

/// Longer spellings come before their prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, Symbol)] = &[
    ("<=>", Iff), ("=>", Implies), ("<=", Compare(AtMost)), ("!=", Compare(Unequal)), ("=", Compare(Equal)),
    ("!", Not), ("^", And), ("...", Ellipsis), ("…", Ellipsis), (".", Dot), (",", Comma),
    ("(", Open(')')), (")", Close(')')), ("[", Open(']')), ("]", Close(']')), ("{", Open('}')), ("}", Close('}')),
    ("+", Plus), ("-", Minus), ("−", Minus), ("*", Times), ("/", Slash), ("\n", Newline), ("\r", Newline),
];

pub fn tokens(text: &str, origin: Origin) -> Result<Vec<Token>> {
    let (mut tokens, mut start) = (Vec::<Token>::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let (rest, last) = (&text[start..], tokens.last().map(|token| token.symbol));
        let unclosed = |what: &str| {
            Diagnostic::at(Span { start, end: start + 1, origin }, format!("this {what} is never closed"))
        };
        let word = || rest.find(|c| !names::continues(c) && c != '\'').unwrap_or(rest.len());
        let (symbol, length) = match first {
            '/' if rest.starts_with("//") => (None, rest.find(['\n', '\r']).unwrap_or(rest.len())),
            '/' if rest.starts_with("/*") => {
                (None, rest[2..].find("*/").ok_or_else(|| unclosed("comment"))? + 4)
            }
            '"' => {
                let end = rest[1..].find(['"', '\n', '\r']).filter(|&end| rest[1 + end..].starts_with('"'));
                (Some(Name), end.ok_or_else(|| unclosed("quote"))? + 2)
            }
            _ if first.is_alphabetic() || first == '_' => (Some(keyword(&rest[..word()], &tokens)), word()),
            // Among arguments, a constant may go on after its digits.
            '0'..='9' if matches!(last, Some(Open(_) | Comma)) && word() > number::length(rest) => {
                (Some(Name), word())
            }
            _ if let length @ 1.. = number::length(rest) => (Some(Number), length),
            _ if let Some(&(sign, symbol)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) => {
                (Some(symbol), sign.len())
            }
            _ => ((!names::is_space(first)).then_some(Unknown), first.len_utf8()),
        };
        tokens
            .extend(symbol.map(|symbol| Token { symbol, span: Span { start, end: start + length, origin } }));
        start += length;
    }
    Ok(tokens)
}

/// `v` is "or" only where a connective can stand: after `x = 3`, but not after a weight.
fn keyword(word: &str, before: &[Token]) -> Symbol {
    let back = |steps: usize| before.iter().nth_back(steps).map_or(End, |token| token.symbol);
    match word {
        "v" if matches!([back(1), back(0)], [_, Name | Close(_)] | [Compare(_), Number]) => Or,
        _ if word.eq_ignore_ascii_case("forall") => Forall,
        _ if word.eq_ignore_ascii_case("exist") || word.eq_ignore_ascii_case("exists") => Exists,
        _ => Name,
    }
}

/// Each line, and whether it ends in a period. A line goes on after a binary connective.
pub fn lines(text: &str, origin: Origin) -> Result<Vec<(Cursor<'_>, bool)>> {
    let tokens = tokens(text, origin)?;
    let (mut lines, mut start) = (Vec::new(), None);
    let mut ranges = bracketed_lines(&tokens).into_iter().peekable();
    while let Some(range) = ranges.next() {
        let (first, last) = (*start.get_or_insert(range.start), tokens[range.end - 1].symbol);
        if !matches!(last, And | Or | Implies | Iff | Compare(AtMost)) || ranges.peek().is_none() {
            lines.push((Cursor::new(text, &tokens[first..range.end]), last == Dot));
            start = None;
        }
    }
    Ok(lines)
}
