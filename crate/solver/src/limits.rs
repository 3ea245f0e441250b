//! Every limit that a user can meet, in one table. `docs/limits.md` repeats it.

/// Bytes of source text.
pub const TEXT_BYTES: usize = 64 << 20;
/// Brackets, negations, implications and quantifiers inside one another.
pub const NESTING: usize = 256;
/// Elements of one domain.
pub const DOMAIN_SIZE: usize = 1_000_000_000;
/// Domain lines in one text.
pub const SORTS: usize = 256;
/// Named constants of one type.
pub const CONSTANTS: usize = 2_000_000;
/// Arguments of one predicate.
pub const ARITY: usize = 16;
/// Digits of a written number, and the size of the exponent in `1e300`.
pub const NUMBER_DIGITS: usize = 10_000;
/// The size of a number in a cardinality constraint or a counting quantifier.
pub const COEFFICIENT: u64 = 1_000_000_000_000_000_000;
/// The size of w in a soft formula or in `exp(w)`.
pub const SOFT_WEIGHT: u32 = 1_000_000;
/// Valid cells in one cell graph.
pub const CELLS: usize = 4096;
/// Steps in finding the cells of one part: some seconds' worth.
pub const CELL_STEPS: u64 = 400_000_000;
/// Seconds of lifted counting, by the estimate.
pub const LIFTED_SECONDS: f64 = 1e12;
/// Cases of the nullary predicates in one part of a sentence.
pub const BRANCHES: usize = 4096;
/// Bits of an exact result: about 20 million digits.
pub const RESULT_BITS: u64 = 1 << 26;
/// Bits of working precision for real weights.
pub const PRECISION_BITS: u64 = 1 << 17;
/// Mebibytes for tables and caches, unless the caller sets another budget.
pub const MEMORY_MIB: usize = if cfg!(target_family = "wasm") { 1024 } else { 2048 };
/// Atoms that predicate names ask for in one call.
pub const QUERIES: usize = 1_000_000;
/// Lines in one list that is only shown.
pub const SHOWN: usize = 60;
/// Models in one list, unless the caller sets another limit.
pub const LISTED_MODELS: usize = 1000;
/// Diagnostics in one refusal.
pub const DIAGNOSTICS: usize = 20;
/// Literals in a grounding, and variables in a propositional file.
pub const GROUND_LITERALS: usize = 16_000_000;
/// Entries in all the tables of a Bayesian network.
pub const NETWORK_ENTRIES: usize = 2_000_000;
/// Parents of one variable of a Bayesian network.
pub const NETWORK_PARENTS: usize = 32;
/// Steps in grounding a ProbLog program: calls, and answers that are passed on.
pub const PROGRAM_STEPS: usize = 1_000_000;
