//! Unicode's tables. They would be a tenth of the page's download, and JavaScript has them already.

pub use tables::{composed, is_combining_mark};

#[cfg(not(all(target_family = "wasm", feature = "javascript")))]
mod tables {
    use unicode_normalization::UnicodeNormalization;
    pub use unicode_normalization::char::is_combining_mark;

    pub fn composed(text: &str) -> String {
        text.nfc().collect()
    }
}

#[cfg(all(target_family = "wasm", feature = "javascript"))]
mod tables {
    use js_sys::{JsString, RegExp};

    pub fn is_combining_mark(c: char) -> bool {
        thread_local!(static MARK: RegExp = RegExp::new(r"\p{M}", "u"));
        MARK.with(|mark| mark.test(c.encode_utf8(&mut [0; 4])))
    }

    pub fn composed(text: &str) -> String {
        JsString::from(text).normalize("NFC").into()
    }
}
