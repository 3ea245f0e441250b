//! The group of renamings, up to which models are counted.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::{Element, SortId};

/// Every permutation of the elements of these `sorts`, each within its sort, that leaves the `fixed` ones alone.
/// With no sort, models are labelled.
#[derive(Clone, Debug, Default)]
pub struct Renaming {
    /// None of them has a [fixed order](super::Problem::has_fixed_order).
    pub sorts: BTreeSet<SortId>,
    /// They include every element that a formula names.
    pub fixed: BTreeSet<Element>,
}

impl Renaming {
    pub fn is_labelled(&self) -> bool {
        self.sorts.is_empty()
    }

    pub fn moves(&self, element: Element) -> bool {
        self.sorts.contains(&element.sort) && !self.fixed.contains(&element)
    }

    /// The indices of the elements that it moves in `sort`.
    pub fn moved(&self, sort: SortId, sizes: &[usize]) -> impl Iterator<Item = usize> {
        (0..sizes[sort]).filter(move |&index| self.moves(Element { sort, index }))
    }

    /// The number of renamings.
    pub fn order(&self, sizes: &[usize]) -> BigUint {
        self.sorts.iter().flat_map(|&sort| 1..=self.moved(sort, sizes).count()).map(BigUint::from).product()
    }
}
