//! Finding a recursion's states, layer by layer, on all threads.
//!
//! A hash divides each layer into *shards*. A task receives the parcels of keys that earlier layers sent
//! to its shards, numbers the distinct ones, and expands them. No table is shared, and none outlives its layer.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashTable;
use itertools::Itertools;
use rayon::prelude::*;

use super::expansion::{Binomials, Expansion, expand};
use super::moves::Moves;
use super::packing::{Packing, Unit, hash, shard};
use super::symmetry::{Exchange, normalise};
use super::{Block, Direction, Extent, Layer, Trellis};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::sums::recursion::machine::{Machine, too_many_states};

/// Keys that are worth a task.
const GRAIN: usize = if cfg!(test) { 4 } else { 192 };

/// What a recursion's states look like, and which are wanted.
pub struct Plan<'a> {
    pub moves: &'a Moves,
    pub packing: &'a Packing,
    /// For each *home* that an element can have in a key, what one of each kind adds there.
    pub homes: Vec<Vec<Unit>>,
    /// Keys, each with its layer. Layers count down to 0, where the ways end.
    pub watched: Vec<(usize, Vec<u64>)>,
    pub direction: Direction,
}

/// Gives the ways on from a key in a layer.
type Rule<'a> = dyn Fn(&mut Expansion, &[u64], usize) -> Result<()> + Sync + 'a;

/// What all tasks share.
pub struct Search<'a> {
    pub plan: Plan<'a>,
    pub rule: &'a Rule<'a>,
    pub binomials: Binomials,
    pub symmetries: &'a [Exchange],
    /// A power of two.
    pub shards: usize,
    control: &'a Control<'a>,
    steps: AtomicU64,
    budget: u64,
    /// The bytes that finished layers hold, and the steps that they took.
    held: (usize, u64),
}

impl Search<'_> {
    /// Counts some steps, and sees whether to go on.
    pub fn record(&self, steps: u64) -> Result<()> {
        let before = self.steps.fetch_add(steps, Relaxed);
        if before + steps > self.budget {
            return Err(too_many_states());
        }
        if before / 2048 == (before + steps) / 2048 {
            return Ok(());
        }
        // A step adds at most a term and a key, to lists that grow by doubling.
        let growing = (before + steps - self.held.1) as f64 * (32 + 16 * self.plan.packing.width) as f64;
        self.control.afford(self.held.0 as f64 + growing, "the states of the recursion")?;
        self.control.report("finding the states", None)
    }
}

/// Keys for one shard of one layer.
struct Parcel {
    shard: usize,
    keys: Vec<u64>,
    /// Where the receipt goes.
    ticket: usize,
}

/// The number of each key of a parcel, counted from `first`.
#[derive(Default)]
struct Receipt {
    first: usize,
    numbers: Vec<u32>,
}

/// The parcels for each size, and a receipt for each that was ever sent.
struct Post {
    waiting: Vec<Vec<Parcel>>,
    receipts: Vec<Receipt>,
    bytes: usize,
}

impl Post {
    fn send(&mut self, size: usize, shard: usize, keys: Vec<u64>) -> usize {
        self.bytes += 8 * keys.capacity() + size_of::<Receipt>();
        self.waiting[size].push(Parcel { shard, keys, ticket: self.receipts.len() });
        self.receipts.push(Receipt::default());
        self.receipts.len() - 1
    }

    /// The parcels for one layer, shared among as many tasks as they are worth.
    fn deliver(&mut self, size: usize, search: &Search) -> Vec<Vec<Parcel>> {
        let parcels = std::mem::take(&mut self.waiting[size]);
        let keys = parcels.iter().map(|parcel| parcel.keys.len()).sum::<usize>() / search.plan.packing.width;
        let tasks = (1 << (keys / GRAIN).max(1).ilog2()).min(search.shards);
        let mut piles = (0..tasks).map(|_| Vec::new()).collect_vec();
        for parcel in parcels {
            self.bytes -= 8 * parcel.keys.capacity() - 4 * parcel.keys.len() / search.plan.packing.width;
            piles[parcel.shard % tasks].push(parcel);
        }
        piles.retain(|pile| !pile.is_empty());
        piles
    }
}

