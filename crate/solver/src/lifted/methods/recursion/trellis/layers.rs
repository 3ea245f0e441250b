//! A trellis, as the search leaves it.

use std::ops::Range;

use crate::lifted::weight::Weight;
use crate::number::Sparse;

/// What a state's value is.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// The weight of all paths from it to layer 0.
    Backward,
    /// The same, with every value held, so that a path can be drawn.
    Sampled,
    /// The weight of all paths to it from the first output state.
    Forward,
}

/// An entry of a table that all blocks share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    Power { weight: u32, exponent: u32 },
    Binomial { n: u32, k: u32 },
}

/// How far those tables must go.
#[derive(Default)]
pub struct Extent {
    /// The highest power of each weight, and the highest n of C(n, k) for each k.
    pub powers: Vec<u32>,
    pub binomials: Vec<u32>,
}

impl Extent {
    pub fn include(&mut self, entry: Entry) {
        let (rows, row, last) = match entry {
            Entry::Power { weight, exponent } => (&mut self.powers, weight as usize, exponent),
            Entry::Binomial { n, k } => (&mut self.binomials, k as usize, n),
        };
        rows.resize(rows.len().max(row + 1), 0);
        rows[row] = rows[row].max(last);
    }

    pub fn longest(&self) -> usize {
        self.binomials.iter().max().map_or(0, |&n| n as usize)
    }

    pub fn entries(&self) -> f64 {
        self.powers.iter().map(|&last| f64::from(last)).sum::<f64>()
            + self.binomials.len() as f64 * self.longest() as f64
    }
}

/// The states of a layer that one task expanded.
pub struct Block {
    /// Factor 0 is 1, and factor i + 1 is an earlier one times an entry.
    pub factors: Vec<(u32, Entry)>,
    /// A row for each state, with a term for each of its transitions. Columns are places in the buffer.
    pub transitions: Sparse,
}

pub struct Layer {
    /// Whether it is layer 0.
    pub is_last: bool,
    pub blocks: Vec<Block>,
    /// States are numbered from the first layer on.
    pub states: Range<usize>,
}

impl Layer {
    pub fn terms(&self) -> usize {
        self.blocks.iter().map(|block| block.transitions.terms.len()).sum()
    }
}

pub struct Trellis {
    pub direction: Direction,
    pub layers: Vec<Layer>,
    pub weights: Vec<Weight>,
    pub extent: Extent,
    pub terms: usize,
    /// The number of each state whose value is wanted.
    pub outputs: Vec<usize>,
    /// Values are held in a circular buffer of this length: a power of two, or that of all states.
    pub buffer: usize,
    #[cfg(test)]
    pub is_symmetric: bool,
}

impl Trellis {
    /// The multiplications in one evaluation, roughly.
    pub fn size(&self) -> f64 {
        let blocks = self.layers.iter().flat_map(|layer| &layer.blocks);
        let factors: usize = blocks.map(|block| block.transitions.runs.len() + block.factors.len()).sum();
        (self.terms + factors) as f64 + self.extent.entries()
    }

    /// The numbers that one evaluation holds at once.
    pub fn footprint(&self) -> f64 {
        let held = |block: &Block| block.transitions.rows.len() + block.factors.len();
        let widest = self.layers.iter().map(|layer| layer.blocks.iter().map(held).sum()).max();
        (self.buffer + widest.unwrap_or(0)) as f64 + self.extent.entries()
    }
}
