//! How many elements there are of each kind. It is the state of every recursion.

use smallvec::SmallVec;

pub type KindId = u32;

const COUNT_BITS: u32 = 20;
pub const MOST_ELEMENTS: usize = (1 << COUNT_BITS) - 1;
pub const MOST_KINDS: usize = 1 << (32 - COUNT_BITS);

/// A word for each kind that is present, in ascending order: the kind above, and its count below.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Histogram(SmallVec<[u32; 6]>);

impl Histogram {
    pub fn add(&mut self, kind: KindId, count: u32) {
        if count == 0 {
            return;
        }
        let place = self.0.iter().take_while(|&&word| word >> COUNT_BITS < kind).count();
        match self.0.get_mut(place) {
            Some(word) if *word >> COUNT_BITS == kind => *word += count,
            Some(_) => self.0.insert(place, kind << COUNT_BITS | count),
            None => self.0.push(kind << COUNT_BITS | count),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (KindId, u32)> + Clone {
        self.0.iter().map(|word| (word >> COUNT_BITS, word & MOST_ELEMENTS as u32))
    }
}
