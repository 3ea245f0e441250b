//! The readers, one for each format. Each turns text into a value that knows nothing of its format.

mod decode;
mod detect;
pub mod fol;
mod names;
pub mod number;

pub use decode::decode;
pub use detect::detect;

use crate::error::{Error, Result};
use crate::limits;
use crate::logic::Problem;
use crate::options::{Format, Options};

/// What a text turned out to hold.
pub enum Document {
    FirstOrder(Problem),
}

/// Reads a text, together with the evidence and the queries of `options`.
pub fn read(source: &str, options: &Options) -> Result<(Format, Document)> {
    check_length(source.len().max(options.evidence.as_ref().map_or(0, String::len)))?;
    let format = options.format.unwrap_or_else(|| detect(source, options.file_name.as_deref()));
    let document = match format {
        Format::Fol => Document::FirstOrder(fol::read(source, options)?),
        _ => return Err(Error::input(format!("{format:?} files cannot be read yet"))),
    };
    Ok((format, document))
}

fn check_length(bytes: usize) -> Result<()> {
    if bytes <= limits::TEXT_BYTES {
        return Ok(());
    }
    Err(Error::limit(format!("the text is longer than the limit of {} MiB", limits::TEXT_BYTES >> 20)))
}
