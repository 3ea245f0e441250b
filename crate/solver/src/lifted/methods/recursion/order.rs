//! The order recursion: IncrementalWFOMC of Tóth and Kuželka, "Lifted Inference with Linear Order Axiom", with
//! predecessor relations, evidence and counting quantifiers.
//!
//! The elements are added in order. With W as in the counter recursion, the weight of those so far is
//!
//! ```text
//! T(h′ + eⱼ) = Σ[h] T(h) · wⱼ · W(j, h → h′)
//! ```
//!
//! For `PREDk` the kinds of the last k elements are kept beside the histogram h, and for `CIRCULAR_PRED` that of
//! the first. A placed element only gains pairs with later ones, so kinds that those cannot tell apart are merged.

use itertools::Itertools;

use super::builder::Builder;
use super::histogram::KindId;
use super::kinds::{Kind, Kinds};
use super::merging;
use super::pruning::Pruning;
use super::schedule::Schedule;
use super::trellis::{self, Direction, Expansion, Layout, Packing, PairTable, Swap, Trellis, Unit};
use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Graph, Separation};
use crate::lifted::normal::Part;

pub struct Order {
    /// One for each of the graph's matrices.
    separations: Vec<Separation>,
    /// The largest k of a `PREDk`.
    window: usize,
    is_circular: bool,
    /// For each profile, the first with the same r to all later elements.
    placed: Vec<usize>,
    /// For each kind, the one that stands for it in an element that is older than the window.
    aged: Vec<KindId>,
    pruning: Pruning,
    schedule: Schedule,
}

/// The [regions](Layout::regions) of a key. The latest element is in [`RECENT`], and those before it in the next.
const OLDER: usize = 0;
const FIRST: usize = 1;
/// When the order is complete, all that matters of an element is whether its residuals are met.
const DONE: usize = 2;
const RECENT: usize = 3;

/// The fields of a key. The first is 1 in a complete order, and more if a residual is not met. The next have
/// 1 + the kind of the first element, and of each recent one.
const COMPLETE: usize = 0;
const APART: usize = 1;

/// How the states of an order at some sizes are written as keys.
struct Keys<'a> {
    order: &'a Order,
    graph: &'a Graph,
    table: &'a PairTable,
    packing: &'a Packing,
    /// The sizes of the longest run, and the elements in each run.
    sizes: &'a [usize],
    lengths: Vec<usize>,
    /// The class of each of the first elements.
    places: Vec<usize>,
    /// The first of the fields with the elements that have come from each [class without a place](Schedule::unplaced).
    used: usize,
    /// The kinds that are counted in the last fields.
    older: &'a [KindId],
}

impl Order {
    pub fn new(graph: &Graph, separations: &[Separation], part: &Part) -> Self {
        let unwrapped = || separations.iter().positions(|separation| !separation.wraps);
        Self {
            separations: separations.to_vec(),
            window: separations.iter().filter_map(|separation| separation.distance).max().unwrap_or(0),
            is_circular: separations.iter().any(|separation| separation.wraps),
            placed: graph.representatives(|p| unwrapped().map(|view| graph.row(view, p)).collect_vec()),
            aged: Vec::new(),
            pruning: Pruning::default(),
            schedule: Schedule::new(part),
        }
    }

    /// Finds the kinds that can be merged and those that are lost, before there can be a trellis.
    pub fn study(&mut self, table: &PairTable, control: &Control) -> Result<()> {
        self.pruning = Pruning::new(table, control)?;
        self.aged = merging::representatives(table, &self.pruning, control)?;
        Ok(())
    }

    /// Every kind that an element can have.
    pub fn kinds(&self, graph: &Graph) -> Attempt<Kinds> {
        Kinds::reachable(graph.cells.iter().flat_map(|cell| {
            let profiles = [cell.profile, self.placed[cell.profile]];
            profiles.map(|profile| Kind { profile, residuals: cell.residuals.clone() })
        }))
    }

