//! The solver counts bytes of UTF-8; a JavaScript string is indexed by units of UTF-16.

use liftlab::{Diagnostic, Origin};

/// The texts that a span can point into.
pub struct Texts<'a> {
    pub source: &'a str,
    pub evidence: &'a str,
}

impl Texts<'_> {
    /// Turns the diagnostic's span into JavaScript's indices.
    pub fn locate(&self, diagnostic: &mut Diagnostic) {
        if let Some(span) = &mut diagnostic.span {
            let text = if span.origin == Origin::Evidence { self.evidence } else { self.source };
            span.start = utf16_index(text, span.start);
            span.end = utf16_index(text, span.end);
        }
    }
}

fn utf16_index(text: &str, byte: usize) -> usize {
    text[..text.floor_char_boundary(byte)].encode_utf16().count()
}

#[test]
fn indices_count_utf16_units() {
    let text = "∀𝑥 P";
    assert_eq!([0, 3, 7, 9, 99].map(|byte| utf16_index(text, byte)), [0, 1, 3, 5, 5]);
}
