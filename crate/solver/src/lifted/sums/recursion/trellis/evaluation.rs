//! The values of a trellis's states, one layer after another. Only the few layers that are still needed
//! are held, in a ring.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::{Atom, Block, Direction, Layer, Trellis};
use crate::error::Result;
use crate::lifted::weight::Valuation;
use crate::number::{Arithmetic, Meter};

/// Terms that are worth a look at the clock, or the other threads.
const STRETCH: usize = if cfg!(test) { 64 } else { 4096 };

/// A trellis in one arithmetic.
pub struct Evaluation<'a, A: Arithmetic> {
    trellis: &'a Trellis,
    a: &'a A,
    powers: Vec<Vec<A::Number>>,
    /// By k, and then by n.
    binomials: Vec<Vec<A::Number>>,
    ring: Vec<A::Number>,
    /// It turns a state's number into its place.
    mask: usize,
    /// The values of the watched states.
    pub watched: Vec<A::Number>,
}

/// Lists for factors and for values. They are kept from layer to layer, as one may have only a few states.
type Scratch<A> = [Vec<<A as Arithmetic>::Number>; 2];

impl Trellis {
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
            ring: vec![a.zero(); self.ring],
            mask: self.ring.next_power_of_two() - 1,
            watched: vec![a.zero(); self.watched.len()],
        };
        let (is_forward, mut layers) = (self.direction == Direction::Forward, self.layers.iter());
        // The next to come is the last.
        let mut wanted = (0..self.watched.len()).collect_vec();
        wanted.sort_unstable_by_key(
            |&index| if is_forward { !self.watched[index] } else { self.watched[index] },
        );
        if is_forward {
            evaluation.ring[self.watched[0]] = a.one();
        }
        let (mut scratch, mut unreported) = ([Vec::new(), Vec::new()], 0);
        while let Some(layer) = if is_forward { layers.next() } else { layers.next_back() } {
            if !is_forward {
                evaluation.gather(layer, &mut scratch, meter)?;
            }
            while let Some(index) = wanted.pop_if(|index| layer.states.contains(&self.watched[*index])) {
                evaluation.watched[index] = evaluation.ring[self.watched[index] & evaluation.mask].clone();
            }
            if is_forward {
                evaluation.scatter(layer, &mut scratch, meter)?;
            }
            unreported += layer.terms();
            if unreported >= STRETCH {
                meter.advance(share * std::mem::take(&mut unreported) as f64 / self.terms as f64)?;
            }
        }
        Ok(evaluation)
    }
}

/// Calls `run` on all the rows of a block, and between calls sees whether to go on.
fn in_stretches(block: &Block, meter: &Meter, mut run: impl FnMut(Range<usize>)) -> Result<()> {
    let (rows, terms) = (block.ways.rows.len(), block.ways.terms.len());
    if terms <= STRETCH {
        run(0..rows);
        return Ok(());
    }
    let stretch = rows.div_ceil(terms / STRETCH);
    (0..rows).step_by(stretch).try_for_each(|first| {
        run(first..rows.min(first + stretch));
        meter.control().check()
    })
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

    /// Each state of the layer gets the sum over its ways, of their weight times the value where they lead.
    fn gather(&mut self, layer: &Layer, [factors, values]: &mut Scratch<A>, meter: &Meter) -> Result<()> {
        let sum = |block: &Block, factors: &mut Vec<_>, values: &mut Vec<_>| {
            self.factors(block, factors);
            in_stretches(block, meter, |rows| {
                self.a.sparse_product((&block.ways, rows), factors, &self.ring, values)
            })
        };
        // While other batches wait, idle threads do better to take those, with rings of their own.
        let has_queue = || rayon_core::current_thread_has_pending_tasks() == Some(true);
        match layer.blocks.as_slice() {
            _ if layer.is_last => values.resize(layer.states.len(), self.a.one()),
            blocks if layer.terms() < STRETCH || has_queue() => {
                blocks.iter().try_for_each(|block| sum(block, factors, values))?
            }
            [only] => sum(only, factors, values)?,
            blocks => {
                let own = |block: &Block| {
                    let mut values = Vec::with_capacity(block.ways.rows.len());
                    sum(block, &mut Vec::new(), &mut values).map(|()| values)
                };
                for own in blocks.par_iter().map(own).collect::<Vec<_>>() {
                    values.append(&mut own?);
                }
            }
        }
        for (state, value) in layer.states.clone().zip(values.drain(..)) {
            self.ring[state & self.mask] = value;
        }
        Ok(())
    }

    /// Each state of the layer passes its value on along its ways, and leaves its place in the ring empty.
    fn scatter(&mut self, layer: &Layer, [factors, values]: &mut Scratch<A>, meter: &Meter) -> Result<()> {
        let (a, zero, mut states) = (self.a, self.a.zero(), layer.states.clone());
        for block in &layer.blocks {
            let take = |state: usize| std::mem::replace(&mut self.ring[state & self.mask], zero.clone());
            values.clear();
            values.extend(states.by_ref().take(block.ways.rows.len()).map(take));
            self.factors(block, factors);
            in_stretches(block, meter, |rows| {
                a.sparse_scatter((&block.ways, rows), factors, values, &mut self.ring)
            })?;
        }
        Ok(())
    }

    /// For each way on from a state: its weight, and the number and the value of the
    /// state where it leads. The ring must hold every state.
    pub fn ways(&self, state: usize) -> Vec<(A::Number, usize, &A::Number)> {
        let layers = &self.trellis.layers;
        let Layer { blocks, states, .. } = &layers[layers.partition_point(|layer| layer.states.end <= state)];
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
