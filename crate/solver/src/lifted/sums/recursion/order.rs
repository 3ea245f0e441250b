//! Linear orders: add the elements in order, keeping the histogram of those that are placed.
//! The last k, and for `CIRCULAR_PRED` the first, are kept apart from it.
//!
//! A placed element only ever meets later ones, so profiles with the same row of r become one.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::histogram::{Histogram, KindId};
use super::kinds::Kind;
use super::machine::{Group, Machine};
use crate::error::Result;
use crate::lifted::cells::{Graph, Placing};
use crate::number::{Circuit, Node};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    older: Histogram,
    /// The latest first.
    recent: SmallVec<[KindId; 4]>,
    first: Option<KindId>,
    /// The elements placed from each class but the last.
    used: Histogram,
}

type Level = IndexMap<State, Node, FxBuildHasher>;

pub struct Order {
    /// What each of the graph's views is of. The first is for elements that are far apart.
    placings: Vec<Placing>,
    window: usize,
    is_circular: bool,
    /// For each profile, one that does as well once it is placed, and once it is far behind.
    placed: Vec<usize>,
    aged: Vec<usize>,
    /// The most elements that the last class will have.
    most: usize,
    /// The states with `position` elements placed.
    level: Level,
    position: usize,
}

impl Order {
    pub fn new(graph: &Graph, placings: &[Placing], sizes: &[usize]) -> Self {
        let wraps = |view: &usize| placings[*view].wraps;
        Self {
            placings: placings.to_vec(),
            window: placings.iter().filter_map(|placing| placing.distance).max().unwrap_or(0),
            is_circular: (0..placings.len()).any(|view| wraps(&view)),
            placed: graph.representatives(|p| {
                (0..placings.len()).filter(|view| !wraps(view)).map(|view| graph.row(view, p)).collect_vec()
            }),
            aged: graph.representatives(|p| graph.row(0, p)),
            most: sizes[sizes.len() - 1],
            level: Level::from_iter([(State::default(), Circuit::ONE)]),
            position: 0,
        }
    }

    /// The weight of all sequences of cells with these sizes of the classes.
    /// From one call to the next, only the last class may change, and only by growing.
    pub fn weigh(&mut self, machine: &mut Machine, sizes: &[usize]) -> Result<Node> {
        let n: usize = sizes.iter().sum();
        let closes = self.is_circular && n > 0;
        while self.position + usize::from(closes) < n {
            self.level = self.place(machine, sizes, false)?;
            self.position += 1;
        }
        let closed = closes.then(|| self.place(machine, sizes, true)).transpose()?;
        let named = (n - sizes[sizes.len() - 1]) as u32;
        let is_final = |state: &State| {
            let mut kinds = state
                .older
                .iter()
                .map(|(kind, _)| kind)
                .chain(state.recent.iter().copied())
                .chain(state.first);
            state.used.iter().map(|(_, count)| count).sum::<u32>() == named
                && kinds.all(|kind| machine.tables.kinds.get(kind).is_met())
        };
        let finals = closed.as_ref().unwrap_or(&self.level).iter().filter(|(state, _)| is_final(state));
        let finals = finals.map(|(_, &weight)| [weight, Circuit::ONE]).collect_vec();
        Ok(machine.tables.circuit.sum(&finals))
    }

    fn view(&self, distance: usize, wraps: bool) -> usize {
        let find =
            |distance| self.placings.iter().position(|&placing| placing == Placing { distance, wraps });
        find(Some(distance)).or(find(None)).expect("far placings are listed")
    }

    /// The next level. The new element `is_last` if it is to close the circle.
    fn place(&self, machine: &mut Machine, sizes: &[usize], is_last: bool) -> Result<Level> {
        let mut entrants = Vec::new();
        for (index, cell) in machine.graph.cells.iter().enumerate() {
            entrants.push((cell.class, machine.kind_of_cell(index)?, machine.input(cell.w.clone())));
        }
        let (rest, views) = (
            sizes.len() - 1,
            (1..=self.window.min(self.position)).map(|distance| self.view(distance, false)).collect_vec(),
        );
        let mut recast = Recast { tables: [&self.placed, &self.aged], known: Vec::new() };
        let mut next = IndexMap::<State, SmallVec<[[Node; 2]; 4]>, FxBuildHasher>::default();
        for (state, &weight) in &self.level {
            let mut groups: SmallVec<[Group; 8]> = state
                .recent
                .iter()
                .zip(&views)
                .map(|(&kind, &view)| Group { kind, count: 1, view })
                .collect();
            groups.extend(state.first.map(|kind| Group {
                kind,
                count: 1,
                view: self.view(self.position, is_last),
            }));
            let apart = groups.len();
            groups.extend(state.older.iter().map(|(kind, count)| Group { kind, count, view: 0 }));

            for &(class, kind, w) in &entrants {
                let used = |class: Option<usize>| {
                    state
                        .used
                        .iter()
                        .filter(|&(c, _)| class.is_none_or(|class| c as usize == class))
                        .map(|(_, k)| k as usize)
                        .sum::<usize>()
                };
                if if class == rest {
                    self.position - used(None) >= self.most
                } else {
                    used(Some(class)) == sizes[class]
                } {
                    continue;
                }
                machine.meet(kind, &groups, &mut |machine, own, picks| {
                    let mut after = State { used: state.used.clone(), ..State::default() };
                    after.used.add(class as KindId, u32::from(class != rest));
                    match () {
                        _ if self.is_circular && self.position == 0 => after.first = Some(own),
                        _ if self.window > 0 => after.recent.push(recast.kind(machine, own, PLACED)?),
                        _ => after.older.add(recast.kind(machine, own, AGED)?, 1),
                    }
                    for pick in picks {
                        match pick.group {
                            group if group < state.recent.len() && group + 1 < self.window => {
                                after.recent.push(pick.outcome.next)
                            }
                            group if group == state.recent.len() && group < apart => {
                                after.first = Some(pick.outcome.next)
                            }
                            _ => after.older.add(recast.kind(machine, pick.outcome.next, AGED)?, pick.taken),
                        }
                    }
                    let factor = machine.factor(picks);
                    next.entry(after).or_default().push([machine.tables.circuit.product(factor, w), weight]);
                    machine.tick()
                })?;
            }
            machine.tables.bytes = 200 * next.len();
        }
        Ok(next.into_iter().map(|(state, terms)| (state, machine.tables.circuit.sum(&terms))).collect())
    }
}

const PLACED: usize = 0;
const AGED: usize = 1;

/// Gives a kind the profile that stands for its own.
struct Recast<'a> {
    tables: [&'a [usize]; 2],
    known: Vec<[Option<KindId>; 2]>,
}

impl Recast<'_> {
    fn kind(&mut self, machine: &mut Machine, kind: KindId, table: usize) -> Result<KindId> {
        self.known.resize(self.known.len().max(kind as usize + 1), [None; 2]);
        if let Some(known) = self.known[kind as usize][table] {
            return Ok(known);
        }
        let Kind { profile, needs } = machine.tables.kinds.get(kind).clone();
        Ok(*self.known[kind as usize][table]
            .insert(machine.tables.kinds.intern(Kind { profile: self.tables[table][profile], needs })?))
    }
}
