//! Tokens. Every spelling of a connective, be it ASCII, words, Unicode or TeX, becomes the same token.
//!
//! A word that a released file could use as a name, such as `in` or `xor`, stays a name here.

use crate::logic::Comparator::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::syntax::tokens::{Scanned, Symbol, Symbol::*, Token};
use crate::syntax::{names, number, tex};

const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

/// Longer spellings come before their prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, Symbol)] = &[
    ("(", Open(')')), (")", Close(')')), (",", Comma), (":", Colon), ("...", Ellipsis), (".", Dot), (";", Newline),
    ("[", Open(']')), ("]", Close(']')), ("{", Open('}')), ("}", Close('}')),
    ("\\{", Open('}')), ("\\}", Close('}')), ("…", Ellipsis),
    ("<->", Iff), ("<=>", Iff), ("<-->", Iff), ("<==>", Iff), ("↔", Iff), ("⇔", Iff), ("⟷", Iff), ("⟺", Iff),
    ("≡", Iff),
    ("->", Implies), ("=>", Implies), ("-->", Implies), ("==>", Implies), ("→", Implies), ("⇒", Implies),
    ("⟶", Implies), ("⟹", Implies), ("⊃", Implies),
    ("<-", ImpliedBy), ("←", ImpliedBy), ("⇐", ImpliedBy), ("⟵", ImpliedBy), ("⟸", ImpliedBy),
    ("!=", Compare(Unequal)), ("≠", Compare(Unequal)), ("=\u{338}", Compare(Unequal)), ("\\not=", Compare(Unequal)),
    ("<=", Compare(AtMost)), ("≤", Compare(AtMost)), ("⩽", Compare(AtMost)), ("<", Compare(Less)),
    (">=", Compare(AtLeast)), ("≥", Compare(AtLeast)), ("⩾", Compare(AtLeast)), (">", Compare(Greater)),
    ("==", Compare(Equal)), ("=", Compare(Equal)),
    ("~", Not), ("!", Not), ("¬", Not), ("∼", Not),
    ("&&", And), ("&", And), ("^", And), ("∧", And), ("/\\", And),
    ("||", Or), ("∨", Or), ("\\/", Or), ("|", Bar), ("∣", Bar), ("⊕", Xor), ("⊻", Xor),
    ("∀", Forall), ("∄", NotExists), ("∃\u{338}", NotExists), ("∃", Exists), ("⊤", Truth(true)), ("⊥", Truth(false)),
    ("∉", NotIn), ("∈\u{338}", NotIn), ("∈", In), ("∊", In), ("⊆", Subset), ("⊂", Subset),
    ("+", Plus), ("-", Minus), ("−", Minus), ("–", Minus), ("/", Slash),
    ("*", Times), ("∗", Times), ("·", Times), ("⋅", Times), ("∘", Times), ("×", Times),
];

/// No two names stand side by side in a formula, so these are never names.
#[rustfmt::skip]
const PHRASES: &[(&str, Symbol)] = &[
    ("for all", Forall), ("for every", Forall), ("for each", Forall), ("for some", Exists),
    ("there exists", Exists), ("there exist", Exists), ("there is", Exists), ("there are", Exists),
    ("such that", Colon), ("if and only if", Iff),
];

pub fn scan(rest: &str, first: char, line: &[Token]) -> Scanned {
    let run = |from: usize, keep: fn(char) -> bool| rest.len() - rest[from..].trim_start_matches(keep).len();
    let (width, second) = (first.len_utf8(), rest.chars().nth(1).unwrap_or_default());
    Ok(match first {
        _ if LINE_ENDS.contains(&first) => (Some(Newline), width),
        _ if names::is_space(first) || first == '$' => (None, width),
        '#' | '%' | '/' if first != '/' || second == '/' => (None, run(0, |c| !LINE_ENDS.contains(&c))),
        _ if first.is_alphabetic() || first == '_' => {
            let end = run(0, names::continues);
            let (symbol, end) = phrase(rest).unwrap_or_else(|| (word(&rest[..end]), end));
            (Some(symbol), if symbol == Name { name_end(rest, end) } else { end })
        }
        _ if let length @ 1.. = number::length(rest) => (Some(Number), length),
        '<' if second == '-' && is_before_negative_number(&rest[2..], line) => (Some(Compare(Less)), 1),
        _ if let Some(s) = SIGNS.iter().find(|s| rest.starts_with(s.0)) => (Some(s.1), s.0.len()),
        '\\' if ",;:! \\()[]".contains(second) => (None, 2),
        '\\' if names::is_space(second) => (None, 1),
        '\\' => tex_token(rest),
        _ => (Some(Unknown), width),
    })
}

