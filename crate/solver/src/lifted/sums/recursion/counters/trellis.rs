//! The states of the counter recursion, in layers by their number of elements.
//!
//! A state's value is a sum over states of later layers, so the layers are evaluated from the last to
//! the first, each on all threads. Only the few that can still be read are held, in a ring.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use crate::error::Result;
use crate::lifted::weight::{Valuation, Weight};
use crate::number::{Arithmetic, Meter, Sparse};

/// Terms between two looks at the clock.
const STRETCH: usize = 4096;

/// An entry of a table that all blocks share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Power { weight: u32, exponent: u32 },
    Binomial { n: u32, k: u32 },
}

/// The states of a layer that one task found.
#[derive(Default)]
pub struct Block {
    /// Factor 0 is 1, and factor i + 1 is an earlier one times an atom.
    pub factors: Vec<(u32, Atom)>,
    /// A row for each state, with a term for each way to take an element out. Columns are places in the ring.
    pub ways: Sparse,
}

impl Block {
    pub fn bytes(&self) -> usize {
        16 * self.factors.len() + self.ways.bytes()
    }
}

pub struct Layer {
    pub blocks: Vec<Block>,
    /// States are numbered from the first layer on. The state with no elements comes last, in no layer.
    pub states: Range<usize>,
}

pub struct Trellis {
    pub(super) layers: Vec<Layer>,
    pub(super) weights: Vec<Weight>,
    /// The number of each state that the search began from.
    pub(super) starts: Vec<usize>,
    /// A state's place is its number modulo this: a power of two, or more than all states.
    pub(super) ring: usize,
    pub(super) extent: Extent,
    pub(super) terms: usize,
}

/// How far the tables of atoms must go.
#[derive(Default)]
pub struct Extent {
    /// The highest power of each weight, and the highest n of C(n, k) for each k.
    powers: Vec<u32>,
    binomials: Vec<u32>,
}

impl Extent {
    pub fn include(&mut self, atom: Atom) {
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

/// A trellis in one arithmetic.
pub struct Evaluation<'a, A: Arithmetic> {
    trellis: &'a Trellis,
    a: &'a A,
    powers: Vec<Vec<A::Number>>,
    /// By k, and then by n.
    binomials: Vec<Vec<A::Number>>,
    ring: Vec<A::Number>,
    /// The values of the states that the search began from.
    pub starts: Vec<A::Number>,
}

/// Kept from layer to layer, as a layer may have only a few states.
struct Scratch<N> {
    factors: Vec<N>,
    values: Vec<N>,
}

impl<N> Scratch<N> {
    fn new() -> Self {
        Self { factors: Vec::new(), values: Vec::new() }
    }
}

impl Trellis {
    fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.layers.iter().flat_map(|layer| &layer.blocks)
    }

    /// The multiplications in one evaluation, roughly.
    pub fn size(&self) -> usize {
        let each = |block: &Block| block.ways.terms.len() + block.ways.runs.len() + block.factors.len();
        self.blocks().map(each).sum::<usize>() + self.extent.entries()
    }

    /// The numbers that one evaluation holds at once.
    pub fn footprint(&self) -> usize {
        let held = |block: &Block| block.ways.rows.len() + block.factors.len();
        let widest = self.layers.iter().map(|layer| layer.blocks.iter().map(held).sum()).max();
        self.ring + widest.unwrap_or(0) + self.extent.entries()
    }

    /// The number of the state that the search was given at this `index`.
    pub fn start(&self, index: usize) -> usize {
        self.starts[index]
    }

