//! A multiset of small numbers, as the key of a state.

use smallvec::SmallVec;

/// Each item with its multiplicity, in ascending order. None of those is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Multiset(SmallVec<[[u32; 2]; 7]>);

impl Multiset {
    pub fn entries(&self) -> &[[u32; 2]] {
        &self.0
    }

    pub fn add(&mut self, item: u32, times: u32) {
        let place = self.0.iter().rposition(|&[other, _]| other <= item);
        match place.map(|place| &mut self.0[place]) {
            _ if times == 0 => {}
            Some([other, count]) if *other == item => *count += times,
            _ => self.0.insert(place.map_or(0, |place| place + 1), [item, times]),
        }
    }

    /// This one, together with some more `entries`.
    pub fn with(&self, entries: &[[u32; 2]]) -> Self {
        let mut union = Self(SmallVec::from_slice(&self.0));
        entries.iter().for_each(|&[item, times]| union.add(item, times));
        union
    }
}

impl std::hash::Hash for Multiset {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|&[item, times]| state.write_u64(u64::from(times) << 32 | u64::from(item)));
    }
}

impl FromIterator<[u32; 2]> for Multiset {
    fn from_iter<I: IntoIterator<Item = [u32; 2]>>(entries: I) -> Self {
        let mut multiset = Self::default();
        entries.into_iter().for_each(|[item, times]| multiset.add(item, times));
        multiset
    }
}
