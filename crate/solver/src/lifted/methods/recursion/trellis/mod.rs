//! A *trellis* is a layered graph: here the states of the counter or the order recursion, with a layer for
//! each number of elements that are left, and a weighted edge for each transition.
//!
//! ```text
//! pairs ─────────► transitions ───► expansion ───► search ────► values
//! the 2-tables     of one element   of a state     layer by     in any
//! of two kinds     with all others  into terms     layer        arithmetic
//! ```

mod expansion;
mod layers;
mod packing;
mod pairs;
mod search;
mod shards;
mod swap;
mod symmetry;
mod transitions;
mod values;

pub use expansion::{Expansion, Layout};
pub use layers::{Direction, Trellis};
pub use packing::{Packing, Unit};
pub use pairs::{ONE, Outcome, PairTable, Symmetry};
pub use search::search;
pub use swap::Swap;
pub use symmetry::symmetries;
pub use transitions::{Group, picks};
pub use values::Values;
