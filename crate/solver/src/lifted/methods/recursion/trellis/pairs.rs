//! The 2-tables of every two kinds, summed by their effect on the two elements. All threads read this table.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::candidate::Attempt;
use crate::lifted::cells::Cell;
use crate::lifted::methods::recursion::builder::{Builder, check_budgets};
use crate::lifted::methods::recursion::histogram::KindId;
use crate::lifted::methods::recursion::kinds::{Gains, Kind, Kinds, unmarked};

use crate::lifted::weight::Weight;
use crate::tuning::PAIR_STEPS;

/// The index of the weight 1.
pub const ONE: u32 = 0;

/// The 2-tables with one effect on a pair: an element that is being paired with all, and one other.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The first one's new witnesses, as an index into [`PairTable::gains`].
    pub gains: u32,
    /// What the other becomes.
    pub next: KindId,
    /// Indices into [`PairTable::weights`] and [`PairTable::marked`].
    pub weight: u32,
    pub marked: u32,
}

#[derive(Default)]
pub struct Outcomes {
    /// The one in which neither element changes.
    pub unchanged: Option<Outcome>,
    pub changes: Vec<Outcome>,
}

impl Outcomes {
    pub fn all(&self) -> impl Iterator<Item = &Outcome> {
        self.unchanged.iter().chain(&self.changes)
    }
}

/// What the search looks up about a kind.
pub struct KindInfo {
    pub is_met: bool,
    /// Whether one more witness of any counter is too many.
    pub is_full: bool,
    /// The fewest other elements that can meet its residuals.
    pub partners: u64,
    /// What it becomes with each of [`PairTable::gains`].
    pub steps: Vec<Option<KindId>>,
    /// Its row of [`PairTable::pairs`], for when it is the one that is being paired.
    pub row: usize,
}

/// The kind that each changes places with.
pub type Symmetry = Vec<KindId>;

pub struct PairTable {
    pub kinds: Kinds,
    /// The kinds from this one on are [inert](Kinds::inert).
    pub active: usize,
    pub info: Vec<KindInfo>,
    /// The kind of each cell, and the index of its w.
    pub cells: Vec<(KindId, u32)>,
    /// For each row and view, the outcomes with each active kind.
    pairs: Vec<Vec<Outcomes>>,
    pub views: usize,
    /// The first is none.
    pub gains: IndexSet<Gains, FxBuildHasher>,
    pub weights: IndexSet<Weight, FxBuildHasher>,
    /// The same with their witnesses left in.
    pub marked: IndexSet<Weight, FxBuildHasher>,
    /// Those that the search may use; none at first.
    pub symmetries: Vec<Symmetry>,
}

impl PairTable {
    pub fn new(builder: &Builder, mut kinds: Kinds) -> Attempt<Self> {
        let Builder { graph, edge, control, .. } = *builder;
        let (views, active) = (graph.matrices.len(), kinds.ids().len() - kinds.inert);
        // Outcomes depend only on the profile, and the residuals that never change, of the one being paired.
        let mut rows = IndexMap::<_, KindId, FxBuildHasher>::default();
        let mut row = |id: KindId| {
            let Kind { profile, residuals } = kinds.get(id);
            let factors = residuals.iter().map(|residual| residual.factor()).collect_vec();
            let entry = rows.entry((*profile, factors));
            (entry.index(), entry.or_insert(id)).0
        };
        let row_of = (0..active as KindId).map(&mut row).collect_vec();
        let entries = rows.len() as u64 * views as u64 * active as u64;
        check_budgets(control, entries * PAIR_STEPS, 100.0 * entries as f64)?;

        let (mut gains, mut weights) = (IndexSet::from_iter([0]), IndexSet::from_iter([Weight::one()]));
        let (mut marked, mut pairs) = (IndexSet::default(), Vec::new());
        for (&own, view) in rows.values().cartesian_product(0..views) {
            let outcomes = |other: KindId| {
                let mut outcomes = Outcomes::default();
                for ((gained, next), whole) in kinds.outcomes(graph, view, edge, [other, own])? {
                    let weight = unmarked(&whole);
                    if weight.is_zero() {
                        continue;
                    }
                    let found = Outcome {
                        gains: gains.insert_full(gained).0 as u32,
                        next,
                        weight: weights.insert_full(weight).0 as u32,
                        marked: marked.insert_full(whole).0 as u32,
                    };
                    match (gained, next) == (0, other) {
                        true => outcomes.unchanged = Some(found),
                        false => outcomes.changes.push(found),
                    }
                }
                control.check()?;
                Ok(outcomes)
            };
            pairs.push((0..active as KindId).map(outcomes).collect::<Attempt<_>>()?);
        }

        let cell = |cell: &Cell| {
            let kind = kinds.find(&Kind::of(cell)).expect("each cell has a kind");
            (kind, weights.insert_full(cell.w.clone()).0 as u32)
        };
        let (cells, mut info) = (graph.cells.iter().map(cell).collect(), Vec::new());
        for id in kinds.ids() {
            let steps: Vec<_> = gains.iter().map(|&gained| kinds.step(id, gained)).try_collect()?;

            info.push(KindInfo {
                is_met: kinds.get(id).is_met(),
                is_full: steps[1..].iter().all(Option::is_none),
                partners: kinds
                    .get(id)
                    .residuals
                    .iter()
                    .map(|residual| residual.lower_bound())
                    .max()
                    .unwrap_or(0),
                steps,
                row: row_of.get(id as usize).copied().unwrap_or(0),
            });
        }
        Ok(Self { kinds, active, info, cells, pairs, views, gains, weights, marked, symmetries: Vec::new() })
    }

    /// One active kind for each row.
    pub fn distinct_rows(&self) -> Vec<KindId> {
        (0..self.active as KindId).unique_by(|&own| self.info[own as usize].row).collect()
    }

    #[inline(always)]
    pub fn outcomes(&self, own: KindId, view: usize, other: KindId) -> &Outcomes {
        &self.pairs[self.info[own as usize].row * self.views + view][other as usize]
    }
}
