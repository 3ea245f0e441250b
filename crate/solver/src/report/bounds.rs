//! The stream that ApproxWFOMC emits.

use serde::Serialize;

use crate::error::Diagnostic;
use crate::options::Oracle;

/// An interval on the count or on a probability. Each lies inside the one before.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The lower bound as decimal text, rounded down.
    pub lower: String,
    /// The upper bound as decimal text, rounded up.
    pub upper: String,
    /// The chance that every interval so far holds the true value.
    pub confidence: f64,
    /// The number of oracle calls so far.
    pub calls: u64,
    /// Whether the interval is the value itself, up to rounding.
    pub exact: bool,
    /// The oracle in use.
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
