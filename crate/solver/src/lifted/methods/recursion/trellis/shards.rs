//! How states get their numbers without a hash table that threads share.
//!
//! A hash divides each layer into *shards*. A task collects the keys that follow its states in a *chunk* for each
//! shard. When that layer's turn comes, one task numbers the distinct keys in all the chunks of a shard.

use hashbrown::HashTable;
use itertools::Itertools;

use super::layers::{Block, Layer};
use super::packing::hash;
use crate::control::Control;
use crate::error::Result;
use crate::tuning::TASK_KEYS;

/// The index of a chunk's numbering.
pub type ChunkId = u32;

pub struct Chunk {
    shard: usize,
    keys: Vec<u64>,
    id: ChunkId,
}

/// The number of each key of a chunk, counted from `first`.
#[derive(Default)]
struct Numbering {
    first: usize,
    numbers: Vec<u32>,
}

/// For each chunk of a task, the place of each of its keys among the distinct ones.
pub type Places = Vec<(ChunkId, Vec<u32>)>;

pub struct Shards {
    /// The words in a key.
    width: usize,
    /// By layer.
    waiting: Vec<Vec<Chunk>>,
    numberings: Vec<Numbering>,
    pub bytes: usize,
}

impl Shards {
    pub fn new(layers: usize, width: usize) -> Self {
        Self { width, waiting: (0..layers).map(|_| Vec::new()).collect(), numberings: Vec::new(), bytes: 0 }
    }

    pub fn send(&mut self, layer: usize, shard: usize, keys: Vec<u64>) -> ChunkId {
        let id = self.numberings.len() as ChunkId;
        self.bytes += 8 * keys.capacity() + 2 * size_of::<Numbering>();
        self.waiting[layer].push(Chunk { shard, keys, id });
        self.numberings.push(Numbering::default());
        id
    }

    /// The chunks of a layer, divided among as many tasks as they are worth.
    pub fn take(&mut self, layer: usize, shards: usize) -> Vec<Vec<Chunk>> {
        let chunks = std::mem::take(&mut self.waiting[layer]);
        let count = (1 << (keys_in(&chunks, self.width) / TASK_KEYS).max(1).ilog2()).min(shards);
        let mut tasks = (0..count).map(|_| Vec::new()).collect_vec();
        for chunk in chunks {
            self.bytes -= 8 * chunk.keys.capacity() - 4 * chunk.keys.len() / self.width;
            tasks[chunk.shard % count].push(chunk);
        }
        tasks.retain(|shard| !shard.is_empty());
        tasks
    }

    /// Records the numbers of the keys of one task, which start at `first`.
    pub fn record(&mut self, places: Places, first: usize) {
        for (id, numbers) in places {
            self.numberings[id as usize] = Numbering { first, numbers };
        }
    }

    /// The number of the first key of a chunk.
    pub fn number(&self, id: ChunkId) -> usize {
        let Numbering { first, numbers } = &self.numberings[id as usize];
        first + numbers[0] as usize
    }

    /// The most states from the start of a layer to the end of the last one that it sent to.
    /// Each block has a chunk for each slot of its outbox that was not empty.
    pub fn reach(&self, layers: &[Layer], ids: &[Vec<Option<ChunkId>>]) -> usize {
        let senders = layers.iter().flat_map(|layer| layer.blocks.iter().map(move |_| layer.states.start));
        let reach = |(start, ids): (usize, &Vec<Option<ChunkId>>)| {
            let last = ids.iter().flatten().map(|&id| self.number(id)).max().unwrap_or(start);
            layers[layers.partition_point(|layer| layer.states.end <= last)].states.end - start
        };
        senders.zip(ids).map(reach).max().unwrap_or(0)
    }

    /// Gives each term its place in the buffer, for the slot that its key was sent from.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn resolve(&self, block: &mut Block, ids: &[Option<ChunkId>], mask: usize) {
        let unread = |id: &Option<ChunkId>| match id.map(|id| &self.numberings[id as usize]) {
            Some(Numbering { first, numbers }) => (*first, numbers.iter()),
            None => (0, [].iter()),
        };
        let mut slots = ids.iter().map(unread).collect_vec();
        for [place, _] in &mut block.transitions.terms {
            let (first, numbers) = &mut slots[*place as usize];
            *place = ((*first + *numbers.next().expect("each key has a number") as usize) & mask) as u32;
        }
        debug_assert!(slots.iter().all(|(_, numbers)| numbers.len() == 0), "each key has a term");
    }
}

fn keys_in(chunks: &[Chunk], width: usize) -> usize {
    chunks.iter().map(|chunk| chunk.keys.len()).sum::<usize>() / width
}

/// The distinct keys in some chunks.
#[cfg_attr(for_size, optimize(speed))]
pub fn distinct(chunks: Vec<Chunk>, width: usize, control: &Control) -> Result<(Vec<u64>, Places)> {
    let mut table = HashTable::<u32>::with_capacity(keys_in(&chunks, width) / 8);
    let (mut distinct, mut places) = (Vec::<u64>::new(), Vec::with_capacity(chunks.len()));
    for Chunk { keys, id, .. } in chunks {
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
        places.push((id, numbers));
    }
    Ok((distinct, places))
}
