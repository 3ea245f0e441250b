//! What all readers agree on about the names that users write.

use std::borrow::Cow;

use super::unicode::{composed, is_combining_mark};

/// Whether `c` may come after the first letter of a name.
pub fn continues(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || !c.is_ascii() && is_combining_mark(c)
}

/// Includes what pasting brings along unseen: zero-width spaces, soft hyphens and byte-order marks.
pub fn is_space(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2063}' | '\u{FEFF}' | '\u{AD}')
}

/// One spelling for an accented letter, so that names that look the same are the same.
pub fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { composed(name).into() }
}

/// One letter, with optional digits or primes.
pub fn looks_like_variable(name: &str) -> bool {
    let mut rest = name.chars();
    rest.next().is_some_and(char::is_alphabetic) && rest.all(|c| c.is_numeric() || matches!(c, '\'' | '′'))
}

/// A user's text inside a message, cut short if it is long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(48) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// "did you mean …?", if `name` is a slip of the fingers away from one of `known`.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let name = Some(name.to_lowercase()).filter(|name| name.len() <= 64)?;
    let near = known.into_iter().take(10_000).filter(|other| other.len().abs_diff(name.len()) <= 4);
    let scored = near.map(|other| (strsim::damerau_levenshtein(&name, &other.to_lowercase()), other));
    let (distance, best) = scored.min_by_key(|&(distance, _)| distance)?;
    (distance <= name.chars().count().div_ceil(4)).then(|| format!("did you mean {}?", quote(best)))
}

pub fn without_spaces(text: &str) -> String {
    text.chars().filter(|&c| !is_space(c)).collect()
}
