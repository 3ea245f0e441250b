//! The cell graph of van Bremen and Kuželka, "Faster Lifting for Two-Variable Logic Using Cell Graphs".
//!
//! A cell is a way for one element to be. Its *profile* is all that another element can see of it, so
//! the weight r of a pair depends on the two profiles alone. The paper's s is the diagonal of r.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lifted::need::Need;
use crate::lifted::weight::{Side, Variable, Weight};

/// An index into [`Graph::weights`].
pub type WeightId = u32;

#[derive(Clone, Debug)]
pub struct Cell {
    pub class: usize,
    pub profile: usize,
    /// For each counter, what the other elements must bring.
    pub needs: Vec<Need>,
    pub w: Weight,
    /// The twins that were merged into it: each one's case, and its needs.
    pub origins: Vec<(usize, Vec<Need>)>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub cells: Vec<Cell>,
    pub profiles: usize,
    /// For each view of a pair, the weight of each two profiles, row by row.
    pub matrices: Vec<Vec<WeightId>>,
    pub weights: IndexSet<Weight, FxBuildHasher>,
}

impl Graph {
    pub fn id(&self, view: usize, first: usize, second: usize) -> WeightId {
        self.matrices[view][first * self.profiles + second]
    }

    pub fn r(&self, view: usize, first: usize, second: usize) -> &Weight {
        &self.weights[self.id(view, first, second) as usize]
    }

    /// The weight of a pair of elements from two cells, in the first view.
    pub fn between(&self, first: usize, second: usize) -> WeightId {
        self.id(0, self.cells[first].profile, self.cells[second].profile)
    }

    pub fn intern(&mut self, weight: Weight) -> WeightId {
        self.weights.insert_full(weight).0 as WeightId
    }

    /// For each profile, the first that has the same `key`.
    pub fn representatives<K: std::hash::Hash + Eq>(&self, key: impl Fn(usize) -> K) -> Vec<usize> {
        let mut first = FxHashMap::default();
        (0..self.profiles).map(|profile| *first.entry(key(profile)).or_insert(profile)).collect()
    }

    pub fn row(&self, view: usize, profile: usize) -> &[WeightId] {
        &self.matrices[view][profile * self.profiles..][..self.profiles]
    }

    pub fn column(&self, view: usize, profile: usize) -> Vec<WeightId> {
        (0..self.profiles).map(|other| self.id(view, other, profile)).collect()
    }

    /// Merges twin cells by adding their w, and drops cells of weight 0. Either may make new twins.
    pub fn shrunk(mut self) -> Self {
        loop {
            let size = (self.cells.len(), self.profiles);
            let views = 0..self.matrices.len();
            let twin = self.representatives(|p| {
                views.clone().map(|v| (self.row(v, p), self.column(v, p))).collect_vec()
            });
            let mut cells = IndexMap::<_, Cell>::new();
            for cell in self.cells.drain(..) {
                let profile = twin[cell.profile];
                let empty = || Cell { profile, w: Weight::zero(), origins: Vec::new(), ..cell.clone() };
                let merged = cells.entry((cell.class, profile, cell.needs.clone())).or_insert_with(empty);
                merged.w = std::mem::take(&mut merged.w) + &cell.w;
                merged.origins.extend(cell.origins);
            }
            let mut cells = cells.into_values().filter(|cell| !cell.w.is_zero()).collect_vec();
            let mut kept = IndexSet::new();
            cells.iter_mut().for_each(|cell| cell.profile = kept.insert_full(cell.profile).0);
            let mut renumbered = IndexSet::<WeightId, FxBuildHasher>::default();
            let mut matrix = |view| {
                let ids = kept.iter().cartesian_product(&kept).map(|(&p, &q)| self.id(view, p, q));
                ids.map(|id| renumbered.insert_full(id).0 as WeightId).collect()
            };
            let matrices = views.map(&mut matrix).collect();
            let weights = renumbered.iter().map(|&id| self.weights[id as usize].clone()).collect();
            self = Self { cells, profiles: kept.len(), matrices, weights };
            if size == (self.cells.len(), self.profiles) {
                return self;
            }
        }
    }

    /// Whether, in the first view, r is the same whichever element comes first.
    pub fn is_undirected(&self) -> bool {
        (0..self.profiles).tuple_combinations().all(|(p, q)| self.id(0, p, q) == self.id(0, q, p))
    }

    /// Whether some element has to remember how many witnesses it has had.
    pub fn has_counters(&self) -> bool {
        self.cells.iter().flat_map(|cell| &cell.needs).any(|need| need.factor().is_none())
    }

    /// The same graph with the needs put into r, if they take no state. Each cell is then a profile.
    pub fn without_stateless_needs(self) -> Self {
        if self.has_counters() || self.cells.iter().all(|cell| cell.needs.is_empty()) {
            return self;
        }
        let mut graph = Self { profiles: self.cells.len(), ..Self::default() };
        let mut known = FxHashMap::default();
        for view in 0..self.matrices.len() {
            let mut entry = |(a, b): (&Cell, &Cell)| {
                let factor = |variable| match variable {
                    Variable::Witness(counter, Side::First) => a.needs[counter].factor(),
                    Variable::Witness(counter, Side::Second) => b.needs[counter].factor(),
                    _ => None,
                };
                let key = (self.id(view, a.profile, b.profile), a.needs.clone(), b.needs.clone());
                *known
                    .entry(key)
                    .or_insert_with(|| graph.intern(self.r(view, a.profile, b.profile).substitute(factor)))
            };
            let matrix = self.cells.iter().cartesian_product(&self.cells).map(&mut entry).collect();
            graph.matrices.push(matrix);
        }
        let cells = self.cells.into_iter().enumerate();
        graph.cells = cells.map(|(profile, cell)| Cell { profile, needs: Vec::new(), ..cell }).collect();
        graph
    }

    pub fn all_weights(&self) -> impl Iterator<Item = &Weight> {
        self.weights.iter().chain(self.cells.iter().map(|cell| &cell.w))
    }
}
