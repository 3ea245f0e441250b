//! Counts, probabilities and models.

use indexmap::IndexMap;
use serde::Serialize;

use super::inspection::SortInfo;
use crate::error::Diagnostic;
use crate::options::Engine;
use crate::wording::is_operator;

/// A weighted model count.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Count {
    /// The exact value in lowest terms, such as `3/4`, unless the weights are real.
    pub count: Option<String>,
    /// The value to at least 12 significant digits, such as `7.50000000000000e-1`.
    pub decimal: String,
    /// The engine that was used.
    pub engine: Engine,
    /// Why that engine, in a sentence.
    pub reason: String,
    /// The time taken, by the host's clock.
    pub seconds: f64,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// One term of a sequence.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Term {
    /// The parameter n: the size of the domain, unless the text says otherwise.
    pub n: usize,
    /// The exact value in lowest terms, unless the weights are real.
    pub count: Option<String>,
    /// The value to at least 12 significant digits.
    pub decimal: String,
    /// The engine that was used.
    pub engine: Engine,
}

/// One row of a table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The parameter n.
    pub n: usize,
    /// The count at each k, in ascending order.
    pub entries: Vec<Entry>,
    /// The engine that was used; the ground engine, if any entry took it.
    pub engine: Engine,
}

/// One count in a [`Row`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The parameter k.
    pub k: usize,
    /// The exact value in lowest terms, unless the weights are real.
    pub count: Option<String>,
    /// The value to at least 12 significant digits.
    pub decimal: String,
}

/// The answers to queries. A key is the query as written, without its spaces, unless two queries need
/// them to be told apart.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Probabilities {
    /// Each probability, as the nearest double.
    pub probabilities: IndexMap<String, f64>,
    /// The same as decimal text, which keeps its digits below the range of a double.
    pub decimals: IndexMap<String, String>,
    /// The engine that was used.
    pub engine: Engine,
    /// Why that engine, in a sentence.
    pub reason: String,
    /// The time taken, by the host's clock.
    pub seconds: f64,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// A ground atom, such as `friend(ann,bob)` or `f(V0) = V3`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct GroundAtom {
    /// The name of its predicate, or of its function.
    pub predicate: String,
    /// The names of its arguments.
    pub arguments: Vec<String>,
    /// For a function, the name of its value at those arguments.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
}

impl std::fmt::Display for GroundAtom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.arguments.as_slice() {
            [] => write!(f, "{}", self.predicate)?,
            [left, right] if self.value.is_some() && is_operator(&self.predicate) => {
                write!(f, "{left} {} {right}", self.predicate)?
            }
            arguments => write!(f, "{}({})", self.predicate, arguments.join(","))?,
        }
        self.value.iter().try_for_each(|value| write!(f, " = {value}"))
    }
}

/// A model, drawn in proportion to its weight.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sample {
    /// The names of the elements, sort after sort.
    pub elements: Vec<String>,
    /// The sorts, in that order.
    pub sorts: Vec<SortInfo>,
    /// The atoms that are true, and the values of the functions. Hidden symbols are left out.
    pub atoms: Vec<GroundAtom>,
    /// The engine that was used.
    pub engine: Engine,
    /// The time taken, by the host's clock.
    pub seconds: f64,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// One model in a list; up to isomorphism, one for its whole class.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// The atoms that are true, and the values of the functions. Hidden symbols are left out.
    pub atoms: Vec<GroundAtom>,
    /// Its weight: exact and in lowest terms, or a decimal such as `2.71828182845905e0` if the weights are real.
    pub weight: String,
    /// Up to isomorphism, the number of models in its class.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<String>,
}

/// What is known at the end of a list of models.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// Whether there is no further model.
    pub complete: bool,
    /// The names of the elements, sort after sort.
    pub elements: Vec<String>,
    /// The sorts, in that order.
    pub sorts: Vec<SortInfo>,
    /// How the models were found, in a sentence.
    pub reason: String,
    /// The time taken, by the host's clock.
    pub seconds: f64,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// The distribution of a predicate's number of true atoms.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The predicate.
    pub predicate: String,
    /// At index k, the probability that exactly k of its atoms are true.
    pub probabilities: Vec<f64>,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}
