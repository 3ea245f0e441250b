//! The values of a trellis's states, one layer after another. Only the few layers that are still needed
//! are held, in a circular buffer.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::layers::{Block, Direction, Entry, Layer, Trellis};
use crate::error::Result;
use crate::lifted::weight::Valuation;
use crate::number::{Arithmetic, Meter};
use crate::tuning::TASK_TERMS;

/// A trellis in one arithmetic.
pub struct Values<'a, A: Arithmetic> {
    trellis: &'a Trellis,
    a: &'a A,
    powers: Vec<Vec<A::Number>>,
    /// By k, and then by n.
    binomials: Vec<Vec<A::Number>>,
    buffer: Vec<A::Number>,
    /// It turns a state's number into its place.
    mask: usize,
    /// The values of the output states.
    pub outputs: Vec<A::Number>,
}

/// Lists for factors and for values. They are kept from layer to layer, as one may have only a few states.
type Scratch<A> = [Vec<<A as Arithmetic>::Number>; 2];

impl Trellis {
    /// It counts for `share` of the progress bar.
    pub fn evaluate<'a, A: Arithmetic>(
        &'a self,
        weights: &Valuation<'a, A>,
        meter: &Meter,
        share: f64,
    ) -> Result<Values<'a, A>> {
        let a = weights.arithmetic;
        let powers = |(weight, &last)| a.powers(&weights.of(weight)).take(last as usize + 1).collect();
        let mut values = Values {
            trellis: self,
            a,
            powers: self.weights.iter().zip(&self.extent.powers).map(powers).collect(),
            binomials: pascal(a, self.extent.binomials.len(), self.extent.longest()),
            buffer: vec![a.zero(); self.buffer],
            mask: self.buffer.next_power_of_two() - 1,
            outputs: vec![a.zero(); self.outputs.len()],
        };
        let (is_forward, mut layers) = (self.direction == Direction::Forward, self.layers.iter());
        // The next to come is the last.
        let mut wanted = (0..self.outputs.len()).collect_vec();
        wanted.sort_unstable_by_key(|&i| if is_forward { !self.outputs[i] } else { self.outputs[i] });
        if is_forward {
            values.buffer[self.outputs[0]] = a.one();
        }
        let (mut scratch, mut unreported) = ([Vec::new(), Vec::new()], 0);
        while let Some(layer) = if is_forward { layers.next() } else { layers.next_back() } {
            if !is_forward {
                values.gather(layer, &mut scratch, meter)?;
            }
            while let Some(index) = wanted.pop_if(|index| layer.states.contains(&self.outputs[*index])) {
                values.outputs[index] = values.buffer[self.outputs[index] & values.mask].clone();
            }
            if is_forward {
                values.scatter(layer, &mut scratch, meter)?;
            }
            unreported += layer.terms();
            if unreported >= TASK_TERMS {
                meter.advance(share * std::mem::take(&mut unreported) as f64 / self.terms as f64)?;
            }
        }
        debug_assert!(wanted.is_empty(), "each output is in a layer");
        Ok(values)
    }
}

/// Calls `run` on all the rows of a block, and between calls sees whether to go on.
fn in_stretches(block: &Block, meter: &Meter, mut run: impl FnMut(Range<usize>)) -> Result<()> {
    let (rows, terms) = (block.transitions.rows.len(), block.transitions.terms.len());
    if terms <= TASK_TERMS {
        run(0..rows);
        return Ok(());
    }
    let stretch = rows.div_ceil(terms / TASK_TERMS);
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

impl<A: Arithmetic> Values<'_, A> {
    fn factors(&self, block: &Block, factors: &mut Vec<A::Number>) {
        factors.clear();
        factors.push(self.a.one());
        for &(earlier, entry) in &block.factors {
            let entry = match entry {
                Entry::Power { weight, exponent } => &self.powers[weight as usize][exponent as usize],
                Entry::Binomial { n, k } => &self.binomials[k as usize][n as usize],
            };
            let product = (earlier > 0).then(|| self.a.mul(&factors[earlier as usize], entry));
            factors.push(product.unwrap_or_else(|| entry.clone()));
        }
    }

    /// Each state of the layer gets the sum over its transitions, of their weight times the value that they lead to.
    fn gather(&mut self, layer: &Layer, [factors, values]: &mut Scratch<A>, meter: &Meter) -> Result<()> {
        let sum = |block: &Block, factors: &mut Vec<_>, values: &mut Vec<_>| {
            self.factors(block, factors);
            in_stretches(block, meter, |rows| {
                self.a.sparse_product((&block.transitions, rows), factors, &self.buffer, values)
            })
        };
        // While other batches wait, idle threads do better to take those, with buffers of their own.
        let has_queue = || rayon_core::current_thread_has_pending_tasks() == Some(true);
        match layer.blocks.as_slice() {
            _ if layer.is_last => values.resize(layer.states.len(), self.a.one()),
            blocks if layer.terms() < TASK_TERMS || has_queue() => {
                blocks.iter().try_for_each(|block| sum(block, factors, values))?
            }
            [only] => sum(only, factors, values)?,
            blocks => {
                let own = |block: &Block| {
                    let mut values = Vec::with_capacity(block.transitions.rows.len());
                    sum(block, &mut Vec::new(), &mut values).map(|()| values)
                };
                for own in blocks.par_iter().map(own).collect::<Vec<_>>() {
                    values.append(&mut own?);
                }
            }
        }
        debug_assert_eq!(values.len(), layer.states.len(), "each state has a value");
        for (state, value) in layer.states.clone().zip(values.drain(..)) {
            self.buffer[state & self.mask] = value;
        }
        Ok(())
    }

    /// Each state of the layer passes its value on along its transitions, and leaves its place in the buffer empty.
    fn scatter(&mut self, layer: &Layer, [factors, values]: &mut Scratch<A>, meter: &Meter) -> Result<()> {
        let (a, zero, mut states) = (self.a, self.a.zero(), layer.states.clone());
        for block in &layer.blocks {
            let take = |state: usize| std::mem::replace(&mut self.buffer[state & self.mask], zero.clone());
            values.clear();
            values.extend(states.by_ref().take(block.transitions.rows.len()).map(take));
            self.factors(block, factors);
            in_stretches(block, meter, |rows| {
                a.sparse_scatter((&block.transitions, rows), factors, values, &mut self.buffer)
            })?;
        }
        Ok(())
    }

    /// For each transition from a state: its weight, and the number and the value of the state that it leads
    /// to. The buffer must hold every state.
    pub fn transitions(&self, state: usize) -> Vec<(A::Number, usize, &A::Number)> {
        let layers = &self.trellis.layers;
        let Layer { blocks, states, .. } = &layers[layers.partition_point(|layer| layer.states.end <= state)];
        let (mut block, mut index) = (0, state - states.start);
        while index >= blocks[block].transitions.rows.len() {
            (block, index) = (block + 1, index - blocks[block].transitions.rows.len());
        }
        let (block, mut factors, mut transitions) = (&blocks[block], Vec::new(), Vec::new());
        self.factors(block, &mut factors);
        for (terms, factor) in block.transitions.runs_of(index).map(|run| block.transitions.run(run)) {
            for &[next, times] in terms {
                let weight = self.a.mul(&factors[factor], &self.a.integer(times.into()));
                transitions.push((weight, next as usize, &self.buffer[next as usize]));
            }
        }
        transitions
    }
}
