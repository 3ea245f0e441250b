//! A file's name and text.

use std::io::{self, Read};
use std::path::Path;

use crate::status::{self, BAD_INPUT, complain};

pub struct File {
    pub name: String,
    pub text: String,
}

/// Enough for the library to see that a text is over its limit, even one that never ends.
const MOST_BYTES: u64 = 65 << 20;

impl File {
    /// Fails with the exit status, once the cause has been shown.
    pub fn read(path: &Path) -> Result<Self, u8> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".into() } else { path.display().to_string() };
        let mut bytes = Vec::new();
        let read = match is_stdin {
            true => io::stdin().take(MOST_BYTES).read_to_end(&mut bytes),
            false => std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)),
        };
        read.map_err(|error| complain(&format!("cannot read {name}: {error}"), BAD_INPUT))?;
        match liftlab::decode(&bytes) {
            Ok(text) => Ok(Self { name, text }),
            Err(error) => {
                let help =
                    error.diagnostics[0].help.as_ref().map_or(String::new(), |help| format!("; {help}"));
                Err(complain(&format!("{name}: {error}{help}"), status::of(&error)))
            }
        }
    }
}
