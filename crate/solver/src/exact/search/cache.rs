//! The counts of components that were met before, within a bound on memory.
//!
//! Keys are kept whole and compared, so a collision of hashes can cost time but not correctness.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::exact::trace::Count;

struct Entry {
    count: Count,
    /// The number of insertions before this one.
    stamp: u64,
    hash: u64,
    /// Where its key starts; it ends where the next does.
    start: u32,
    was_used: bool,
}

#[derive(Default)]
pub struct Cache {
    table: HashTable<u32>,
    /// In the order of insertion.
    entries: Vec<Entry>,
    keys: Vec<u8>,
    insertions: u64,
    budget: usize,
}

impl Cache {
    pub fn new(budget: usize) -> Self {
        Self { budget: budget.min(1 << 31), ..Self::default() }
    }

    pub fn get(&mut self, key: &[u8]) -> Option<Count> {
        let matches = |&entry: &u32| self.key(entry as usize) == key;
        let found = *self.table.find(FxBuildHasher.hash_one(key), matches)?;
        let entry = &mut self.entries[found as usize];
        entry.was_used = true;
        Some(entry.count)
    }

    pub fn insert(&mut self, key: &[u8], count: Count) {
        // Vectors and the table grow by doubling, so they may take twice what they hold.
        while 2 * (self.keys.len() + self.entries.len() * (size_of::<Entry>() + 6)) > self.budget {
            self.evict();
        }
        let (hash, start) = (FxBuildHasher.hash_one(key), self.keys.len() as u32);
        self.keys.extend_from_slice(key);
        self.entries.push(Entry { count, stamp: self.insertions, hash, start, was_used: false });
        self.insertions += 1;
        self.index(self.entries.len() - 1);
    }

    pub fn stamp(&self) -> u64 {
        self.insertions
    }

    /// Removes whatever was inserted since [`stamp`](Self::stamp) gave this value.
    pub fn forget_since(&mut self, stamp: u64) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.stamp >= stamp) {
            let slot = self.table.find_entry(entry.hash, |&other| other as usize == self.entries.len());
            slot.into_iter().for_each(|slot| _ = slot.remove());
            self.keys.truncate(entry.start as usize);
        }
    }

    fn span(&self, entry: usize) -> std::ops::Range<usize> {
        let end = self.entries.get(entry + 1).map_or(self.keys.len(), |next| next.start as usize);
        self.entries[entry].start as usize..end
    }

    fn key(&self, entry: usize) -> &[u8] {
        &self.keys[self.span(entry)]
    }

    fn index(&mut self, entry: usize) {
        let hash = |&entry: &u32| self.entries[entry as usize].hash;
        self.table.insert_unique(self.entries[entry].hash, entry as u32, hash);
    }

    /// Keeps the newest third, and of the others at most as many that were used since the last time.
    fn evict(&mut self) {
        let third = self.entries.len() / 3;
        let (mut kept, mut end) = (0, 0);
        for entry in 0..self.entries.len() {
            if entry >= self.entries.len() - third || self.entries[entry].was_used && kept < third {
                let span = self.span(entry);
                self.entries[kept] = Entry { start: end as u32, was_used: false, ..self.entries[entry] };
                self.keys.copy_within(span.clone(), end);
                (kept, end) = (kept + 1, end + span.len());
            }
        }
        self.entries.truncate(kept);
        self.keys.truncate(end);
        self.table.clear();
        (0..kept).for_each(|entry| self.index(entry));
    }
}