/// Tells `|P| - |Q| <-1` from `P <- Q`.
fn is_before_negative_number(after: &str, line: &[Token]) -> bool {
    after.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit() || c == '|')
        || !after.starts_with(['>', '-'])
            && matches!(line.last().map(|token| token.symbol), Some(Bar | Exists))
}

fn word(text: &str) -> Symbol {
    match &*text.to_ascii_lowercase() {
        "forall" => Forall,
        "exists" | "exists_" => Exists,
        "not" => Not,
        "and" => And,
        "or" => Or,
        truth @ ("true" | "false") => Truth(truth == "true"),
        "_" => Underscore,
        _ => Name,
    }
}

/// The phrase that `text` starts with, and its length.
fn phrase(text: &str) -> Option<(Symbol, usize)> {
    fn after<'t>(text: &'t str, word: &str) -> Option<&'t str> {
        let text = text.trim_start_matches(|c| names::is_space(c) && !LINE_ENDS.contains(&c));
        let (start, rest) = text.split_at_checked(word.len())?;
        (start.eq_ignore_ascii_case(word) && !rest.starts_with(names::continues)).then_some(rest)
    }
    let initial = text.as_bytes().first()?.to_ascii_lowercase();
    let mut candidates = PHRASES.iter().filter(|(words, _)| words.as_bytes()[0] == initial);
    candidates.find_map(|(words, symbol)| {
        Some((*symbol, text.len() - words.split(' ').try_fold(text, after)?.len()))
    })
}

/// Where a name ends that has reached `end`: after any subscript in braces, and any primes.
fn name_end(text: &str, end: usize) -> usize {
    let braced = text[end..].strip_prefix('{').filter(|_| text[..end].ends_with('_'));
    let rest = braced.and_then(|inside| inside.trim_start_matches(names::continues).strip_prefix('}'));
    text.len() - rest.unwrap_or(&text[end..]).trim_start_matches(['\'', '′']).len()
}

fn tex_token(text: &str) -> (Option<Symbol>, usize) {
    let named = |rest: &str| {
        let subscripted =
            if rest.starts_with('_') { rest.trim_start_matches(names::continues) } else { rest };
        (Some(Name), name_end(text, text.len() - subscripted.len()))
    };
    if let Some((words, rest)) = tex::in_font(text) {
        let is_word =
            words.starts_with(char::is_alphabetic) && words.replace("\\_", "_").chars().all(names::continues);
        let whole = phrase(words).filter(|&(_, length)| length == words.len()).map(|(symbol, _)| symbol);
        return match whole.unwrap_or(if is_word { word(words) } else { Unknown }) {
            Name => named(rest),
            symbol => (Some(symbol), text.len() - rest.len()),
        };
    }
    let (name, rest) = tex::command(text).unwrap_or_default();
    match (name, tex::command(rest.trim_start_matches(' '))) {
        ("not", Some(("in", rest))) => (Some(NotIn), text.len() - rest.len()),
        ("not", Some(("exists", rest))) => (Some(NotExists), text.len() - rest.len()),
        _ if tex::greek(name).is_some() => named(rest),
        _ => (command(name), text.len() - rest.len()),
    }
}

/// What a TeX command stands for; nothing, if it only sets spacing or size.
fn command(name: &str) -> Option<Symbol> {
    Some(match name.to_ascii_lowercase().as_str() {
        "forall" => Forall,
        "exists" => Exists,
        "nexists" => NotExists,
        "neg" | "lnot" => Not,
        "land" | "wedge" => And,
        "lor" | "vee" => Or,
        "oplus" | "veebar" => Xor,
        "to" | "rightarrow" | "longrightarrow" | "implies" | "supset" => Implies,
        "gets" | "leftarrow" | "longleftarrow" | "impliedby" => ImpliedBy,
        "leftrightarrow" | "longleftrightarrow" | "iff" | "equiv" => Iff,
        "neq" | "ne" => Compare(Unequal),
        "leq" | "le" | "leqslant" => Compare(AtMost),
        "geq" | "ge" | "geqslant" => Compare(AtLeast),
        "lt" => Compare(Less),
        "gt" => Compare(Greater),
        "in" => In,
        "notin" => NotIn,
        "subseteq" | "subset" => Subset,
        "top" => Truth(true),
        "bot" => Truth(false),
        "colon" => Colon,
        "cdot" | "circ" | "ast" | "times" => Times,
        "vert" | "lvert" | "rvert" | "mid" => Bar,
        "lbrace" => Open('}'),
        "rbrace" => Close('}'),
        "dots" | "ldots" | "cdots" => Ellipsis,
        "mod" | "bmod" => Name,
        "quad" | "qquad" | "left" | "right" | "middle" | "displaystyle" => return None,
        size if matches!(size.trim_end_matches(['l', 'r', 'm']), "big" | "bigg") => return None,
        _ => Unknown,
    })
}
