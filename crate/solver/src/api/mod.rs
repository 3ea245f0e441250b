//! The commands. Each reads the text, and hands it to the code for its kind of document.

mod bounds;
mod convert;
mod first_order;
mod program;
mod propositional;

pub use bounds::bounds;
pub use convert::convert;
use first_order::FirstOrder;
use program::Probabilistic;

use crate::control::{Control, Host};
use crate::error::{Error, Result};
use crate::options::{Format, Options};
use crate::report::*;
use crate::syntax::{self, Document};

fn start<'a>(source: &str, options: &Options, host: &'a dyn Host) -> Result<(Format, Document, Control<'a>)> {
    if options.timeout.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
        return Err(Error::input("a timeout is a number of seconds, from 0 up"));
    }
    let control = Control::new(host, options.timeout, options.memory);
    let (format, document) = syntax::read(source, options)?;
    if options.minimum_cardinality && !matches!(format, Format::Cnf | Format::Pbp) {
        return Err(Error::input("minimum-cardinality counting is for CNF files"));
    }
    Ok((format, document, control))
}

fn has_no_domain(what: &str) -> Error {
    Error::input(format!("a propositional file has no domain, and so no {what}"))
}

/// Reads a text, and says what counting it would take.
pub fn inspect(source: &str, options: &Options, host: &dyn Host) -> Result<Inspection> {
    let (format, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).inspect(format),
        Document::Program(program) => Probabilistic::new(&program, options, &control).inspect(source),
        Document::Propositional(file) => file.inspect(format, &control),
    }
}

/// The weighted model count.
pub fn count(source: &str, options: &Options, host: &dyn Host) -> Result<Count> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).count(),
        Document::Program(program) => Probabilistic::new(&program, options, &control).count(),
        Document::Propositional(file) => file.count(options, &control),
    }
}

/// The count at each n from `from` to `to`, handed to `emit` on the calling thread.
pub fn sequence(source: &str, options: &Options, host: &dyn Host, mut emit: impl FnMut(Term)) -> Result<()> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).sequence(&mut emit),
        Document::Program(program) => Probabilistic::new(&program, options, &control).sequence(&mut emit),
        Document::Propositional(_) => Err(has_no_domain("sequence")),
    }
}

/// The probability of each query.
pub fn query(source: &str, options: &Options, host: &dyn Host) -> Result<Probabilities> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).query(),
        Document::Program(program) => Probabilistic::new(&program, options, &control).query(),
        Document::Propositional(file) => file.query(options, &control),
    }
}

/// The cell graphs that the lifted engine sums over.
pub fn cell_graphs(source: &str, options: &Options, host: &dyn Host) -> Result<CellGraphs> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).cell_graphs(),
        Document::Program(program) => Probabilistic::new(&program, options, &control).cell_graphs(),
        Document::Propositional(_) => Err(has_no_domain("cells")),
    }
}

/// Each rewriting on the way from the text to the count.
pub fn steps(source: &str, options: &Options, host: &dyn Host) -> Result<Vec<Step>> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).steps(),
        Document::Program(program) => Probabilistic::new(&program, options, &control).steps(source),
        Document::Propositional(file) => file.steps(options, &control),
    }
}

/// A model, drawn in proportion to its weight.
pub fn sample(source: &str, options: &Options, host: &dyn Host) -> Result<Sample> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).sample(),
        Document::Program(program) => Probabilistic::new(&program, options, &control).sample(),
        Document::Propositional(file) => file.sample(options, &control),
    }
}

/// The distribution of the number of true atoms of `predicate`.
pub fn distribution(source: &str, options: &Options, host: &dyn Host) -> Result<Distribution> {
    let (_, document, control) = start(source, options, host)?;
    match document {
        Document::FirstOrder(problem) => FirstOrder::new(&problem, options, &control).distribution(),
        Document::Program(_) => Err(Error::input("a ProbLog program has no distribution of cardinalities")),
        Document::Propositional(_) => Err(has_no_domain("cardinalities")),
    }
}
