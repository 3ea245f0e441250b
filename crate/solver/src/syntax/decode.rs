//! From the bytes of a file to its text.
//!
//! `encoding_rs` would do this, but its tables for other encodings are a sixth of the page's download.

use crate::error::{Diagnostic, Error, Result};
use crate::limits;

/// Windows-1252 from 0x80 to 0x9F. Its other bytes are their own code points.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Result<String> {
    check_length(bytes.len())?;
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8(rest.to_vec()).ok(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => unmarked(bytes),
    };
    let help = "save it as plain text, in UTF-8, UTF-16 or Windows-1252";
    // DOS editors end a file with Ctrl-Z.
    match text.as_deref().map(|text| text.trim_end_matches('\x1a')) {
        Some(text) if !text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace()) => {
            Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
        }
        _ => Err(Diagnostic::new("this is not a text file").hint(help).into()),
    }
}

pub fn check_length(bytes: usize) -> Result<()> {
    let message = || format!("the text is longer than the limit of {} MiB", limits::TEXT_BYTES >> 20);
    if bytes <= limits::TEXT_BYTES { Ok(()) } else { Err(Error::limit(message())) }
}

/// Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
fn unmarked(bytes: &[u8]) -> Option<String> {
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) => String::from_utf8(bytes.to_vec()).ok().or_else(|| bytes.iter().map(windows_1252).collect()),
        // A stray zero does not make a file UTF-16.
        (even, odd) if 16 * even.max(odd) < bytes.len() => None,
        (even, odd) if even > odd => utf16(bytes, u16::from_be_bytes),
        _ => utf16(bytes, u16::from_le_bytes),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).collect()
}

fn windows_1252(&byte: &u8) -> Option<char> {
    match byte {
        0x80..=0x9F => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)),
        _ => Some(char::from(byte)),
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "¬Arête(x,x)\r\nV = 3\r";
        let utf16 = |f: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(f).collect::<Vec<_>>();
        let files = [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [b"\xFF\xFE".to_vec(), utf16(u16::to_le_bytes)].concat(),
            [b"\xFE\xFF".to_vec(), utf16(u16::to_be_bytes)].concat(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            text.chars().map(|c| c as u8).collect(),
        ];
        for file in files {
            assert_eq!(decode(&file).unwrap(), "¬Arête(x,x)\nV = 3\n");
        }
    }

    #[test]
    fn windows_1252_is_not_latin_1() {
        assert_eq!(decode(b"\x80 \x93\x8Auvre\x94 \x9F\xE9").unwrap(), "€ “Šuvre” Ÿé");
    }

    #[test]
    fn a_stray_zero_is_not_taken_for_utf_16() {
        let error = decode(b"forall x: P(x) | Q\0(x) \n").unwrap_err();
        assert_eq!(error.to_string(), "this is not a text file");
    }

    #[test]
    fn a_picture_is_refused() {
        let error = decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01").unwrap_err();
        assert_eq!(error.to_string(), "this is not a text file");
    }
}
