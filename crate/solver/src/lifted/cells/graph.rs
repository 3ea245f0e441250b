//! The cell graph of van Bremen and Kuželka, "Faster Lifting for Two-Variable Logic Using Cell Graphs".
//!
//! - A *cell*, or 1-type, gives a truth value to every atom in one variable, such as `Red(x) ∧ ¬E(x,x)`. Its
//!   weight is w. The weight r of two cells sums over their 2-tables: the truth values of the atoms on both.
//! - A *profile* is a group of cells with the same r to every other cell, so r is kept for profiles alone. The
//!   paper's s is its diagonal.
//! - A *kind* is a profile together with a residual constraint for each counting quantifier. An element keeps
//!   its profile, but changes its kind as it gains witnesses. Only the recursions deal in kinds.
//! - A *class* groups elements, not cells: those with the same sort and evidence. Each has cells of its own.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::control::Control;
use crate::error::Result;
use crate::lifted::residual::Residual;
use crate::lifted::weight::{Side, Variable, Weight};

/// An index into [`Graph::weights`].
pub type WeightId = u32;

#[derive(Clone, Debug)]
pub struct Cell {
    pub class: usize,
    pub profile: usize,
    /// For each counting quantifier, the condition on its witnesses among the other elements.
    pub residuals: Vec<Residual>,
    pub w: Weight,
    /// The twins that were merged into it: each one's case, and its residuals.
    pub origins: Vec<(usize, Vec<Residual>)>,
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

    pub fn cells_of(&self, class: usize) -> Vec<usize> {
        self.cells.iter().positions(|cell| cell.class == class).collect()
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
    pub fn shrunk(mut self, control: &Control) -> Result<Self> {
        loop {
            let size = (self.cells.len(), self.profiles);
            let views = 0..self.matrices.len();
            let key = |p| views.clone().map(|v| (self.row(v, p), self.column(v, p))).collect_vec();
            let keys: Vec<_> = (0..self.profiles).map(|p| control.check().map(|()| key(p))).try_collect()?;
            let twin = self.representatives(|p| &keys[p]);
            let mut cells = IndexMap::<_, Cell>::new();
            for cell in self.cells.drain(..) {
                let profile = twin[cell.profile];
                let empty = || Cell { profile, w: Weight::zero(), origins: Vec::new(), ..cell.clone() };
                let merged = cells.entry((cell.class, profile, cell.residuals.clone())).or_insert_with(empty);
                merged.w = std::mem::take(&mut merged.w) + &cell.w;
                merged.origins.extend(cell.origins);
            }
            let mut cells = cells.into_values().filter(|cell| !cell.w.is_zero()).collect_vec();
            let mut kept = IndexSet::new();
            cells.iter_mut().for_each(|cell| cell.profile = kept.insert_full(cell.profile).0);
            let mut renumbered = IndexSet::<WeightId, FxBuildHasher>::default();
            let mut matrices = vec![Vec::new(); views.len()];
            for (view, &p) in views.cartesian_product(&kept) {
                control.check()?;
                let row = kept.iter().map(|&q| renumbered.insert_full(self.id(view, p, q)).0 as WeightId);
                matrices[view].extend(row);
            }
            let weights = renumbered.iter().map(|&id| self.weights[id as usize].clone()).collect();
            self = Self { cells, profiles: kept.len(), matrices, weights };
            if size == (self.cells.len(), self.profiles) {
                return Ok(self);
            }
        }
    }

    /// Whether, in the first view, r is the same whichever element comes first.
    pub fn is_undirected(&self) -> bool {
        (0..self.profiles).tuple_combinations().all(|(p, q)| self.id(0, p, q) == self.id(0, q, p))
    }

    /// Whether some element has to remember how many witnesses it has had.
    pub fn has_counters(&self) -> bool {
        self.cells.iter().flat_map(|cell| &cell.residuals).any(|residual| residual.factor().is_none())
    }

    /// The same graph with the residuals put into r, where none of them ever changes. Each cell is then a profile.
    pub fn without_constant_residuals(self, control: &Control) -> Result<Self> {
        let matrices = vec![Vec::new(); self.matrices.len()];
        let mut graph = Self { profiles: self.cells.len(), matrices, ..Self::default() };
        let mut known = FxHashMap::default();
        for (view, a) in (0..self.matrices.len()).cartesian_product(&self.cells) {
            control.check()?;
            for b in &self.cells {
                let factor = |variable| match variable {
                    Variable::Witness(counter, Side::First) => a.residuals[counter].factor(),
                    Variable::Witness(counter, Side::Second) => b.residuals[counter].factor(),
                    _ => None,
                };
                let key = (self.id(view, a.profile, b.profile), &a.residuals, &b.residuals);
                let weight = || graph.intern(self.r(view, a.profile, b.profile).substitute(factor));
                let id = *known.entry(key).or_insert_with(weight);
                graph.matrices[view].push(id);
            }
        }
        let cells = self.cells.into_iter().enumerate();
        graph.cells = cells.map(|(profile, cell)| Cell { profile, residuals: Vec::new(), ..cell }).collect();
        Ok(graph)
    }

    pub fn all_weights(&self) -> impl Iterator<Item = &Weight> {
        self.weights.iter().chain(self.cells.iter().map(|cell| &cell.w))
    }
}
