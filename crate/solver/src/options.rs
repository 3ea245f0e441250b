//! What a caller can ask for. Each command reads the fields that concern it and ignores the rest.

use serde::{Deserialize, Serialize};

/// The language of a source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// The liftlab language, which includes the `.wfomcs` and `.mln` files of the Python WFOMC.
    Fol,
    /// Markov logic, as Alchemy and Forclift write it.
    Alchemy,
    /// A ProbLog program.
    Problog,
    /// Weighted DIMACS CNF.
    Cnf,
    /// Pseudo-Boolean projection.
    Pbp,
    /// A Bayesian network.
    Bif,
}

/// The way in which a count is obtained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Whichever the planner expects to be quicker.
    #[default]
    Auto,
    /// In time polynomial in the size of the domain.
    Lifted,
    /// By writing out every ground atom.
    Ground,
}

/// What ApproxWFOMC asks about the weight of a region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Oracle {
    /// Whichever a short trial shows to be quickest.
    #[default]
    Auto,
    /// An exact histogram of cardinalities.
    Exact,
    /// Random assignments, evaluated many to a machine word.
    Sampling,
    /// ApproxMC.
    Hashing,
}

/// How ApproxWFOMC divides a region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Split {
    /// In two, on the predicate that tightens the bounds most.
    #[default]
    Best,
    /// In 2^p, on all p weighted predicates at once.
    All,
}

/// A way to write a Bayesian network as a weighted formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Encoding {
    /// Darwiche, 2002.
    #[default]
    D02,
    /// Sang, Beame and Kautz, 2005.
    Sbk05,
    /// Chavira and Darwiche, 2005.
    Cd05,
    /// Chavira and Darwiche, 2006.
    Cd06,
    /// Bart, Koriche, Lagniez and Marquis, 2016.
    Bklm16,
}

/// The settings of one call. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Options {
    /// The parameter n, in place of the text's. Unless a size mentions n, it is the size of the first domain.
    pub n: Option<usize>,
    /// The parameter k, in place of the text's.
    pub k: Option<usize>,
    /// Count up to isomorphism, as the line `up to isomorphism` does. A command that cannot do so refuses.
    pub unlabelled: bool,
    /// The language, if it is not to be told from `file_name` and the text.
    pub format: Option<Format>,
    /// The name of the file that the text came from; only its extension is used.
    pub file_name: Option<String>,
    /// The text of an evidence file: a ground literal on each line.
    pub evidence: Option<String>,
    /// Evidence for a Bayesian network, each as `VARIABLE=VALUE`.
    pub given: Vec<String>,
    /// Queries, in place of those in the text.
    pub queries: Vec<String>,
    /// The engine for `count`, `sequence`, `table`, `query` and `sample`.
    pub engine: Engine,
    /// For a CNF file: sum only over the models with the fewest true variables.
    pub minimum_cardinality: bool,
    /// The first n of a sequence or a table; by default the least that holds every named constant.
    pub from: Option<usize>,
    /// The last n of a sequence or a table.
    pub to: Option<usize>,
    /// The first k in each row of a table; 0 by default.
    pub k_from: Option<usize>,
    /// The last k in each row of a table; by default that row's n.
    pub k_to: Option<usize>,
    /// The most that `models` lists. The default is 1,000.
    pub limit: Option<usize>,
    /// `bounds` ends when upper/lower ≤ 1 + tolerance. The default is 0.2.
    pub tolerance: Option<f64>,
    /// The chance that any interval of `bounds` misses. The default is 0.05.
    pub delta: Option<f64>,
    /// The oracle of `bounds`.
    pub oracle: Oracle,
    /// The splitting rule of `bounds`.
    pub split: Split,
    /// The seed of every random choice.
    pub seed: u64,
    /// The predicate whose `distribution` is wanted.
    pub predicate: Option<String>,
    /// What `convert` writes: [`Format::Cnf`], the default, or [`Format::Pbp`].
    pub target: Option<Format>,
    /// How `convert` and `steps` encode a Bayesian network.
    pub encoding: Encoding,
    /// Seconds after which to give up.
    pub timeout: Option<f64>,
    /// The budget for tables and caches, in MiB.
    pub memory: Option<usize>,
}
