//! The commands.

use crate::control::Host;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::report::*;

/// Reads a text, and says what counting it would take.
pub fn inspect(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Inspection> {
    Err(Error::input("`inspect` is not built yet"))
}

/// The weighted model count.
pub fn count(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Count> {
    Err(Error::input("`count` is not built yet"))
}

/// The count at each n from `from` to `to`, handed to `emit` on the calling thread.
pub fn sequence(_source: &str, _options: &Options, _host: &dyn Host, _emit: impl FnMut(Term)) -> Result<()> {
    Err(Error::input("`sequence` is not built yet"))
}

/// The probability of each query.
pub fn query(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Probabilities> {
    Err(Error::input("`query` is not built yet"))
}

/// Ever tighter bounds, handed to `emit` on the calling thread.
pub fn bounds(_source: &str, _options: &Options, _host: &dyn Host, _emit: impl FnMut(Bounds)) -> Result<()> {
    Err(Error::input("`bounds` is not built yet"))
}

/// The cell graphs that the lifted engine sums over.
pub fn cell_graphs(_source: &str, _options: &Options, _host: &dyn Host) -> Result<CellGraphs> {
    Err(Error::input("`cell_graphs` is not built yet"))
}

/// Each rewriting on the way from the text to the count.
pub fn steps(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Vec<Step>> {
    Err(Error::input("`steps` is not built yet"))
}

/// A model, drawn in proportion to its weight.
pub fn sample(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Sample> {
    Err(Error::input("`sample` is not built yet"))
}

/// The distribution of the number of true atoms of `predicate`.
pub fn distribution(_source: &str, _options: &Options, _host: &dyn Host) -> Result<Distribution> {
    Err(Error::input("`distribution` is not built yet"))
}

/// The problem as a CNF or PBP file.
pub fn convert(_source: &str, _options: &Options, _host: &dyn Host) -> Result<String> {
    Err(Error::input("`convert` is not built yet"))
}
