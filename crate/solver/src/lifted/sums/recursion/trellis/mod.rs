//! The states of the counter and order recursions, in layers, with the weighted ways between them.
//!
//! ```text
//! moves ──► encounter ─────► expansion ───► search ───► evaluation
//! of a      of one element   of a state     layer by    in any
//! pair      with all others  into terms     layer       arithmetic
//! ```

mod encounter;
mod evaluation;
mod exchange;
mod expansion;
mod moves;
mod packing;
mod post;
mod search;
mod symmetry;

use std::ops::Range;

pub use encounter::{Party, picks};
pub use evaluation::Evaluation;
pub use exchange::Exchange;
pub use expansion::Expansion;
pub use moves::{Moves, ONE};
pub use packing::{Packing, Unit};
pub use search::{Plan, search};

use crate::lifted::weight::Weight;
use crate::number::Sparse;

/// What a state's value is.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// The weight of all ways from it to layer 0.
    Backward,
    /// The same, with every value held, and every element in the kind that it was left in, for a walk.
    Walked,
    /// The weight of all ways to it from the first watched state.
    Forward,
}

/// An entry of a table that all blocks share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Atom {
    Power { weight: u32, exponent: u32 },
    Binomial { n: u32, k: u32 },
}

/// How far those tables must go.
#[derive(Default)]
struct Extent {
    /// The highest power of each weight, and the highest n of C(n, k) for each k.
    powers: Vec<u32>,
    binomials: Vec<u32>,
}

impl Extent {
    fn include(&mut self, atom: Atom) {
        let (rows, row, last) = match atom {
            Atom::Power { weight, exponent } => (&mut self.powers, weight as usize, exponent),
            Atom::Binomial { n, k } => (&mut self.binomials, k as usize, n),
        };
        rows.resize(rows.len().max(row + 1), 0);
        rows[row] = rows[row].max(last);
    }

    fn longest(&self) -> usize {
        self.binomials.iter().max().map_or(0, |&n| n as usize)
    }

    fn entries(&self) -> usize {
        self.powers.iter().map(|&last| last as usize).sum::<usize>() + self.binomials.len() * self.longest()
    }
}

/// The states of a layer that one task expanded.
struct Block {
    /// Factor 0 is 1, and factor i + 1 is an earlier one times an atom.
    factors: Vec<(u32, Atom)>,
    /// A row for each state, with a term for each way on from it. Columns are places in the ring.
    ways: Sparse,
}

struct Layer {
    /// Whether it is layer 0.
    is_last: bool,
    blocks: Vec<Block>,
    /// States are numbered from the first layer on.
    states: Range<usize>,
}

impl Layer {
    fn terms(&self) -> usize {
        self.blocks.iter().map(|block| block.ways.terms.len()).sum()
    }
}

pub struct Trellis {
    direction: Direction,
    layers: Vec<Layer>,
    weights: Vec<Weight>,
    extent: Extent,
    pub terms: usize,
    /// The number of each state whose value is wanted.
    pub watched: Vec<usize>,
    /// Values are held in a *ring* of this length: a power of two, or that of all states.
    ring: usize,
    #[cfg(test)]
    pub is_symmetric: bool,
}

impl Trellis {
    /// The multiplications in one evaluation, roughly.
    pub fn size(&self) -> usize {
        let blocks = self.layers.iter().flat_map(|layer| &layer.blocks);
        let factors: usize = blocks.map(|block| block.ways.runs.len() + block.factors.len()).sum();
        self.terms + factors + self.extent.entries()
    }

    /// The numbers that one evaluation holds at once.
    pub fn footprint(&self) -> usize {
        let held = |block: &Block| block.ways.rows.len() + block.factors.len();
        let widest = self.layers.iter().map(|layer| layer.blocks.iter().map(held).sum()).max();
        self.ring + widest.unwrap_or(0) + self.extent.entries()
    }
}
