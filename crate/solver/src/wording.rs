//! How a message speaks of the user's own text.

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