/// All states that can be reached from the watched ones.
pub fn search(machine: &mut Machine, mut plan: Plan, rule: &Rule) -> Result<Trellis> {
    let (watched, threads) = (std::mem::take(&mut plan.watched), rayon::current_num_threads());
    let largest = watched.iter().map(|(layer, _)| *layer).max().unwrap_or(0);
    let Plan { moves, direction, .. } = plan;
    let mut search = Search {
        plan,
        rule,
        binomials: Binomials::new(largest),
        symmetries: if direction == Direction::Backward { moves.symmetries() } else { &[] },
        // A trial is over before a thread would have woken.
        shards: if threads == 1 || machine.budget < u64::MAX { 1 } else { (4 * threads).next_power_of_two() },
        control: machine.control,
        steps: AtomicU64::new(machine.tables.work),
        budget: machine.budget,
        held: (0, 0),
    };
    let mut post =
        Post { waiting: (0..=largest).map(|_| Vec::new()).collect(), receipts: Vec::new(), bytes: 0 };
    let watched = watched.into_iter().map(|(layer, mut key)| {
        normalise(search.symmetries, search.plan.packing, &mut key);
        post.send(layer, shard(&key, search.shards), key)
    });
    let watched = watched.collect_vec();

    let (mut layers, mut tickets, mut extent) = (Vec::new(), Vec::new(), Extent::default());
    let (mut states, mut bytes) = (0, machine.tables.bytes + machine.tables.circuit.bytes());
    for size in (0..=largest).rev() {
        search.held = (bytes + post.bytes, search.steps.load(Relaxed));
        let task = |parcels: Vec<Parcel>| {
            let (keys, receipts) = number(parcels, &search)?;
            expand(&search, &keys, size).map(|expanded| (expanded, receipts))
        };
        let piles = post.deliver(size, &search);
        let found: Vec<_> = match piles.len() {
            0 => continue,
            1 => piles.into_iter().map(task).collect(),
            _ => piles.into_par_iter().with_max_len(1).map(task).collect(),
        };
        let mut layer = Layer { is_last: size == 0, blocks: Vec::new(), states: states..states };
        for outcome in found {
            let ((block, outbox), receipts) = outcome?;
            for (ticket, numbers) in receipts {
                post.receipts[ticket] = Receipt { first: states, numbers };
            }
            let send = |(slot, keys): (usize, Vec<u64>)| {
                (!keys.is_empty())
                    .then(|| post.send(size - 1 - slot / search.shards, slot % search.shards, keys))
            };
            tickets.push(outbox.into_iter().enumerate().map(send).collect_vec());
            block.factors.iter().for_each(|&(_, atom)| extent.include(atom));
            (states, bytes) =
                (states + block.ways.rows.len(), bytes + 16 * block.factors.len() + block.ways.bytes());
            layer.blocks.push(block);
        }
        if states > u32::MAX as usize {
            return Err(too_many_states());
        }
        layer.states.end = states;
        layers.push(layer);
    }
    machine.tables.work = search.steps.into_inner();

    let receipts = &post.receipts;
    let ring = match direction {
        Direction::Walked => states,
        _ => reach(&layers, &tickets, receipts).next_power_of_two().min(states),
    };
    let blocks = layers.iter_mut().flat_map(|layer| &mut layer.blocks).zip(&tickets).collect_vec();
    let mask = ring.next_power_of_two() - 1;
    match search.shards {
        1 => blocks.into_iter().for_each(|(block, tickets)| resolve(block, tickets, receipts, mask)),
        _ => blocks.into_par_iter().for_each(|(block, tickets)| resolve(block, tickets, receipts, mask)),
    }
    let watched = watched.iter().map(|&ticket| receipts[ticket].first + receipts[ticket].numbers[0] as usize);
    let (weights, terms) = (moves.weights.iter().cloned().collect(), layers.iter().map(Layer::terms).sum());
    Ok(Trellis { direction, layers, weights, extent, terms, watched: watched.collect(), ring })
}

/// For the ticket of each parcel, the place of each of its keys.
type Places = Vec<(usize, Vec<u32>)>;

/// The distinct keys in some parcels.
#[cfg_attr(for_size, optimize(speed))]
fn number(parcels: Vec<Parcel>, search: &Search) -> Result<(Vec<u64>, Places)> {
    let width = search.plan.packing.width;
    let all = parcels.iter().map(|parcel| parcel.keys.len()).sum::<usize>() / width;
    let (mut table, mut distinct) = (HashTable::<u32>::with_capacity(all / 8), Vec::<u64>::new());
    let mut receipts = Vec::with_capacity(parcels.len());
    for Parcel { keys, ticket, .. } in parcels {
        let mut numbers = Vec::with_capacity(keys.len() / width);
        for key in keys.chunks_exact(width) {
            let known = |&number: &u32| &distinct[number as usize * width..][..width];
            let (next, is_same) = (table.len() as u32, |number: &u32| known(number).iter().eq(key));
            let number = *table.entry(hash(key), is_same, |number| hash(known(number))).or_insert(next).get();
            if number == next {
                distinct.extend(key);
            }
            numbers.push(number);
        }
        if numbers.len() > 4096 {
            search.control.check()?;
        }
        receipts.push((ticket, numbers));
    }
    Ok((distinct, receipts))
}

/// The most states that lie between the start of a layer and the end of the last one that it reads.
fn reach(layers: &[Layer], tickets: &[Vec<Option<usize>>], receipts: &[Receipt]) -> usize {
    let own = layers.iter().flat_map(|layer| layer.blocks.iter().map(move |_| &layer.states));
    let reach = |(own, tickets): (&std::ops::Range<usize>, &Vec<Option<usize>>)| {
        let last = tickets.iter().flatten().map(|&ticket| receipts[ticket].first).max().unwrap_or(own.start);
        let layer = &layers[layers.partition_point(|layer| layer.states.start <= last) - 1];
        layer.states.end.max(own.end) - own.start
    };
    own.zip(tickets).map(reach).max().unwrap_or(1)
}

/// Gives each term its place in the ring, for the slot that its key was sent from.
#[cfg_attr(for_size, optimize(speed))]
fn resolve(block: &mut Block, tickets: &[Option<usize>], receipts: &[Receipt], mask: usize) {
    let unread = |ticket: &Option<usize>| {
        ticket.map_or((0, [].iter()), |ticket| (receipts[ticket].first, receipts[ticket].numbers.iter()))
    };
    let mut slots = tickets.iter().map(unread).collect_vec();
    for [place, _] in &mut block.ways.terms {
        let (first, numbers) = &mut slots[*place as usize];
        *place = ((*first + *numbers.next().expect("each key has a number") as usize) & mask) as u32;
    }
}
