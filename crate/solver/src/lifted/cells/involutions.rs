//! Symmetries of a cell graph that exchange profiles in pairs. Two colours may take several pairs, such as
//! their smokers and their non-smokers.

use std::hash::Hash;

use itertools::Itertools;

use super::Graph;
use crate::tuning::{SYMMETRY_PAIRS, SYMMETRY_PROFILES};

/// For each profile, the one that it changes places with.
type Involution = Vec<usize>;

struct Search<'a> {
    graph: &'a Graph,
    /// Only profiles with the same representative can change places.
    alike: Vec<usize>,
    images: Vec<Option<usize>>,
    budget: usize,
}

impl Graph {
    /// Some that keep r in every view, and each profile's `label`. Each joins a profile to the nearest one
    /// before it that it can, so that they can sort like neighbours in a list.
    pub fn involutions<K: Hash + Eq>(&self, label: impl Fn(usize) -> K) -> Vec<Involution> {
        if self.profiles > SYMMETRY_PROFILES {
            return Vec::new();
        }
        let rows = |p| (0..self.matrices.len()).map(move |v| self.row(v, p).iter().sorted().collect_vec());
        let alike = self.representatives(|p| (label(p), rows(p).collect_vec()));
        let mut search =
            Search { graph: self, alike, images: vec![None; self.profiles], budget: SYMMETRY_PAIRS };
        let mut found = Vec::<Involution>::new();
        for q in 0..self.profiles {
            if found.iter().all(|images| images[q] >= q) && (0..q).rev().any(|p| search.pair(p, q)) {
                found.push(search.images.iter_mut().filter_map(Option::take).collect());
            }
        }
        found
    }
}

impl Search<'_> {
    /// Exchanges two profiles, and goes on until all have their images. On failure nothing has changed.
    fn pair(&mut self, p: usize, q: usize) -> bool {
        if self.alike[p] != self.alike[q] || self.images[q].is_some() || self.budget == 0 {
            return false;
        }
        self.budget -= 1;
        (self.images[p], self.images[q]) = (Some(q), Some(p));
        let is_found = self.fits(p, q)
            && match self.images.iter().position(Option::is_none) {
                Some(next) => (next..self.graph.profiles).any(|image| self.pair(next, image)),
                None => true,
            };
        if !is_found {
            (self.images[p], self.images[q]) = (None, None);
        }
        is_found
    }

    /// Whether `p` and `q` have the same weights with the profiles so far, and with their images.
    fn fits(&self, p: usize, q: usize) -> bool {
        let both = |view, a, b| (self.graph.id(view, a, b), self.graph.id(view, b, a));
        let known = self.images.iter().enumerate().filter_map(|(other, &image)| Some((other, image?)));
        let mut checks = known.cartesian_product(0..self.graph.matrices.len());
        checks.all(|((other, image), view)| both(view, p, other) == both(view, q, image))
    }
}