    /// Its outputs are T of the empty order, and then of the complete one of each run that has elements.
    /// Only the last class may differ between the runs, which ascend.
    pub fn trellis(&self, builder: &mut Builder, table: &PairTable, runs: &[Vec<usize>]) -> Attempt<Trellis> {
        let placed = |id: KindId| {
            let Kind { profile, residuals } = table.kinds.get(id).clone();
            table.kinds.find(&Kind { profile: self.placed[profile], residuals }).expect("it is reachable")
        };
        let (aged, sizes) = (&self.aged, &runs[runs.len() - 1]);
        let lengths = runs.iter().map(|sizes| sizes.iter().sum()).collect_vec();
        let (n, older) = (lengths[lengths.len() - 1], aged.iter().copied().sorted().dedup().collect_vec());
        let window = self.window.min(n);
        let used = APART + 1 + window;
        let (first_older, places) = (used + self.schedule.unplaced.len(), self.schedule.places(sizes));
        let packing = &Packing::new(first_older + older.len(), aged.len().max(n + 1));

        let place = |id: KindId| older.partition_point(|&kind| kind < aged[id as usize]);
        let region = |region: usize, id: KindId| match region {
            OLDER => packing.units[first_older + place(id)],
            FIRST => packing.units[APART].times(1 + id),
            DONE if table.info[id as usize].is_met => Unit::default(),
            DONE => packing.units[COMPLETE],
            _ => packing.units[APART + 1 + region - RECENT].times(1 + placed(id)),
        };
        let regions = (0..RECENT + window).map(|i| table.kinds.ids().map(|id| region(i, id)).collect());
        let (empty, mut complete) = (vec![0; packing.width], vec![0; packing.width]);
        packing.units[COMPLETE].add(&mut complete, 1);
        let ends = lengths.iter().filter(|&&length| length > 0).map(|length| (n - length, complete.clone()));
        let outputs = [(n, empty)].into_iter().chain(ends).collect();
        let swap = |images: &Vec<KindId>| {
            let places = older.iter().map(|&kind| place(images[kind as usize])).collect_vec();
            let names = [0].into_iter().chain(images.iter().map(|image| 1 + image));
            Some(Swap::of_counts(first_older, &places)?.renaming(APART..used, names.collect()))
        };
        let (regions, swaps) = (regions.collect(), table.symmetries.iter().filter_map(swap).collect());
        let is_viable = |key: &[u64], left: usize| {
            let counts = (first_older..).map(|field| packing.get(key, field));
            self.pruning.allows(older.iter().copied().zip(counts), left)
        };
        let is_viable = self.pruning.can_prune().then_some(&is_viable as _);
        let layout =
            Layout { table, packing, regions, outputs, direction: Direction::Forward, swaps, is_viable };
        let keys = Keys {
            order: self,
            graph: builder.graph,
            table,
            packing,
            sizes,
            lengths,
            places,
            used,
            older: &older,
        };
        trellis::search(builder, layout, &|expansion, key, left| keys.expand(expansion, key, n - left))
    }

    fn view(&self, distance: usize, wraps: bool) -> usize {
        let find = |distance| self.separations.iter().position(|&s| s == Separation { distance, wraps });
        find(Some(distance)).or(find(None)).expect("far separations are listed")
    }
}

impl Keys<'_> {
    /// The transitions that add an element to so many that are `placed`.
    fn expand(&self, expansion: &mut Expansion, key: &[u64], placed: usize) -> Attempt<()> {
        if self.packing.get(key, COMPLETE) > 0 {
            return Ok(());
        }
        let n = self.lengths[self.lengths.len() - 1];
        if self.lengths.binary_search(&(placed + 1)).is_ok() {
            self.add(expansion, key, placed, true)?;
        }
        if placed + 1 < n { self.add(expansion, key, placed, false) } else { Ok(()) }
    }

    fn add(&self, expansion: &mut Expansion, key: &[u64], placed: usize, is_last: bool) -> Attempt<()> {
        let Self { order, packing, sizes, .. } = *self;
        let (free, window) = (&order.schedule.unplaced, self.used - APART - 1);
        let region = |region: usize| match region {
            _ if is_last => DONE,
            _ if region == RECENT + window => OLDER,
            _ => region,
        };
        let mut named = 0;
        expansion.begin();
        packing.each(key, |field, value| {
            let (kind, count, view, next) = match field {
                APART => (value - 1, 1, order.view(placed, is_last), FIRST),
                _ if field < self.used => {
                    let distance = field - APART;
                    (value - 1, 1, order.view(distance, false), RECENT + distance)
                }
                _ if field < self.used + free.len() => {
                    named += value as usize;
                    return expansion.mark(packing.units[field], if is_last { 0 } else { value.into() });
                }
                _ => (self.older[field - self.used - free.len()], value, 0, OLDER),
            };
            expansion.include(trellis::Group { kind, count, view, region: region(next) });
        });
        if expansion.partners() > (self.lengths[self.lengths.len() - 1] - placed) as u64 {
            return Ok(());
        }
        expansion.mark(packing.units[COMPLETE], is_last.into());
        let own = region(if order.is_circular && placed == 0 { FIRST } else { RECENT });
        let unplaced = free.iter().map(|&class| sizes[class]).sum::<usize>() - named;
        let rest = sizes.len() - 1;
        for (cell, &(kind, w)) in self.graph.cells.iter().zip(&self.table.cells) {
            let field = free.binary_search(&cell.class).ok().map(|index| self.used + index);
            let may_come = match (self.places.get(placed), field) {
                (Some(&class), _) => cell.class == class,
                (None, Some(field)) => (packing.get(key, field) as usize) < sizes[cell.class],
                (None, None) => cell.class == rest && placed - self.places.len() - named < sizes[rest],
            };
            if may_come && !(is_last && unplaced > usize::from(field.is_some())) {
                let used = field.filter(|_| !is_last).map_or(Unit::default(), |field| packing.units[field]);
                expansion.mark(used, 1);
                expansion.pair_with(kind, w, Some(own))?;
                expansion.mark(used, -1);
            }
        }
        Ok(())
    }
}
