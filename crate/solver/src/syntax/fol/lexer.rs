//! Tokens. Every spelling of a connective, be it ASCII, Unicode or TeX, becomes the same token.

use crate::error::{Origin, Span};
use crate::logic::Comparator::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::syntax::cursor::Symbol::{self, *};
use crate::syntax::cursor::Token;
use crate::syntax::{names, number};

/// Longer spellings come before their prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, Symbol)] = &[
    ("(", Open(')')), (")", Close(')')), (",", Comma), (":", Colon), (".", Dot),
    ("[", Open(']')), ("]", Close(']')), ("{", Open('}')), ("}", Close('}')),
    ("\\{", Open('}')), ("\\}", Close('}')),
    ("<->", Iff), ("<=>", Iff), ("↔", Iff), ("⇔", Iff), ("⟷", Iff), ("⟺", Iff),
    ("->", Implies), ("=>", Implies), ("→", Implies), ("⇒", Implies), ("⟶", Implies), ("⟹", Implies),
    ("!=", Compare(Unequal)), ("≠", Compare(Unequal)), ("=\u{338}", Compare(Unequal)),
    ("<=", Compare(AtMost)), ("≤", Compare(AtMost)), ("⩽", Compare(AtMost)), ("<", Compare(Less)),
    (">=", Compare(AtLeast)), ("≥", Compare(AtLeast)), ("⩾", Compare(AtLeast)), (">", Compare(Greater)),
    ("==", Compare(Equal)), ("=", Compare(Equal)),
    ("~", Not), ("!", Not), ("¬", Not), ("∼", Not),
    ("&&", And), ("&", And), ("^", And), ("∧", And),
    ("||", Or), ("∨", Or), ("|", Bar), ("∣", Bar),
    ("∀", Forall), ("∃", Exists), ("⊤", Truth(true)), ("⊥", Truth(false)),
    ("+", Plus), ("-", Minus), ("−", Minus), ("–", Minus), ("*", Times), ("·", Times), ("×", Times),
    ("/", Slash),
];

/// The token that starts `rest`, if it is not to be skipped, and its length.
fn scan(rest: &str, first: char) -> (Option<Symbol>, usize) {
    let run = |from: usize, keep: fn(char) -> bool| {
        rest[from..].find(|c| !keep(c)).map_or(rest.len(), |i| from + i)
    };
    if matches!(first, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}') {
        return (Some(Newline), first.len_utf8());
    }
    if names::is_space(first) || first == '$' {
        return (None, first.len_utf8());
    }
    if matches!(first, '#' | '%') || rest.starts_with("//") {
        return (None, run(0, |c| !matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')));
    }
    if first.is_alphabetic() || first == '_' {
        let end = run(run(0, names::continues), |c| matches!(c, '\'' | '′'));
        return word(&rest[..end]);
    }
    if let length @ 1.. = number::length(rest) {
        return (Some(Number), length);
    }
    if let Some(&(sign, symbol)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
        return (Some(symbol), sign.len());
    }
    match (first, rest[first.len_utf8()..].chars().next()) {
        ('\\', Some(',' | ';' | ':' | '!' | ' ' | '\\' | '(' | ')' | '[' | ']')) => (None, 2),
        ('\\', Some(c)) if names::is_space(c) => (None, 1),
        ('\\', _) => {
            let end = run(1, |c| c.is_ascii_alphabetic());
            (command(&rest[1..end]), end)
        }
        _ => (Some(Unknown), first.len_utf8()),
    }
}

fn word(text: &str) -> (Option<Symbol>, usize) {
    const KEYWORDS: [(&str, Symbol); 9] = [
        ("forall", Forall),
        ("exists", Exists),
        ("exists_", Exists),
        ("not", Not),
        ("and", And),
        ("or", Or),
        ("true", Truth(true)),
        ("false", Truth(false)),
        ("_", Underscore),
    ];
    let keyword = KEYWORDS.iter().find(|(keyword, _)| text.eq_ignore_ascii_case(keyword));
    (Some(keyword.map_or(Name, |&(_, symbol)| symbol)), text.len())
}

/// What a TeX command stands for; nothing, if it only sets spacing or size.
fn command(name: &str) -> Option<Symbol> {
    Some(match name.to_ascii_lowercase().as_str() {
        "forall" => Forall,
        "exists" => Exists,
        "neg" | "lnot" => Not,
        "land" | "wedge" => And,
        "lor" | "vee" => Or,
        "to" | "rightarrow" | "longrightarrow" | "implies" => Implies,
        "leftrightarrow" | "longleftrightarrow" | "iff" => Iff,
        "neq" | "ne" => Compare(Unequal),
        "leq" | "le" | "leqslant" => Compare(AtMost),
        "geq" | "ge" | "geqslant" => Compare(AtLeast),
        "lt" => Compare(Less),
        "gt" => Compare(Greater),
        "top" => Truth(true),
        "bot" => Truth(false),
        "colon" => Colon,
        "cdot" | "times" => Times,
        "vert" | "lvert" | "rvert" => Bar,
        "mod" | "bmod" => Name,
        "quad" | "qquad" | "left" | "right" | "big" | "bigl" | "bigr" => return None,
        _ => Unknown,
    })
}

pub fn tokens(text: &str, origin: Origin) -> Vec<Token> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let (symbol, length) = scan(&text[start..], first);
        let span = Span { start, end: start + length, origin };
        tokens.extend(symbol.map(|symbol| Token { symbol, span }));
        start += length;
    }
    tokens
}