    /// It counts for `share` of the meter.
    pub fn evaluate<'a, A: Arithmetic>(
        &'a self,
        weights: &Valuation<'a, A>,
        meter: &Meter,
        share: f64,
    ) -> Result<Evaluation<'a, A>> {
        let a = weights.arithmetic;
        let powers = |(weight, &last)| a.powers(&weights.of(weight)).take(last as usize + 1).collect();
        let mut evaluation = Evaluation {
            trellis: self,
            a,
            powers: self.weights.iter().zip(&self.extent.powers).map(powers).collect(),
            binomials: pascal(a, self.extent.binomials.len(), self.extent.longest()),
            // Both start out right for the state with no elements.
            ring: vec![a.one(); self.ring],
            starts: vec![a.one(); self.starts.len()],
        };
        let mut wanted = (0..self.starts.len()).collect_vec();
        wanted.sort_unstable_by_key(|&index| self.starts[index]);
        let (mask, mut unreported, mut scratch) = (self.ring.next_power_of_two() - 1, 0, Scratch::new());
        for Layer { blocks, states } in self.layers.iter().rev() {
            if let [only] = blocks.as_slice() {
                evaluation.sum(only, &mut scratch, meter)?;
            } else {
                let sum = |block| {
                    let mut own = Scratch::new();
                    evaluation.sum(block, &mut own, meter).map(|()| own.values)
                };
                for values in blocks.par_iter().map(sum).collect::<Vec<_>>() {
                    scratch.values.append(&mut values?);
                }
            }
            for (state, value) in states.clone().zip(scratch.values.drain(..)) {
                evaluation.ring[state & mask] = value;
            }
            while let Some(index) = wanted.pop_if(|index| self.starts[*index] >= states.start) {
                if states.contains(&self.starts[index]) {
                    evaluation.starts[index] = evaluation.ring[self.starts[index] & mask].clone();
                }
            }
            unreported += blocks.iter().map(|block| block.ways.terms.len()).sum::<usize>();
            if unreported >= STRETCH {
                meter.advance(share * std::mem::take(&mut unreported) as f64 / self.terms as f64)?;
            }
        }
        Ok(evaluation)
    }
}

/// C(n, k) for each k below `rows`, and each n up to `last`.
fn pascal<A: Arithmetic>(a: &A, rows: usize, last: usize) -> Vec<Vec<A::Number>> {
    let mut table = vec![vec![a.one(); last + 1]];
    for k in 1..rows {
        let mut row = vec![a.zero()];
        (0..last).for_each(|n| row.push(a.add(&row[n], &table[k - 1][n])));
        table.push(row);
    }
    table
}

impl<A: Arithmetic> Evaluation<'_, A> {
    fn factors(&self, block: &Block, factors: &mut Vec<A::Number>) {
        factors.clear();
        factors.push(self.a.one());
        for &(earlier, atom) in &block.factors {
            let atom = match atom {
                Atom::Power { weight, exponent } => &self.powers[weight as usize][exponent as usize],
                Atom::Binomial { n, k } => &self.binomials[k as usize][n as usize],
            };
            factors.push(if earlier == 0 {
                atom.clone()
            } else {
                self.a.mul(&factors[earlier as usize], atom)
            });
        }
    }

    /// Leaves the values of the block's states in the scratch.
    fn sum(&self, block: &Block, scratch: &mut Scratch<A::Number>, meter: &Meter) -> Result<()> {
        let (a, Scratch { factors, values }) = (self.a, scratch);
        self.factors(block, factors);
        let rows = block.ways.rows.len();
        let stretch = STRETCH.div_ceil(block.ways.terms.len() / rows.max(1) + 1);
        for first in (0..rows).step_by(stretch) {
            if first > 0 {
                meter.control().check()?;
            }
            a.sparse_product((&block.ways, first..rows.min(first + stretch)), factors, &self.ring, values);
        }
        Ok(())
    }

    /// For each way to take an element out of a state: its weight, and the number and the value of the
    /// state that is left. The ring must hold every state.
    pub fn ways(&self, state: usize) -> Vec<(A::Number, usize, &A::Number)> {
        let layers = &self.trellis.layers;
        let Layer { blocks, states } = &layers[layers.partition_point(|layer| layer.states.end <= state)];
        let (mut block, mut index) = (0, state - states.start);
        while index >= blocks[block].ways.rows.len() {
            (block, index) = (block + 1, index - blocks[block].ways.rows.len());
        }
        let (block, mut factors, mut ways) = (&blocks[block], Vec::new(), Vec::new());
        self.factors(block, &mut factors);
        for (terms, factor) in block.ways.runs_of(index).map(|run| block.ways.run(run)) {
            for &[next, times] in terms {
                let weight = self.a.mul(&factors[factor], &self.a.integer(times.into()));
                ways.push((weight, next as usize, &self.ring[next as usize]));
            }
        }
        ways
    }
}
