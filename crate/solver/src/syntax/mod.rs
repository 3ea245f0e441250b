//! The readers, one for each format. Each turns text into a value that knows nothing of its format.

mod alchemy;
pub mod bif;
mod cursor;
mod decode;
mod detect;
pub mod dimacs;
pub mod fol;
pub mod keys;
mod names;
mod number;
pub mod problog;
mod reading;
#[cfg(test)]
mod tests;
mod tex;
mod tokens;
mod unicode;

pub use decode::decode;
use detect::detect;
use reading::Reading;

use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::Instance;
use crate::network::Network;
use crate::options::{Format, Options};
use crate::program::Program;
use crate::theory::Theory;

/// A text that has been read.
pub struct Text {
    pub format: Format,
    pub document: Document,
    pub warnings: Vec<Diagnostic>,
}

/// What a text turned out to hold.
pub enum Document {
    FirstOrder(Box<Theory>),
    Program(Program),
    Propositional(Propositional),
}

pub enum Propositional {
    Formula(Instance),
    Network(Network),
}

/// Reads a text, together with the evidence and the queries of `options`.
pub fn read(source: &str, options: &Options, control: &Control) -> Result<Text> {
    decode::check_length(source.len().max(options.evidence.as_ref().map_or(0, String::len)))?;
    let (reading, name) = (Reading::new(options, control), options.file_name.as_deref());
    let format = options.format.unwrap_or_else(|| detect(source, name, &reading.poller));
    let document = document(source, format, &reading);
    reading.poller.spend(0)?;
    Ok(Text { format, document: document?, warnings: reading.warnings() })
}

fn document(source: &str, format: Format, reading: &Reading) -> Result<Document> {
    let Options { given, evidence, minimum_cardinality, k, unlabelled, .. } = reading.options;
    match format {
        _ if k.is_some() && format != Format::Fol => {
            Err(Error::input("only the liftlab language has the parameter k"))
        }
        _ if *unlabelled && !matches!(format, Format::Fol | Format::Alchemy) => Err(Error::input(
            "`--unlabelled` is for the liftlab language and Markov logic, whose domains can be renamed",
        )),
        Format::Cnf | Format::Pbp if evidence.is_some() || !given.is_empty() => {
            Err(Error::input("a CNF or PBP file takes its evidence as unit clauses"))
        }
        Format::Cnf | Format::Pbp => {
            Ok(Document::Propositional(Propositional::Formula(dimacs::parse(source, format, reading)?)))
        }
        _ if *minimum_cardinality => Err(Error::input("minimum-cardinality counting is for CNF files")),
        Format::Fol | Format::Alchemy if !given.is_empty() => {
            Err(Error::input("`given` is for Bayesian networks; this file takes ground literals as evidence"))
        }
        Format::Fol => Ok(Document::FirstOrder(fol::parse(source, reading)?.into())),
        Format::Alchemy => Ok(Document::FirstOrder(Theory::from(alchemy::parse(source, reading)?).into())),
        Format::Problog => problog::parse(source, reading).map(Document::Program),
        Format::Bif => Ok(Document::Propositional(Propositional::Network(bif::parse(source, reading)?))),
    }
}
