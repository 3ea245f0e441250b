//! The commands and their flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, Parser, Subcommand};
use liftlab::{Encoding, Engine, Format, Options, Oracle, Split};
use serde::de::DeserializeOwned;

/// A weighted first-order model counter
#[derive(Parser)]
#[command(name = "liftlab", version, after_help = EXAMPLE)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten, next_help_heading = "Options of every command")]
    pub common: Common,
}

const EXAMPLE: &str = "Example:\n  echo 'forall x: exists=1 y: f(x,y)' | liftlab count - -n 10";

#[derive(Args)]
pub struct Common {
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// The file's language [default: by its extension and content]
    #[arg(long, global = true, value_parser = named::<Format>(&["fol", "alchemy", "problog", "cnf", "pbp", "bif"]))]
    format: Option<Format>,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true)]
    pub threads: Option<NonZeroUsize>,
    /// Give up after this long, with exit status 3
    #[arg(long, global = true, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// The budget for tables and caches [default: 2048]
    #[arg(long, global = true, value_name = "MIB")]
    memory: Option<usize>,
}

#[derive(Args)]
pub struct Input {
    /// The problem, or - for standard input
    pub file: PathBuf,
    /// A file of ground literals that are known to hold
    #[arg(long, value_name = "FILE.db")]
    pub evidence: Option<PathBuf>,
    /// Evidence for a Bayesian network
    #[arg(long, value_name = "VAR=VALUE")]
    given: Vec<String>,
    /// Count up to isomorphism: models that differ by a renaming of elements count once
    #[arg(long, alias = "unlabeled")]
    unlabelled: bool,
}

#[derive(Args)]
pub struct Instance {
    #[command(flatten)]
    input: Input,
    /// The parameter n, in place of the file's: the size of the first domain, unless a size mentions n
    #[arg(short)]
    n: Option<usize>,
    /// The parameter k, in place of the file's
    #[arg(short)]
    k: Option<usize>,
}

#[derive(Args)]
pub struct Range {
    #[command(flatten)]
    input: Input,
    /// The first n [default: the least that holds every named constant]
    #[arg(long)]
    from: Option<usize>,
    /// The last n
    #[arg(long)]
    to: usize,
}

#[derive(Args)]
pub struct Method {
    /// How to count
    #[arg(long, default_value = "auto", value_parser = named::<Engine>(&["auto", "lifted", "ground"]))]
    engine: Engine,
}

#[derive(Subcommand)]
pub enum Command {
    /// The weighted model count
    Count {
        #[command(flatten)]
        problem: Instance,
        #[command(flatten)]
        method: Method,
        /// For a CNF file: count only the models with the fewest true variables
        #[arg(long)]
        minimum_cardinality: bool,
    },
    /// The count at each n
    Sequence {
        #[command(flatten)]
        problems: Range,
        /// The parameter k, in place of the file's
        #[arg(short)]
        k: Option<usize>,
        #[command(flatten)]
        method: Method,
    },
    /// The count at each n and k, a row for each n
    Table {
        #[command(flatten)]
        problems: Range,
        /// The first k of each row
        #[arg(long, default_value_t)]
        k_from: usize,
        /// The last k of each row [default: that row's n]
        #[arg(long)]
        k_to: Option<usize>,
        #[command(flatten)]
        method: Method,
    },
    /// Probabilities
    Query {
        #[command(flatten)]
        problem: Instance,
        /// An atom, a closed formula, or a predicate for all its atoms [default: the file's queries]
        #[arg(short, long = "query", value_name = "ATOM")]
        queries: Vec<String>,
        #[command(flatten)]
        method: Method,
    },
    /// Ever tighter bounds on the count or on a probability, with an estimate
    #[command(mut_arg("unlabelled", refused))]
    Bounds {
        #[command(flatten)]
        problem: Instance,
        /// Bound the probability of this
        #[arg(short, long, value_name = "ATOM")]
        query: Option<String>,
        /// Stop when upper/lower is at most 1 + T [default: 0.2]
        #[arg(long, value_name = "T")]
        tolerance: Option<f64>,
        /// The chance that any interval misses [default: 0.05]
        #[arg(long, value_name = "D")]
        delta: Option<f64>,
        /// The seed of every random choice
        #[arg(long, default_value_t)]
        seed: u64,
        /// What weighs a region in ApproxWFOMC; only `auto` adds the other methods
        #[arg(long, default_value = "auto", value_parser = named::<Oracle>(&["auto", "exact", "sampling", "hashing"]))]
        oracle: Oracle,
        /// Split a region on the best predicate, or on all at once
        #[arg(long, default_value = "best", value_parser = named::<Split>(&["best", "all"]))]
        split: Split,
    },
    /// The cell graphs, with their cliques and independent sets
    #[command(mut_arg("unlabelled", refused))]
    Cells {
        #[command(flatten)]
        problem: Instance,
        /// Print them for Graphviz
        #[arg(long, conflicts_with = "json")]
        dot: bool,
    },
    /// A model, drawn in proportion to its weight
    #[command(mut_arg("unlabelled", refused))]
    Sample {
        #[command(flatten)]
        problem: Instance,
        /// The seed of every random choice
        #[arg(long, default_value_t)]
        seed: u64,
        #[command(flatten)]
        method: Method,
    },
    /// Every model, or one of each class up to isomorphism
    Models {
        #[command(flatten)]
        problem: Instance,
        /// List at most so many [default: 1000]
        #[arg(long, value_name = "L")]
        limit: Option<usize>,
    },
    /// The problem as a propositional file, for other counters
    #[command(mut_arg("unlabelled", refused))]
    Convert {
        #[command(flatten)]
        problem: Instance,
        /// The format to write
        #[arg(long, value_parser = named::<Format>(&["cnf", "pbp"]))]
        to: Format,
        /// How to encode a Bayesian network
        #[arg(long, default_value = "d02", value_parser = named::<Encoding>(&["d02", "sbk05", "cd05", "cd06", "bklm16"]))]
        encoding: Encoding,
    },
}

