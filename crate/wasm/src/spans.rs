//! The solver counts bytes of UTF-8; a JavaScript string is indexed by units of UTF-16.

use liftlab::{Diagnostic, Origin};

/// The texts that a span can point into.
#[derive(Clone, Copy)]
pub struct Texts<'a> {
    pub source: &'a str,
    pub evidence: &'a str,
}

impl Texts<'_> {
    /// Turns the diagnostic's spans into JavaScript's indices.
    pub fn locate(&self, diagnostic: &mut Diagnostic) {
        for span in diagnostic.span.iter_mut().chain(diagnostic.fix.as_mut().map(|fix| &mut fix.span)) {
            let text = if span.origin == Origin::Evidence { self.evidence } else { self.source };
            span.start = utf16_index(text, span.start);
            span.end = utf16_index(text, span.end);
        }
    }
}

fn utf16_index(text: &str, byte: usize) -> usize {
    let before = &text[..text.floor_char_boundary(byte)];
    if before.is_ascii() { before.len() } else { before.encode_utf16().count() }
}

#[test]
fn indices_count_utf16_units() {
    let text = "∀𝑥 P";
    assert_eq!([0, 3, 7, 9, 99].map(|byte| utf16_index(text, byte)), [0, 1, 3, 5, 5]);
}
