//! Renamings by the lengths of their cycles, which is all that Burnside's lemma needs of them.

use itertools::Itertools;
use num_bigint::BigUint;

use super::{Renaming, SortId};

/// More elements than this have more than 10³⁰ cycle types.
const COUNTED_ELEMENTS: usize = 1000;

/// For each renamed sort, the lengths of the cycles of the elements that may move, in descending order.
#[derive(Clone, Debug)]
pub struct CycleType(pub Vec<(SortId, Vec<usize>)>);

impl CycleType {
    /// All that `renaming` has, the identity's first. Labelled models have that one alone.
    pub fn all(renaming: &Renaming, sizes: &[usize]) -> impl Iterator<Item = Self> + Send + use<> {
        let of_sort = |&sort: &SortId| {
            let identity = vec![1; renaming.moved(sort, sizes).count()];
            std::iter::successors(Some(identity), |lengths| next_partition(lengths)).map(move |l| (sort, l))
        };
        renaming.sorts.iter().map(of_sort).multi_cartesian_product().map(Self)
    }

    /// Roughly how many those are.
    pub fn number(renaming: &Renaming, sizes: &[usize]) -> f64 {
        let of_sort = |&sort: &SortId| {
            let n = renaming.moved(sort, sizes).take(COUNTED_ELEMENTS).count();
            let mut partitions = vec![1.0; n + 1];
            (2..=n).for_each(|part| (part..=n).for_each(|sum| partitions[sum] += partitions[sum - part]));
            partitions[n]
        };
        renaming.sorts.iter().map(of_sort).product::<f64>().min(f64::MAX)
    }

    /// The number of renamings that commute with one of this type. Of all renamings, one in so many has the type.
    pub fn centraliser(&self) -> BigUint {
        let runs = self.0.iter().flat_map(|(_, lengths)| lengths.iter().dedup_with_count());
        runs.flat_map(|(cycles, length)| (1..=cycles).map(move |i| BigUint::from(i * length))).product()
    }

    /// One renaming of this type. For each sort it has the image of each element, or nothing if none moves.
    pub fn representative(&self, renaming: &Renaming, sizes: &[usize]) -> Vec<Vec<usize>> {
        let mut images = vec![Vec::new(); sizes.len()];
        for (sort, lengths) in &self.0 {
            images[*sort] = (0..sizes[*sort]).collect();
            let mut moved = renaming.moved(*sort, sizes);
            for &length in lengths {
                let cycle = moved.by_ref().take(length).collect_vec();
                cycle.iter().circular_tuple_windows().for_each(|(&from, &to)| images[*sort][from] = to);
            }
        }
        images
    }
}

/// The next in lexicographic order: the last part that can grow takes 1 from those after it, which fall apart.
fn next_partition(parts: &[usize]) -> Option<Vec<usize>> {
    let at = (0..parts.len().checked_sub(1)?).rfind(|&at| at == 0 || parts[at - 1] > parts[at])?;
    let ones = std::iter::repeat_n(1, parts[at + 1..].iter().sum::<usize>() - 1);
    Some(parts[..at].iter().copied().chain([parts[at] + 1]).chain(ones).collect())
}
