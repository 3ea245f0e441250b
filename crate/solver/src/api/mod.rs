//! The commands.

mod bounds;
mod convert;
mod propositional;

pub use bounds::bounds;
pub use convert::convert;

use crate::control::{Control, Host};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::report::*;
use crate::syntax::{self, Document};

/// Reads a text, and says what counting it would take.
pub fn inspect(source: &str, options: &Options, host: &dyn Host) -> Result<Inspection> {
    let control = &Control::new(host, options.timeout, options.memory);
    match syntax::read(source, options)? {
        (format, Document::Propositional(file)) => file.inspect(format, control),
        _ => Err(Error::input("`inspect` is not built yet")),
    }
}

/// The weighted model count.
pub fn count(source: &str, options: &Options, host: &dyn Host) -> Result<Count> {
    let control = &Control::new(host, options.timeout, options.memory);
    match syntax::read(source, options)? {
        (_, Document::Propositional(file)) => file.count(options, control),
        (_, Document::FirstOrder(problem)) => {
            let grounding = crate::ground::ground(&problem, &problem.sizes(options.n)?, &[], control)?;
            let value = crate::exact::count(&grounding.instance, control)?;
            let (engine, seconds) = (crate::Engine::Ground, control.elapsed());
            Ok(Count {
                count: value.fraction(),
                decimal: value.decimal(),
                engine,
                reason: String::new(),
                seconds,
            })
        }
    }
}

/// The count at each n from `from` to `to`, handed to `emit` on the calling thread.
pub fn sequence(_source: &str, _options: &Options, _host: &dyn Host, _emit: impl FnMut(Term)) -> Result<()> {
    Err(Error::input("`sequence` is not built yet"))
}

/// The probability of each query.
pub fn query(source: &str, options: &Options, host: &dyn Host) -> Result<Probabilities> {
    let control = &Control::new(host, options.timeout, options.memory);
    match syntax::read(source, options)? {
        (_, Document::Propositional(file)) => file.query(options, control),
        _ => Err(Error::input("`query` is not built yet")),
    }
}

/// The cell graphs that the lifted engine sums over.
pub fn cell_graphs(_source: &str, _options: &Options, _host: &dyn Host) -> Result<CellGraphs> {
    Err(Error::input("`cell_graphs` is not built yet"))
}

/// Each rewriting on the way from the text to the count.
pub fn steps(source: &str, options: &Options, host: &dyn Host) -> Result<Vec<Step>> {
    let control = &Control::new(host, options.timeout, options.memory);
    match syntax::read(source, options)? {
        (_, Document::Propositional(file)) => file.steps(options, control),
        _ => Err(Error::input("`steps` is not built yet")),
    }
}

/// A model, drawn in proportion to its weight.
pub fn sample(source: &str, options: &Options, host: &dyn Host) -> Result<Sample> {
    let control = &Control::new(host, options.timeout, options.memory);
    match syntax::read(source, options)? {
        (_, Document::Propositional(file)) => file.sample(options, control),
        _ => Err(Error::input("`sample` is not built yet")),
    }
}

/// The distribution of the number of true atoms of `predicate`.
pub fn distribution(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Distribution> {
    Err(Error::input("`distribution` is not built yet"))
}
