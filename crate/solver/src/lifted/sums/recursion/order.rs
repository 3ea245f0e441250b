//! Linear orders: add the elements in order, keeping the histogram of those that are placed.
//! The last k, and for `CIRCULAR_PRED` the first, are kept apart from it.
//!
//! A placed element only ever meets later ones, so profiles with the same row of r become one.

use itertools::Itertools;

use super::histogram::KindId;
use super::kinds::{Kind, Kinds};
use super::machine::Machine;
use super::trellis::{self, Direction, Exchange, Expansion, Moves, Packing, Party, Plan, Trellis, Unit};
use crate::error::Result;
use crate::lifted::cells::{Graph, Placing};

pub struct Order {
    /// What each of the graph's views is of. The first is for elements that are far apart.
    placings: Vec<Placing>,
    window: usize,
    is_circular: bool,
    /// For each profile, one that does as well once it is placed, and once it is far behind.
    placed: Vec<usize>,
    aged: Vec<usize>,
}

/// The homes of placed elements. The latest has [`RECENT`], and those before it the next ones.
const OLDER: usize = 0;
const FIRST: usize = 1;
/// When the order is complete, all that matters of an element is whether its needs are met.
const DONE: usize = 2;
const RECENT: usize = 3;

/// The fields of a key. The first is 1 in a complete order, and more if it has unmet needs. The next have
/// 1 + the kind of the first element, and of each recent one.
const COMPLETE: usize = 0;
const APART: usize = 1;

/// An order at some sizes.
struct Layout<'a> {
    order: &'a Order,
    graph: &'a Graph,
    moves: &'a Moves,
    packing: &'a Packing,
    /// The sizes of the longest run, and the elements in each run.
    sizes: &'a [usize],
    lengths: Vec<usize>,
    /// The field with the elements placed from each class but the last.
    used: usize,
    /// The kinds that are counted in the last fields.
    older: Vec<KindId>,
}

impl Order {
    pub fn new(graph: &Graph, placings: &[Placing]) -> Self {
        let wraps = |view: &usize| placings[*view].wraps;
        Self {
            placings: placings.to_vec(),
            window: placings.iter().filter_map(|placing| placing.distance).max().unwrap_or(0),
            is_circular: (0..placings.len()).any(|view| wraps(&view)),
            placed: graph.representatives(|p| {
                (0..placings.len()).filter(|view| !wraps(view)).map(|view| graph.row(view, p)).collect_vec()
            }),
            aged: graph.representatives(|p| graph.row(0, p)),
        }
    }

    /// Every kind that an element can have, and their number, as none is ever spent.
    pub fn kinds(&self, graph: &Graph) -> Result<(Kinds, usize)> {
        let kinds = Kinds::reachable(graph.cells.iter().flat_map(|cell| {
            let profiles = [cell.profile, self.placed[cell.profile], self.aged[cell.profile]];
            profiles.map(|profile| Kind { profile, needs: cell.needs.clone() })
        }))?;
        let live = kinds.ids().len();
        Ok((kinds, live))
    }

