//! A symmetry as it acts on keys. Of the states that swaps turn into each other, only one is kept.

use std::ops::Range;

use super::packing::Packing;

pub struct Swap {
    /// Fields that count elements and change places, in ascending order.
    pairs: Vec<[usize; 2]>,
    /// Fields that name the kind of one element, and what each name becomes.
    naming: Range<usize>,
    names: Vec<u32>,
}

impl Swap {
    /// The counts from the field `first` on go to these `places` among them. Nothing unless they go in pairs.
    pub fn of_counts(first: usize, places: &[usize]) -> Option<Self> {
        let table = || places.iter().copied().enumerate();
        let pairs = table().filter(|(from, to)| from < to).map(|(from, to)| [first + from, first + to]);
        let is_involution = table().all(|(from, to)| places[to] == from);
        is_involution.then(|| Self { pairs: pairs.collect(), naming: 0..0, names: Vec::new() })
    }

    pub fn renaming(self, naming: Range<usize>, names: Vec<u32>) -> Self {
        Self { naming, names, ..self }
    }

    /// Whether it lowers the first field that it changes. In the counter recursion that kind is taken out
    /// first, and is then soon used up.
    #[inline(always)]
    pub fn lowers(&self, packing: &Packing, key: &[u64]) -> bool {
        for field in self.naming.clone() {
            let name = packing.get(key, field);
            if self.names[name as usize] != name {
                return self.names[name as usize] < name;
            }
        }
        for &[first, second] in &self.pairs {
            let (first, second) = (packing.get(key, first), packing.get(key, second));
            if first != second {
                return second < first;
            }
        }
        false
    }

    #[inline(always)]
    fn apply(&self, packing: &Packing, key: &mut [u64]) {
        for field in self.naming.clone() {
            let name = packing.get(key, field);
            packing.units[field].add(key, i64::from(self.names[name as usize]) - i64::from(name));
        }
        for &[first, second] in &self.pairs {
            let excess = i64::from(packing.get(key, first)) - i64::from(packing.get(key, second));
            packing.units[first].add(key, -excess);
            packing.units[second].add(key, excess);
        }
    }
}

/// Applies swaps as long as one lowers the key.
#[cfg_attr(for_size, optimize(speed))]
pub fn canonicalise(swaps: &[Swap], packing: &Packing, key: &mut [u64]) {
    let (mut index, mut unchanged) = (0, 0);
    while unchanged < swaps.len() {
        if swaps[index].lowers(packing, key) {
            swaps[index].apply(packing, key);
            unchanged = 0;
        }
        unchanged += 1;
        index = if index + 1 == swaps.len() { 0 } else { index + 1 };
    }
}
