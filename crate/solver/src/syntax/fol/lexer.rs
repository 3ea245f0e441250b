//! Tokens. Every spelling of a connective, be it ASCII, Unicode or TeX, becomes the same token.

use crate::logic::Comparator::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::syntax::tokens::{Scanned, Symbol, Symbol::*, Token};
use crate::syntax::{names, number};

const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];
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

pub fn scan(rest: &str, first: char, _line: &[Token]) -> Scanned {
    let run = |from: usize, keep: fn(char) -> bool| rest.len() - rest[from..].trim_start_matches(keep).len();
    let (width, second) = (first.len_utf8(), rest.chars().nth(1).unwrap_or_default());
    Ok(match first {
        _ if LINE_ENDS.contains(&first) => (Some(Newline), width),
        _ if names::is_space(first) || first == '$' => (None, width),
        '#' | '%' | '/' if first != '/' || second == '/' => (None, run(0, |c| !LINE_ENDS.contains(&c))),
        _ if first.is_alphabetic() || first == '_' => {
            let end = run(run(0, names::continues), |c| matches!(c, '\'' | '′'));
            (Some(word(&rest[..end])), end)
        }
        _ if let length @ 1.. = number::length(rest) => (Some(Number), length),
        _ if let Some(s) = SIGNS.iter().find(|s| rest.starts_with(s.0)) => (Some(s.1), s.0.len()),
        '\\' if ",;:! \\()[]".contains(second) => (None, 2),
        '\\' if names::is_space(second) => (None, 1),
        '\\' => {
            let end = run(1, |c| c.is_ascii_alphabetic());
            (command(&rest[1..end]), end)
        }
        _ => (Some(Unknown), width),
    })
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