    /// It watches the empty order, and then the complete one of each run that has elements.
    /// Only the last class may differ between the runs, which ascend.
    pub fn trellis(&self, machine: &mut Machine, moves: &Moves, runs: &[Vec<usize>]) -> Result<Trellis> {
        let recast = |profiles: &[usize], id: KindId| {
            let Kind { profile, needs } = moves.kinds.get(id).clone();
            moves
                .kinds
                .find(&Kind { profile: profiles[profile], needs })
                .expect("it is one of the order's kinds")
        };
        let aged = moves.kinds.ids().map(|id| recast(&self.aged, id)).collect_vec();
        let (sizes, lengths) =
            (&runs[runs.len() - 1], runs.iter().map(|sizes| sizes.iter().sum()).collect_vec());
        let (n, older) = (lengths[lengths.len() - 1], aged.iter().copied().sorted().dedup().collect_vec());
        let window = self.window.min(n);
        let (used, first_older) = (APART + 1 + window, APART + window + sizes.len());
        let packing = &Packing::new(first_older + older.len(), aged.len().max(n + 1));

        let place = |id: KindId| older.partition_point(|&kind| kind < aged[id as usize]);
        let home = |home: usize, id: KindId| match home {
            OLDER => packing.units[first_older + place(id)],
            FIRST => packing.units[APART].times(1 + id),
            DONE if moves.traits[id as usize].is_met => Unit::default(),
            DONE => packing.units[COMPLETE],
            _ => packing.units[APART + 1 + home - RECENT].times(1 + recast(&self.placed, id)),
        };
        let homes = (0..RECENT + window).map(|index| moves.kinds.ids().map(|id| home(index, id)).collect());
        let (empty, mut complete) = (vec![0; packing.width], vec![0; packing.width]);
        packing.units[COMPLETE].add(&mut complete, 1);
        let ends = lengths.iter().filter(|&&length| length > 0).map(|length| (n - length, complete.clone()));
        let watched = [(n, empty)].into_iter().chain(ends).collect();
        let exchange = |images: &Vec<KindId>| {
            let places = older.iter().map(|&kind| place(images[kind as usize])).collect_vec();
            let names = [0].into_iter().chain(images.iter().map(|image| 1 + image));
            Some(Exchange::of_counts(first_older, &places)?.renaming(APART..used, names.collect()))
        };
        let symmetries = moves.symmetries(machine.graph, Direction::Forward).iter();
        let (homes, exchanges) = (homes.collect(), symmetries.filter_map(exchange).collect());
        let plan = Plan { moves, packing, homes, watched, direction: Direction::Forward, exchanges };
        let layout =
            Layout { order: self, graph: machine.graph, moves, packing, sizes, lengths, used, older };
        trellis::search(machine, plan, &|expansion, key, left| layout.expand(expansion, key, n - left))
    }

    fn view(&self, distance: usize, wraps: bool) -> usize {
        let find =
            |distance| self.placings.iter().position(|&placing| placing == Placing { distance, wraps });
        find(Some(distance)).or(find(None)).expect("far placings are listed")
    }
}

impl Layout<'_> {
    /// The ways to add an element to so many that are `placed`.
    fn expand(&self, expansion: &mut Expansion, key: &[u64], placed: usize) -> Result<()> {
        if self.packing.get(key, COMPLETE) > 0 {
            return Ok(());
        }
        let n = self.lengths[self.lengths.len() - 1];
        if self.lengths.binary_search(&(placed + 1)).is_ok() {
            self.add(expansion, key, placed, true)?;
        }
        if placed + 1 < n { self.add(expansion, key, placed, false) } else { Ok(()) }
    }

    fn add(&self, expansion: &mut Expansion, key: &[u64], placed: usize, is_last: bool) -> Result<()> {
        let Self { order, packing, sizes, .. } = *self;
        let (rest, window) = (sizes.len() - 1, self.used - APART - 1);
        let home = |home: usize| match home {
            _ if is_last => DONE,
            _ if home == RECENT + window => OLDER,
            _ => home,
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
                _ if field < self.used + rest => {
                    named += value as usize;
                    return expansion.mark(packing.units[field], if is_last { 0 } else { value.into() });
                }
                _ => (self.older[field - self.used - rest], value, 0, OLDER),
            };
            expansion.include(Party { kind, count, view, home: home(next) });
        });
        if expansion.partners() > (self.lengths[self.lengths.len() - 1] - placed) as u64 {
            return Ok(());
        }
        expansion.mark(packing.units[COMPLETE], is_last.into());
        let own = home(if order.is_circular && placed == 0 { FIRST } else { RECENT });
        let unplaced = sizes[..rest].iter().sum::<usize>() - named;
        for (cell, &(kind, w)) in self.graph.cells.iter().zip(&self.moves.cells) {
            let is_named = cell.class < rest;
            let taken =
                if is_named { packing.get(key, self.used + cell.class) as usize } else { placed - named };
            if taken < sizes[cell.class] && !(is_last && unplaced > usize::from(is_named)) {
                let tally = if is_named && !is_last {
                    packing.units[self.used + cell.class]
                } else {
                    Unit::default()
                };
                expansion.mark(tally, 1);
                expansion.meet(kind, w, Some(own))?;
                expansion.mark(tally, -1);
            }
        }
        Ok(())
    }
}
