//! How the elements are cut into blocks, and which relations are taken to be symmetric.

use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;

use crate::bounds::block::Random;
use crate::logic::{Element, Problem, SortId};
use crate::tuning::SCATTERED_ELEMENTS;

/// The cuts of the shapes that are tried first. Each comes in four kinds.
const FIRST_CUTS: [&[f64]; 2] = [&[0.5], &[0.25, 0.75]];

#[derive(Clone)]
pub struct Shape {
    /// Where each sort is cut, as shares of the elements that no formula names.
    cuts: Vec<f64>,
    /// Whether the first of those is a block by itself, which can be everyone's witness or value.
    has_hub: bool,
    /// For each predicate, whether its arguments may be read in any order. It must be binary, on one sort.
    pub is_symmetric: Vec<bool>,
}

impl Shape {
    /// A few plain ones come first; after those, every other one is a small change to the `best`.
    pub fn next(tried: usize, best: Option<&Self>, problem: &Problem, random: &mut Random) -> Self {
        let symmetric = |choose: &mut dyn FnMut() -> bool| {
            let may_be =
                problem.predicates.iter().map(|p| matches!(p.sorts[..], [first, second] if first == second));
            may_be.map(|may_be| may_be && choose()).collect()
        };
        match (FIRST_CUTS.get(tried / 4), best) {
            (Some(cuts), _) => Self {
                cuts: cuts.to_vec(),
                has_hub: tried & 2 != 0,
                is_symmetric: symmetric(&mut || tried & 1 != 0),
            },
            (None, Some(best)) if tried.is_multiple_of(2) => {
                let cuts = best.cuts.iter().map(|cut| cut + random.random_range(-0.06..0.06)).collect();
                Self { cuts, ..best.clone() }
            }
            _ => Self {
                cuts: (0..random.random_range(1..=2u32)).map(|_| random.random()).collect(),
                has_hub: random.random(),
                is_symmetric: symmetric(&mut || random.random()),
            },
        }
    }

    /// Runs of indices, in ascending order. Each of the `named` elements, which ascend, is a block by itself.
    pub fn blocks(&self, sort: SortId, size: usize, named: &[Element]) -> Vec<Range<usize>> {
        let named = named.iter().filter(|element| element.sort == sort).map(|element| element.index);
        let first = named.clone().enumerate().take_while(|(place, index)| place == index).count();
        let alone = match size - first {
            few @ ..=SCATTERED_ELEMENTS => few,
            _ => usize::from(self.has_hub),
        };
        let cuts = self.cuts.iter().map(|cut| first + (cut * (size - first) as f64).round() as usize);
        let ends = named.chain(first..first + alone).flat_map(|index| [index, index + 1]).chain(cuts);
        let ends = ends.filter(|&end| end < size).chain([0, size]).sorted_unstable().dedup();
        ends.tuple_windows().map(|(start, end)| start..end).collect()
    }
}
