//! Cell graphs, as the lifted engine used them.

use serde::Serialize;

use super::Math;
use crate::error::Diagnostic;

/// A graph for each independent part of the sentence and each case of its nullary predicates.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellGraphs {
    /// The graphs; the first few only, when there are very many.
    pub graphs: Vec<CellGraph>,
    /// How many more there are.
    pub omitted: usize,
    /// Doubts about how the text was read.
    pub warnings: Vec<Diagnostic>,
}

/// The valid cells of a sentence in normal form, and the weights between them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellGraph {
    /// Which part and which case this is; empty if it is the only graph.
    pub title: String,
    /// How the sum over this graph is taken, in a sentence or two.
    pub method: String,
    /// The nodes.
    pub cells: Vec<Cell>,
    /// The weight of a pair of elements from cells i and j. The diagonal repeats s.
    pub r: Vec<Vec<Math>>,
    /// Whether there is an order, so that `r[i][j]` is for an element of i *before* one of j.
    pub ordered: bool,
    /// A partition of the cells. A clique of one cell is just that cell.
    pub cliques: Vec<Clique>,
    /// The sum that results.
    pub sum: Math,
    /// The number of terms as each optimisation is added; empty if the domain has no size.
    pub savings: Vec<Saving>,
    /// The graph in the DOT language of Graphviz.
    pub dot: String,
}

/// A way for a single element to be.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cell {
    /// The literals that hold of an element `x` in it, such as `Red(x)` and `¬E(x,x)`.
    /// Atoms that no pair of elements depends on may be summed into w instead.
    pub literals: Vec<String>,
    /// The literals of the twin cells that were merged into it.
    pub twins: Vec<Vec<String>>,
    /// The elements that it is for, where evidence or types divide the domain.
    pub class: Option<String>,
    /// What its counters have to reach, such as `c₁ = 3`.
    pub counters: Vec<String>,
    /// The weight of one element.
    pub w: Math,
    /// The weight of a pair of elements within it.
    pub s: Math,
}

/// Cells that look alike from outside, and are summed as one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Clique {
    /// Indices into [`CellGraph::cells`].
    pub cells: Vec<usize>,
    /// Its place in the sum.
    pub role: Role,
}

/// How the sum treats a clique.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// In the independent set I1, which has a closed form.
    I1,
    /// In the independent set I2, which a recursion sums.
    I2,
    /// Its size is enumerated.
    Outer,
}

/// The work that is left with one more optimisation on.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Saving {
    /// The optimisation.
    pub name: String,
    /// The decimal logarithm of the number of terms.
    pub log10: f64,
}
