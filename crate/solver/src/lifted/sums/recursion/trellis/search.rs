//! Finding a recursion's states, layer by layer, on all threads.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;
use rayon::prelude::*;

use super::exchange::{Exchange, normalise};
use super::expansion::{Binomials, Expansion, expand};
use super::moves::Moves;
use super::packing::{Packing, Unit, shard};
use super::post::{Post, open};
use super::{Direction, Extent, Layer, Trellis};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::sums::recursion::machine::{Machine, too_many_states};

/// The bytes that a block takes beside its terms, however few it has.
const BLOCK: usize = 400;

/// What a recursion's states look like, and which are wanted.
pub struct Plan<'a> {
    pub moves: &'a Moves,
    pub packing: &'a Packing,
    /// For each *home* that an element can have in a key, what one of each kind adds there.
    pub homes: Vec<Vec<Unit>>,
    /// Keys, each with its layer. Layers count down to 0, where the ways end.
    pub watched: Vec<(usize, Vec<u64>)>,
    pub direction: Direction,
    /// None changes the weight of the ways on from a state.
    pub exchanges: Vec<Exchange>,
}

/// Gives the ways on from a key in a layer.
type Rule<'a> = dyn Fn(&mut Expansion, &[u64], usize) -> Result<()> + Sync + 'a;

/// What all tasks share.
pub struct Search<'a> {
    pub plan: Plan<'a>,
    pub rule: &'a Rule<'a>,
    pub binomials: Binomials,
    /// A power of two.
    pub shards: usize,
    control: &'a Control<'a>,
    steps: AtomicU64,
    budget: u64,
    /// The bytes that finished layers hold, and the terms of the present one.
    held: usize,
    terms: AtomicUsize,
}

impl Search<'_> {
    /// Counts some steps and the terms that they gave, and sees whether to go on.
    pub fn record(&self, steps: u64, terms: usize) -> Result<()> {
        let terms = self.terms.fetch_add(terms, Relaxed) + terms;
        let before = self.steps.fetch_add(steps, Relaxed);
        if before + steps > self.budget {
            return Err(too_many_states());
        }
        if before / 2048 == (before + steps) / 2048 {
            return Ok(());
        }
        // A term has a run and a key, in lists that grow by doubling.
        let growing = terms as f64 * (32 + 16 * self.plan.packing.width) as f64;
        self.control.afford(self.held as f64 + growing, "the states of the recursion")?;
        self.control.report("finding the states", None)
    }
}

/// All states that can be reached from the watched ones.
pub fn search(machine: &mut Machine, mut plan: Plan, rule: &Rule) -> Result<Trellis> {
    let (watched, threads) = (std::mem::take(&mut plan.watched), rayon::current_num_threads());
    let largest = watched.iter().map(|(layer, _)| *layer).max().unwrap_or(0);
    let Plan { moves, direction, packing: &Packing { width, .. }, .. } = plan;
    let mut search = Search {
        plan,
        rule,
        binomials: Binomials::new(largest),
        // A trial is over before a thread would have woken.
        shards: if threads == 1 || machine.budget < u64::MAX { 1 } else { (2 * threads).next_power_of_two() },
        control: machine.control,
        steps: AtomicU64::new(machine.tables.work),
        budget: machine.budget,
        held: 0,
        terms: AtomicUsize::new(0),
    };
    let mut post = Post::new(largest + 1, width);
    let watched = watched.into_iter().map(|(layer, mut key)| {
        normalise(&search.plan.exchanges, search.plan.packing, &mut key);
        post.send(layer, shard(&key, search.shards), key)
    });
    let watched = watched.collect_vec();

    let (mut layers, mut tickets, mut extent) = (Vec::new(), Vec::new(), Extent::default());
    let (mut states, mut bytes) = (0, machine.tables.bytes + machine.tables.circuit.bytes());
    for left in (0..=largest).rev() {
        (search.held, search.terms) = (bytes + post.bytes, AtomicUsize::new(0));
        let task = |pile| {
            let (keys, places) = open(pile, width, search.control)?;
            expand(&search, &keys, left).map(|expanded| (expanded, places))
        };
        let piles = post.deliver(left, search.shards);
        let found: Vec<_> = match piles.len() {
            0 => continue,
            1 => piles.into_iter().map(task).collect(),
            _ => piles.into_par_iter().with_max_len(1).map(task).collect(),
        };
        let mut layer = Layer { is_last: left == 0, blocks: Vec::new(), states: states..states };
        for outcome in found {
            let ((block, outbox), places) = outcome?;
            post.file(places, states);
            states += block.ways.rows.len();
            bytes += BLOCK + 8 * outbox.len() + 16 * block.factors.len() + block.ways.bytes();
            let send = |(slot, keys): (usize, Vec<u64>)| {
                (!keys.is_empty())
                    .then(|| post.send(left - 1 - slot / search.shards, slot % search.shards, keys))
            };
            tickets.push(outbox.into_iter().enumerate().map(send).collect_vec());
            block.factors.iter().for_each(|&(_, atom)| extent.include(atom));
            layer.blocks.push(block);
        }
        if states > u32::MAX as usize {
            return Err(too_many_states());
        }
        layer.states.end = states;
        layers.push(layer);
    }
    machine.tables.work = search.steps.into_inner();

    let ring = match direction {
        Direction::Walked => states,
        _ => post.reach(&layers, &tickets).next_power_of_two().min(states),
    };
    let blocks = layers.iter_mut().flat_map(|layer| &mut layer.blocks).zip(&tickets).collect_vec();
    let mask = ring.next_power_of_two() - 1;
    match search.shards {
        1 => blocks.into_iter().for_each(|(block, tickets)| post.resolve(block, tickets, mask)),
        _ => blocks.into_par_iter().for_each(|(block, tickets)| post.resolve(block, tickets, mask)),
    }
    let watched = watched.iter().map(|&ticket| post.number(ticket));
    let (weights, terms) = (moves.weights.iter().cloned().collect(), layers.iter().map(Layer::terms).sum());
    Ok(Trellis {
        direction,
        layers,
        weights,
        extent,
        terms,
        watched: watched.collect(),
        ring,
        #[cfg(test)]
        is_symmetric: !search.plan.exchanges.is_empty(),
    })
}
