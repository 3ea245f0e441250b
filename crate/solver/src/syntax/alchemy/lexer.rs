//! Tokens and lines.

use crate::logic::Comparator::{AtMost, Equal, Unequal};
use crate::syntax::tokens::{Scanned, Symbol, Symbol::*, Token};
use crate::syntax::{names, number};

/// Longer spellings come before their prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, Symbol)] = &[
    ("<=>", Iff), ("=>", Implies), ("<=", Compare(AtMost)), ("!=", Compare(Unequal)), ("=", Compare(Equal)),
    ("!", Not), ("^", And), ("...", Ellipsis), ("…", Ellipsis), (".", Dot), (",", Comma),
    ("(", Open(')')), (")", Close(')')), ("[", Open(']')), ("]", Close(']')), ("{", Open('}')), ("}", Close('}')),
    ("+", Plus), ("-", Minus), ("−", Minus), ("*", Times), ("/", Slash), ("\n", Newline), ("\r", Newline),
];

pub fn scan(rest: &str, first: char, line: &[Token]) -> Scanned {
    let word = || rest.find(|c| !names::continues(c) && c != '\'').unwrap_or(rest.len());
    let is_argument = matches!(line.last(), Some(Token { symbol: Open(_) | Comma, .. }));
    Ok(match first {
        '/' if rest.starts_with("//") => (None, rest.find(['\n', '\r']).unwrap_or(rest.len())),
        '/' if rest.starts_with("/*") => (None, rest[2..].find("*/").ok_or("comment")? + 4),
        '"' => {
            let end = rest[1..].find(['"', '\n', '\r']).filter(|&end| rest[1 + end..].starts_with('"'));
            (Some(Name), end.ok_or("quote")? + 2)
        }
        _ if first.is_alphabetic() || first == '_' => (Some(keyword(&rest[..word()], line)), word()),
        // Among arguments, a constant may go on after its digits.
        '0'..='9' if is_argument && word() > number::length(rest) => (Some(Name), word()),
        _ if let length @ 1.. = number::length(rest) => (Some(Number), length),
        _ if let Some(s) = SIGNS.iter().find(|s| rest.starts_with(s.0)) => (Some(s.1), s.0.len()),
        _ => ((!names::is_space(first)).then_some(Unknown), first.len_utf8()),
    })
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

/// A line goes on after a binary connective.
pub fn goes_on(line: &[Token], _next: &[Token]) -> bool {
    matches!(line[line.len() - 1].symbol, And | Or | Implies | Iff | Compare(AtMost))
}
