//! A stream of bounds.

use serde::Serialize;

use crate::error::Diagnostic;
use crate::options::Oracle;

/// An interval on the count or on a probability. Each lies inside the one before.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Bounds {
    /// The lower bound as decimal text, rounded down.
    pub lower: String,
    /// The upper bound as decimal text, rounded up.
    pub upper: String,
    /// The best guess as decimal text, if there is one. It lies in the interval, and has no guarantee.
    pub estimate: Option<String>,
    /// The standard error of the estimate as decimal text. It is itself estimated, and can be far too small.
    pub standard_error: Option<String>,
    /// Where each end and the estimate come from.
    pub sources: Sources,
    /// The chance that every interval so far holds the true value.
    pub confidence: f64,
    /// The number of oracle calls so far.
    pub calls: u64,
    /// Whether the interval is the value itself, up to rounding.
    pub exact: bool,
    /// The oracle of ApproxWFOMC, or [`Oracle::Auto`] while that is not running.
    pub oracle: Oracle,
    /// The time so far, by the host's clock.
    pub seconds: f64,
    /// The weighted predicates, whose cardinalities span the map.
    pub axes: Vec<Axis>,
    /// The regions of the map; the heaviest only, when there are very many.
    pub regions: Vec<Region>,
    /// Where the text may have been read otherwise than it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// The methods behind one interval.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sources {
    /// Of the lower bound.
    pub lower: Source,
    /// Of the upper bound.
    pub upper: Source,
    /// Of the estimate, if there is one.
    pub estimate: Option<Source>,
}

/// Where a number comes from, and what it promises.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// For a probability, the method that gave this end of the count where the query holds.
    pub method: Method,
    /// In a few words, such as `entropy on 7 elements`.
    pub description: String,
    /// What the number promises.
    pub guarantee: Guarantee,
}

/// A way to bound or estimate a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Method {
    /// 0, or every assignment at the greatest weight.
    Trivial,
    /// ApproxWFOMC with the exact oracle, or an exact count.
    Exact,
    /// ApproxWFOMC with the sampling oracle.
    Sampling,
    /// ApproxWFOMC with the hashing oracle.
    Hashing,
    /// Sequential Monte Carlo.
    Particles,
    /// Jensen's inequality, for independent atoms on a few blocks of elements.
    MeanField,
    /// A SAT solver, which found one model or showed that there is none.
    Search,
    /// The entropy of the structures on a few elements.
    Entropy,
    /// Importance sampling below the bound from entropy.
    EntropySampling,
}

/// What a number promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Guarantee {
    /// It is a bound, whatever was drawn.
    Certain,
    /// It is a bound, with the chance [`Bounds::confidence`].
    Probable,
    /// It may be wrong by any amount.
    None,
}

/// A weighted predicate or soft formula.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Axis {
    /// Its name or its text.
    pub name: String,
    /// The number of its groundings.
    pub size: u64,
}

/// A box of cardinalities, with bounds on the weight of the models in it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Region {
    /// The least and the greatest cardinality on each axis.
    pub ranges: Vec<[u64; 2]>,
    /// The decimal logarithm of the lower bound, or nothing for 0.
    pub lower: Option<f64>,
    /// The decimal logarithm of the upper bound, or nothing for 0.
    pub upper: Option<f64>,
}
