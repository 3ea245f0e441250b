//! All that can happen when two elements meet, worked out beforehand, so that threads can share it.

use std::sync::OnceLock;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Direction;
use super::symmetry::{self, Symmetry};
use crate::error::Result;
use crate::lifted::cells::{Cell, Graph};
use crate::lifted::need::Need;
use crate::lifted::sums::recursion::histogram::KindId;
use crate::lifted::sums::recursion::kinds::{Gains, Kind, Kinds, unmarked};
use crate::lifted::sums::recursion::machine::{Machine, too_many_states};
use crate::lifted::weight::Weight;

/// The number of the weight 1.
pub const ONE: u32 = 0;

/// One way for a meeting to go.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// For the element in hand, as an index into [`Moves::gains`].
    pub gains: u32,
    /// What the other becomes.
    pub next: KindId,
    /// Indices into [`Moves::weights`] and [`Moves::marked`].
    pub weight: u32,
    pub marked: u32,
}

#[derive(Default)]
pub struct Meeting {
    /// The move in which neither element changes.
    pub idle: Option<Move>,
    pub changes: Vec<Move>,
}

/// What is asked about a kind again and again.
pub struct Traits {
    pub is_met: bool,
    /// Whether one more witness of any counter is too many.
    pub is_full: bool,
    /// The fewest other elements that can meet its needs.
    pub partners: u64,
    /// What it becomes with each of [`Moves::gains`].
    pub steps: Vec<Option<KindId>>,
    /// Its row of [`Moves::meetings`], for when it is the element in hand.
    pub row: usize,
}

pub struct Moves {
    pub kinds: Kinds,
    /// The kinds from this one on are *spent*: they need nothing, can take nothing, and weigh 1 with
    /// everything, so they may be forgotten.
    pub live: usize,
    pub traits: Vec<Traits>,
    /// The kind of each cell, and the number of its w.
    pub cells: Vec<(KindId, u32)>,
    /// For each row and view, the meeting with each live kind.
    meetings: Vec<Vec<Meeting>>,
    pub views: usize,
    /// The first is none.
    pub gains: IndexSet<Gains, FxBuildHasher>,
    pub weights: IndexSet<Weight, FxBuildHasher>,
    /// The same with their witnesses left in.
    pub marked: IndexSet<Weight, FxBuildHasher>,
    symmetries: OnceLock<Vec<Symmetry>>,
}

impl Moves {
    pub fn new(machine: &Machine, (mut kinds, live): (Kinds, usize)) -> Result<Self> {
        let Machine { graph, edge, control, budget, .. } = *machine;
        let views = graph.matrices.len();
        // Of the element in hand, a meeting sees only the profile and the needs that take no state.
        let mut rows = IndexMap::<_, KindId, FxBuildHasher>::default();
        let mut row = |id: KindId| {
            let Kind { profile, needs } = kinds.get(id);
            let entry = rows.entry((*profile, needs.iter().map(|need| need.factor()).collect_vec()));
            (entry.index(), entry.or_insert(id)).0
        };
        let row_of = (0..live as KindId).map(&mut row).collect_vec();
        if (rows.len() * views * live) as u64 > budget {
            return Err(too_many_states());
        }
        control.afford(100.0 * (rows.len() * views * live) as f64, "the states of the recursion")?;

        let (mut gains, mut weights) = (IndexSet::from_iter([0]), IndexSet::from_iter([Weight::one()]));
        let (mut marked, mut meetings) = (IndexSet::default(), Vec::new());
        for (&own, view) in rows.values().cartesian_product(0..views) {
            let meeting = |other: KindId| {
                let mut meeting = Meeting::default();
                for ((gained, next), whole) in kinds.ways(graph, view, edge, [other, own])? {
                    let Some(weight) = Some(unmarked(&whole)).filter(|weight| !weight.is_zero()) else {
                        continue;
                    };
                    let found = Move {
                        gains: gains.insert_full(gained).0 as u32,
                        next,
                        weight: weights.insert_full(weight).0 as u32,
                        marked: marked.insert_full(whole).0 as u32,
                    };
                    match (gained, next) == (0, other) {
                        true => meeting.idle = Some(found),
                        false => meeting.changes.push(found),
                    }
                }
                control.check().map(|()| meeting)
            };
            meetings.push((0..live as KindId).map(meeting).try_collect()?);
        }

        let cell = |cell: &Cell| {
            let kind = kinds.find(&Kind::of(cell)).expect("each cell has a kind");
            (kind, weights.insert_full(cell.w.clone()).0 as u32)
        };
        let (cells, mut traits) = (graph.cells.iter().map(cell).collect(), Vec::new());
        for id in kinds.ids() {
            let steps: Vec<_> = gains.iter().map(|&gained| kinds.step(id, gained)).try_collect()?;
            let least =
                |need: &Need| if let Need::Exactly(left) | Need::AtLeast(left) = *need { left } else { 0 };
            traits.push(Traits {
                is_met: kinds.get(id).is_met(),
                is_full: steps[1..].iter().all(Option::is_none),
                partners: kinds.get(id).needs.iter().map(least).max().unwrap_or(0),
                steps,
                row: row_of.get(id as usize).copied().unwrap_or(0),
            });
        }
        Ok(Self {
            kinds,
            live,
            traits,
            cells,
            meetings,
            views,
            gains,
            weights,
            marked,
            symmetries: OnceLock::new(),
        })
    }

    /// They are found once, as the moves belong to one graph and one recursion.
    pub fn symmetries(&self, graph: &Graph, direction: Direction) -> &[Symmetry] {
        self.symmetries.get_or_init(|| symmetry::find(self, graph, direction))
    }

    #[inline(always)]
    pub fn meeting(&self, own: KindId, view: usize, other: KindId) -> &Meeting {
        &self.meetings[self.traits[own as usize].row * self.views + view][other as usize]
    }
}
