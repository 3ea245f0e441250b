//! What can be said of a text without counting.

use serde::Serialize;

use super::Math;
use crate::error::Diagnostic;
use crate::options::{Engine, Format};

/// How a text was understood, and what counting it would take.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Inspection {
    /// Its language.
    pub format: Format,
    /// Its statements, with every scope made explicit; the first few only, when there are very many.
    pub statements: Vec<Math>,
    /// Its predicates.
    pub predicates: Vec<Signature>,
    /// Its functions. One of no arguments is a chosen element.
    pub functions: Vec<Signature>,
    /// Its sorts.
    pub sorts: Vec<SortInfo>,
    /// Its named constants; the first few only, when there are very many.
    pub constants: Vec<String>,
    /// The parameter n, if it has a value: the size of the domain, unless the text says otherwise.
    pub n: Option<usize>,
    /// Whether the text has the parameter k.
    pub uses_k: bool,
    /// Its value, if it has one.
    pub k: Option<usize>,
    /// The least n that holds every named constant, or nothing if n cannot be set.
    pub least_n: Option<usize>,
    /// Whether models count up to isomorphism.
    pub unlabelled: bool,
    /// Whether `bounds` takes it: its models are labelled, and no weight is negative.
    pub boundable: bool,
    /// Its queries, as written.
    pub queries: Vec<String>,
    /// Why the lifted engine cannot take it, if so.
    pub obstacle: Option<Diagnostic>,
    /// What `count` would do; nothing if a parameter has no value, or no engine can take it.
    pub plan: Option<Plan>,
    /// The graph of a Bayesian network; empty for other formats.
    pub network: Vec<NetworkNode>,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// A predicate's or a function's name and number of arguments.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Signature {
    /// Its name.
    pub name: String,
    /// Its number of arguments.
    pub arity: usize,
}

/// A sort: one of the domains of a problem.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SortInfo {
    /// Its name.
    pub name: String,
    /// Its size, unless a parameter has no value.
    pub size: Option<usize>,
}

/// The planner's choice.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The engine.
    pub engine: Engine,
    /// Why that engine, in a sentence.
    pub reason: String,
    /// A rough estimate of the time, on one native thread.
    pub seconds: f64,
}

/// A variable of a Bayesian network.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NetworkNode {
    /// Its name.
    pub name: String,
    /// Its values.
    pub states: Vec<String>,
    /// The indices of its parents.
    pub parents: Vec<usize>,
}

/// One rewriting on the way from the text to the count.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Its name, such as "Skolemization".
    pub title: String,
    /// What it does and why the count stays the same.
    pub explanation: String,
    /// What it produced; the first few lines only, when there are very many.
    pub lines: Vec<Rewrite>,
}

impl Step {
    /// One that only lists its `lines`, and replaces nothing.
    pub(crate) fn listing(title: &str, explanation: &str, lines: impl IntoIterator<Item = Math>) -> Self {
        let lines = lines.into_iter().map(|math| Rewrite { before: Vec::new(), after: vec![math] });
        Self { title: title.into(), explanation: explanation.into(), lines: lines.collect() }
    }
}

/// What one formula became.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rewrite {
    /// What is replaced; empty where something is only added or listed.
    pub before: Vec<Math>,
    /// What takes its place: formulas, weights or functions.
    pub after: Vec<Math>,
}
