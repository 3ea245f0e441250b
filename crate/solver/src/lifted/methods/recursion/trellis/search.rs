//! Finding a recursion's states, layer by layer, on all threads.

use std::sync::atomic::{AtomicU64, AtomicUsize};

use itertools::Itertools;
use rayon::prelude::*;

use super::expansion::{Binomials, Layout, Rule, Search, expand};
use super::layers::{Direction, Extent, Layer, Trellis};
use super::packing::{Packing, shard};
use super::shards::{Shards, distinct};
use super::swap::canonicalise;
use crate::candidate::{Attempt, Failure};
use crate::lifted::methods::recursion::builder::Builder;
use crate::tuning::{BLOCK_BYTES, LONGEST_TRIAL, SHORT_STRIDE};

/// All states that can be reached from the outputs.
pub fn search(builder: &mut Builder, mut layout: Layout, rule: &Rule) -> Attempt<Trellis> {
    let (outputs, threads) = (std::mem::take(&mut layout.outputs), rayon::current_num_threads());
    let largest = outputs.iter().map(|(layer, _)| *layer).max().unwrap_or(0);
    let Layout { table, direction, packing: &Packing { width, .. }, .. } = layout;
    // A trial is over before a thread would have woken.
    let is_serial = threads == 1 || builder.control.budget() <= LONGEST_TRIAL;
    let mut search = Search {
        layout,
        binomials: Binomials::new(largest),
        shards: if is_serial { 1 } else { (2 * threads).next_power_of_two() },
        control: builder.control,
        steps: AtomicU64::new(builder.tables.steps),
        held: 0.0,
        terms: AtomicUsize::new(0),
    };
    let mut waiting = Shards::new(largest + 1, width);
    let outputs = outputs.into_iter().map(|(layer, mut key)| {
        canonicalise(&search.layout.swaps, search.layout.packing, &mut key);
        waiting.send(layer, shard(&key, search.shards), key)
    });
    let outputs = outputs.collect_vec();

    let (mut layers, mut ids, mut extent) = (Vec::new(), Vec::new(), Extent::default());
    let (mut states, mut bytes) = (0, 0);
    for left in search.control.polled((0..=largest).rev(), SHORT_STRIDE) {
        let left = left?;
        search.held = builder.tables.bytes() + bytes as f64 + waiting.bytes as f64;
        search.terms = AtomicUsize::new(0);
        let task = |chunks| {
            let (keys, places) = distinct(chunks, width, search.control)?;
            expand(&search, rule, &keys, left).map(|expanded| (expanded, places))
        };
        let tasks = waiting.take(left, search.shards);
        let found: Vec<_> = match tasks.len() {
            0 => continue,
            1 => tasks.into_iter().map(task).collect(),
            _ => tasks.into_par_iter().with_max_len(1).map(task).collect(),
        };
        let mut layer = Layer { is_last: left == 0, blocks: Vec::new(), states: states..states };
        for outcome in found {
            let ((block, outbox), places) = outcome?;
            waiting.record(places, states);
            states += block.transitions.rows.len();
            bytes += BLOCK_BYTES + 8 * outbox.len() + 16 * block.factors.len() + block.transitions.bytes();
            let send = |(slot, keys): (usize, Vec<u64>)| {
                (!keys.is_empty())
                    .then(|| waiting.send(left - 1 - slot / search.shards, slot % search.shards, keys))
            };
            ids.push(outbox.into_iter().enumerate().map(send).collect_vec());
            block.factors.iter().for_each(|&(_, entry)| extent.include(entry));
            layer.blocks.push(block);
        }
        if states > u32::MAX as usize {
            return Err(Failure::beyond_limit("the recursion has too many states"));
        }
        layer.states.end = states;
        layers.push(layer);
    }
    builder.tables.steps = search.steps.into_inner();

    let buffer = match direction {
        Direction::Sampled => states,
        _ => waiting.reach(&layers, &ids).next_power_of_two().min(states),
    };
    let blocks = layers.iter_mut().flat_map(|layer| &mut layer.blocks).zip(&ids).collect_vec();
    let mask = buffer.next_power_of_two() - 1;
    match search.shards {
        1 => blocks.into_iter().for_each(|(block, ids)| waiting.resolve(block, ids, mask)),
        _ => blocks.into_par_iter().for_each(|(block, ids)| waiting.resolve(block, ids, mask)),
    }
    let outputs = outputs.iter().map(|&id| waiting.number(id));
    let (weights, terms) = (table.weights.iter().cloned().collect(), layers.iter().map(Layer::terms).sum());
    Ok(Trellis {
        direction,
        layers,
        weights,
        extent,
        terms,
        outputs: outputs.collect(),
        buffer,
        #[cfg(test)]
        is_symmetric: !search.layout.swaps.is_empty(),
    })
}
