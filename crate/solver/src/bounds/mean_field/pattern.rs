//! Variables that stand for elements of blocks. Their *pattern* is their blocks, and their order within each.

use std::ops::Range;

use itertools::Itertools;

use crate::logic::{Element, SortId, Term, VariableId};

/// An element, as its block and a number that orders it among those that variables stand for.
pub type Place = (usize, u64);

/// The number of the first element that is chosen in a block.
const MIDDLE: u64 = u64::MAX / 2;

pub struct Pattern {
    pub blocks: Vec<(SortId, Range<usize>)>,
    pub bound: Vec<(VariableId, Place)>,
}

impl Pattern {
    /// What a new variable of this sort can stand for: so many elements, each of which is at one of these places.
    pub fn choices(&self, sort: SortId) -> Vec<(usize, Vec<Place>)> {
        let mut choices = Vec::new();
        for (block, (_, range)) in self.blocks.iter().enumerate().filter(|(_, block)| block.0 == sort) {
            let taken = self.taken(block);
            choices.extend(taken.iter().map(|&number| (1, vec![(block, number)])));
            let gaps = [0].iter().chain(&taken).chain(&[u64::MAX]).tuple_windows();
            let gaps = gaps.map(|(&low, &high)| (block, low.midpoint(high))).collect();
            choices.extend((range.len() > taken.len()).then_some((range.len() - taken.len(), gaps)));
        }
        choices
    }

    /// The numbers of the elements in a block that variables stand for, in ascending order.
    fn taken(&self, block: usize) -> Vec<u64> {
        let places = self.bound.iter().filter(|(_, place)| place.0 == block);
        places.map(|(_, place)| place.1).sorted_unstable().dedup().collect()
    }

    pub fn place(&self, term: Term) -> Place {
        match term {
            Term::Variable(variable) => {
                self.bound.iter().rfind(|own| own.0 == variable).expect("it is bound").1
            }
            Term::Constant(Element { sort, index }) => {
                (self.blocks.partition_point(|(own, range)| (*own, range.start) < (sort, index)), MIDDLE)
            }
        }
    }

    /// The index of an element that is a block by itself.
    pub fn index(&self, (block, _): Place) -> Option<usize> {
        self.blocks[block].1.clone().exactly_one().ok()
    }

    /// The number of tuples that have it.
    pub fn tuples(&self) -> f64 {
        let subsets = self.blocks.iter().enumerate().flat_map(|(block, (_, range))| {
            (0..self.taken(block).len())
                .map(|before| [range.len() - before, before + 1].map(|factor| factor as f64))
        });
        subsets.fold(1.0, |tuples, [above, below]| tuples * above / below)
    }
}