/// A flag that the library refuses for this command, with its reason.
fn refused(flag: Arg) -> Arg {
    flag.hide(true)
}

/// One of the library's enumerations, under the names that it has in JSON.
fn named<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names.iter().copied()).try_map(|name| serde_json::from_value(name.into()))
}

impl Arguments {
    /// The files to read, and all other options.
    pub fn options(&self) -> (&Input, Options) {
        let mut options = Options::default();
        let input = match &self.command {
            Command::Count { problem, method, minimum_cardinality } => {
                (options.engine, options.minimum_cardinality) = (method.engine, *minimum_cardinality);
                problem.apply(&mut options)
            }
            Command::Sequence { problems, k, method } => {
                (options.engine, options.k) = (method.engine, *k);
                problems.apply(&mut options)
            }
            Command::Table { problems, k_from, k_to, method } => {
                (options.engine, options.k_from, options.k_to) = (method.engine, Some(*k_from), *k_to);
                problems.apply(&mut options)
            }
            Command::Query { problem, queries, method } => {
                (options.engine, options.queries) = (method.engine, queries.clone());
                problem.apply(&mut options)
            }
            Command::Bounds { problem, query, tolerance, delta, seed, oracle, split } => {
                options.queries.extend(query.clone());
                (options.tolerance, options.delta, options.seed) = (*tolerance, *delta, *seed);
                (options.oracle, options.split) = (*oracle, *split);
                problem.apply(&mut options)
            }
            Command::Cells { problem, .. } => problem.apply(&mut options),
            Command::Sample { problem, seed, method } => {
                (options.engine, options.seed) = (method.engine, *seed);
                problem.apply(&mut options)
            }
            Command::Models { problem, limit } => {
                options.limit = *limit;
                problem.apply(&mut options)
            }
            Command::Convert { problem, to, encoding } => {
                (options.target, options.encoding) = (Some(*to), *encoding);
                problem.apply(&mut options)
            }
        };
        (options.given, options.unlabelled) = (input.given.clone(), input.unlabelled);
        options.file_name = input.file.file_name().map(|name| name.to_string_lossy().into_owned());
        let Common { format, timeout, memory, .. } = self.common;
        (options.format, options.timeout, options.memory) = (format, timeout, memory);
        (input, options)
    }
}

impl Instance {
    /// Sets n and k, and leaves the files.
    fn apply(&self, options: &mut Options) -> &Input {
        (options.n, options.k) = (self.n, self.k);
        &self.input
    }
}

impl Range {
    /// Sets the range of n, and leaves the files.
    fn apply(&self, options: &mut Options) -> &Input {
        (options.from, options.to) = (self.from, Some(self.to));
        &self.input
    }
}
