//! The classes of the elements that the order recursion adds, one sort after another.
//!
//! Under a fixed order each element has its place, and so each place has its class. A sort without an order is
//! added likewise, since any one order of it gives its whole sum. Last comes the sort whose orders are counted,
//! if there is one: there any class may fill any place.

use itertools::Itertools;

use crate::lifted::normal::Part;

pub struct Schedule {
    /// For each sort with fixed places: the index and the class of each named element, and the class of the rest.
    sorts: Vec<(Vec<(usize, usize)>, usize)>,
    /// The classes of named elements that have no fixed place. The rest of their sort is the last class.
    pub unplaced: Vec<usize>,
}

impl Schedule {
    pub fn new(part: &Part) -> Self {
        let counted = part.counted_sort();
        let named =
            |sort| part.classes.iter().positions(move |class| class.sort == sort && !class.named.is_empty());
        let rests = part.classes.iter().enumerate().filter(|(_, class)| class.named.is_empty());
        let sorts = rests.filter(|(_, class)| Some(class.sort) != counted).map(|(rest, class)| {
            let places = |own: usize| part.classes[own].named.iter().map(move |&index| (index, own));
            (named(class.sort).flat_map(places).sorted().collect(), rest)
        });
        Self { sorts: sorts.collect(), unplaced: counted.into_iter().flat_map(named).collect() }
    }

    /// The class of each fixed place, for classes of these `sizes`. A trial may leave out named elements.
    pub fn places(&self, sizes: &[usize]) -> Vec<usize> {
        let (mut places, mut left) = (Vec::new(), sizes.to_vec());
        for (named, rest) in &self.sorts {
            let start = places.len();
            for &(index, class) in named {
                if left[class] > 0 {
                    let before = (start + index - places.len()).min(left[*rest]);
                    places.extend(std::iter::repeat_n(*rest, before).chain([class]));
                    left[*rest] -= before;
                    left[class] -= 1;
                }
            }
            places.extend(std::iter::repeat_n(*rest, left[*rest]));
        }
        places
    }
}
