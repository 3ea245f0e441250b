//! How a message speaks of the user's own text.

use crate::error::{Diagnostic, Fix};
use crate::tuning::{LONGEST_NAME, QUOTED_CHARACTERS, SUGGESTION_CANDIDATES};

/// A user's text inside a message, cut short if it is long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// Whether a function of two arguments is written between them, as `*` is.
pub fn is_operator(name: &str) -> bool {
    matches!(name, "*" | "·" | "∘")
}

/// The one of `known` that `name` is a typing error away from, if any.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = Some(name.to_lowercase()).filter(|name| name.len() <= LONGEST_NAME)?;
    let near = known.into_iter().take(SUGGESTION_CANDIDATES).filter(|k| k.len().abs_diff(name.len()) <= 4);
    let scored = near.map(|other| (strsim::damerau_levenshtein(&name, &other.to_lowercase()), other));
    let (distance, best) = scored.min_by_key(|&(distance, _)| distance)?;
    (distance <= name.chars().count().div_ceil(4)).then_some(best)
}

/// "did you mean …?", if `name` is a typing error away from one of `known`.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, known).map(|best| format!("did you mean {}?", quote(best)))
}

impl Diagnostic {
    /// Makes the [`suggestion`] its help and its fix, if there is one. Its span must be that of `name`.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let Some(best) = nearest(name, known) else { return self };
        let fix = self.span.map(|span| Fix { span, replacement: best.into() });
        Self { help: suggestion(name, [best]), fix, ..self }
    }
}
