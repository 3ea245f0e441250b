//! The keys under which answers are given.
//!
//! A query has a *full* key, which no other query shares, and a *short* one: its text without spaces.
//! The short key is used unless it could also stand for another query, as with `not rain` and `notrain`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::{continues, is_space};

pub fn short(text: &str) -> String {
    text.chars().filter(|&c| !is_space(c)).collect()
}

/// The text with only the spaces that matter: those in quotes, and one between two words.
pub fn full(text: &str) -> String {
    let is_in_word = |c: char| continues(c) || c == '\'';
    let join = |key: String, word: &str| {
        let is_needed = key.ends_with(is_in_word) && word.starts_with(is_in_word);
        key + if is_needed { " " } else { "" } + word
    };
    let squeezed = |part: &str| part.split(is_space).fold(String::new(), join);
    let part = |(i, part)| if i % 2 == 0 { squeezed(part) } else { String::from(part) };
    text.split('"').enumerate().map(part).join("\"")
}

/// For each pair of a short and a full key, the one to use.
pub fn chosen(pairs: &[(String, &String)]) -> Vec<String> {
    let mut owners = FxHashMap::default();
    for (key, full) in pairs.iter().flat_map(|(short, full)| [(short, *full), (*full, *full)]) {
        owners.entry(key).or_insert(Some(full)).take_if(|owner| *owner != full);
    }
    pairs.iter().map(|(short, full)| if owners[short].is_some() { short } else { *full }.clone()).collect()
}

/// The key to use for each of these full keys.
pub fn shortened<'a>(full: impl Iterator<Item = &'a String>) -> Vec<String> {
    chosen(&full.map(|full| (short(full), full)).collect_vec())
}
