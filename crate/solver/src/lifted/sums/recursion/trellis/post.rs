//! How states get their numbers without a table that threads share.
//!
//! A hash divides each layer into *shards*. A task sends the keys that follow its states in a *parcel*
//! for each shard. The task that opens a shard's parcels numbers the distinct keys, and leaves a *receipt*.

use hashbrown::HashTable;
use itertools::Itertools;

use super::packing::hash;
use super::{Block, Layer};
use crate::control::Control;
use crate::error::Result;

/// Keys that are worth a task.
const GRAIN: usize = if cfg!(test) { 4 } else { 192 };

/// The index of a parcel's receipt.
pub type Ticket = u32;

pub struct Parcel {
    shard: usize,
    keys: Vec<u64>,
    ticket: Ticket,
}

/// The number of each key of a parcel, counted from `first`.
#[derive(Default)]
struct Receipt {
    first: usize,
    numbers: Vec<u32>,
}

/// For the ticket of each parcel in a pile, the place of each of its keys among the distinct ones.
pub type Places = Vec<(Ticket, Vec<u32>)>;

pub struct Post {
    /// The words in a key.
    width: usize,
    /// By layer.
    waiting: Vec<Vec<Parcel>>,
    receipts: Vec<Receipt>,
    pub bytes: usize,
}

impl Post {
    pub fn new(layers: usize, width: usize) -> Self {
        Self { width, waiting: (0..layers).map(|_| Vec::new()).collect(), receipts: Vec::new(), bytes: 0 }
    }

    pub fn send(&mut self, layer: usize, shard: usize, keys: Vec<u64>) -> Ticket {
        let ticket = self.receipts.len() as Ticket;
        self.bytes += 8 * keys.capacity() + 2 * size_of::<Receipt>();
        self.waiting[layer].push(Parcel { shard, keys, ticket });
        self.receipts.push(Receipt::default());
        ticket
    }

    /// The parcels for a layer, in a pile for each task that they are worth.
    pub fn deliver(&mut self, layer: usize, shards: usize) -> Vec<Vec<Parcel>> {
        let parcels = std::mem::take(&mut self.waiting[layer]);
        let tasks = (1 << (keys_in(&parcels, self.width) / GRAIN).max(1).ilog2()).min(shards);
        let mut piles = (0..tasks).map(|_| Vec::new()).collect_vec();
        for parcel in parcels {
            self.bytes -= 8 * parcel.keys.capacity() - 4 * parcel.keys.len() / self.width;
            piles[parcel.shard % tasks].push(parcel);
        }
        piles.retain(|pile| !pile.is_empty());
        piles
    }

    /// Files the receipts for a pile, whose distinct keys are numbered from `first` on.
    pub fn file(&mut self, places: Places, first: usize) {
        for (ticket, numbers) in places {
            self.receipts[ticket as usize] = Receipt { first, numbers };
        }
    }

    /// The number of the first key of a parcel.
    pub fn number(&self, ticket: Ticket) -> usize {
        let Receipt { first, numbers } = &self.receipts[ticket as usize];
        first + numbers[0] as usize
    }

    /// The most states from the start of a layer to the end of the last one that it sent to.
    /// Each block has a ticket for each slot of its outbox that was not empty.
    pub fn reach(&self, layers: &[Layer], tickets: &[Vec<Option<Ticket>>]) -> usize {
        let senders = layers.iter().flat_map(|layer| layer.blocks.iter().map(move |_| layer.states.start));
        let reach = |(start, tickets): (usize, &Vec<Option<Ticket>>)| {
            let last = tickets.iter().flatten().map(|&ticket| self.number(ticket)).max().unwrap_or(start);
            layers[layers.partition_point(|layer| layer.states.end <= last)].states.end - start
        };
        senders.zip(tickets).map(reach).max().unwrap_or(0)
    }

    /// Gives each term its place in the ring, for the slot that its key was sent from.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn resolve(&self, block: &mut Block, tickets: &[Option<Ticket>], mask: usize) {
        let unread = |ticket: &Option<Ticket>| match ticket.map(|ticket| &self.receipts[ticket as usize]) {
            Some(Receipt { first, numbers }) => (*first, numbers.iter()),
            None => (0, [].iter()),
        };
        let mut slots = tickets.iter().map(unread).collect_vec();
        for [place, _] in &mut block.ways.terms {
            let (first, numbers) = &mut slots[*place as usize];
            *place = ((*first + *numbers.next().expect("each key has a number") as usize) & mask) as u32;
        }
    }
}

fn keys_in(parcels: &[Parcel], width: usize) -> usize {
    parcels.iter().map(|parcel| parcel.keys.len()).sum::<usize>() / width
}

/// The distinct keys in a pile.
#[cfg_attr(for_size, optimize(speed))]
pub fn open(pile: Vec<Parcel>, width: usize, control: &Control) -> Result<(Vec<u64>, Places)> {
    let mut table = HashTable::<u32>::with_capacity(keys_in(&pile, width) / 8);
    let (mut distinct, mut places) = (Vec::<u64>::new(), Vec::with_capacity(pile.len()));
    for Parcel { keys, ticket, .. } in pile {
        let mut numbers = Vec::with_capacity(keys.len() / width);
        for key in keys.chunks_exact(width) {
            let known = |&number: &u32| &distinct[number as usize * width..][..width];
            let (next, is_same) = (table.len() as u32, |number: &u32| known(number).iter().eq(key));
            let number = *table.entry(hash(key), is_same, |number| hash(known(number))).or_insert(next).get();
            if number == next {
                distinct.extend(key);
            }
            numbers.push(number);
            if numbers.len().is_multiple_of(1 << 14) {
                control.check()?;
            }
        }
        places.push((ticket, numbers));
    }
    Ok((distinct, places))
}
