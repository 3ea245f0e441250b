//! The readers, one for each format. Each turns text into a value that knows nothing of its format.

pub mod alchemy;
pub mod bif;
mod cursor;
mod decode;
mod detect;
pub mod dimacs;
pub mod fol;
pub mod keys;
pub mod names;
pub mod number;
pub mod problog;
mod reading;
#[cfg(test)]
mod tests;
mod unicode;

pub use decode::decode;
pub use detect::detect;
use reading::Reading;

use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::Instance;
use crate::limits;
use crate::logic::Problem;
use crate::network::Network;
use crate::options::{Format, Options};
use crate::program::Program;

/// A text that has been read.
pub struct Text {
    pub format: Format,
    pub document: Document,
    pub warnings: Vec<Diagnostic>,
}

/// What a text turned out to hold.
pub enum Document {
    FirstOrder(Problem),
    Program(Program),
    Propositional(Propositional),
}

pub enum Propositional {
    Formula(Instance),
    Network(Network),
}

/// Reads a text, together with the evidence and the queries of `options`.
pub fn read(source: &str, options: &Options, control: &Control) -> Result<Text> {
    check_length(source.len().max(options.evidence.as_ref().map_or(0, String::len)))?;
    let format = options.format.unwrap_or_else(|| detect(source, options.file_name.as_deref()));
    let reading = Reading::new(control);
    let document = match format {
        _ if options.minimum_cardinality && !matches!(format, Format::Cnf | Format::Pbp) => {
            return Err(Error::input("minimum-cardinality counting is for CNF files"));
        }
        Format::Fol | Format::Alchemy if !options.given.is_empty() => {
            return Err(Error::input(
                "`given` is for Bayesian networks; this file takes ground literals as evidence",
            ));
        }
        Format::Alchemy => Document::FirstOrder(alchemy::read(source, options)?),
        Format::Fol => Document::FirstOrder(fol::read(source, options)?),
        Format::Cnf | Format::Pbp if options.evidence.is_some() || !options.given.is_empty() => {
            return Err(Error::input("a CNF or PBP file takes its evidence as unit clauses"));
        }
        Format::Cnf | Format::Pbp => {
            Document::Propositional(Propositional::Formula(dimacs::read(source, format, &reading)?))
        }
        Format::Problog => Document::Program(problog::read(source, options)?),
        Format::Bif => {
            let network = bif::read(source)?;
            let evidence = bif::evidence(&network, &options.given, options.evidence.as_deref())?;
            Document::Propositional(Propositional::Network(Network { evidence, ..network }))
        }
    };
    Ok(Text { format, document, warnings: reading.finish()? })
}

fn check_length(bytes: usize) -> Result<()> {
    if bytes <= limits::TEXT_BYTES {
        return Ok(());
    }
    Err(Error::limit(format!("the text is longer than the limit of {} MiB", limits::TEXT_BYTES >> 20)))
}
