//! The counter recursion: take out one element, settle its pairs with all the others, and go on with
//! the histogram that is left.
//!
//! The element with the least left to do goes first. Half-finished elements are then used up as fast
//! as they are made, so 3-regular graphs have O(n²) states and derangements O(n).

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::histogram::{Histogram, KindId, each_composition};
use super::kinds::{Kind, Kinds};
use super::machine::Machine;
use super::trellis::{self, Direction, Exchange, Expansion, Moves, ONE, Packing, Party, Plan, Trellis};
use crate::error::Result;
use crate::lifted::cells::Graph;
use crate::lifted::need::Need;
use crate::lifted::sums;
use crate::lifted::weight::{Side, Variable};
use crate::number::{Circuit, Node};

/// The weight of all ways to put so many elements into each list of cells, over the factorials of
/// those numbers.
pub fn weigh(machine: &mut Machine, lists: &[(&[usize], u32)]) -> Result<Node> {
    let mut starts =
        IndexMap::<Histogram, Node, FxBuildHasher>::from_iter([(Histogram::default(), Circuit::ONE)]);
    for &(cells, count) in lists {
        let kinds: Vec<_> = cells.iter().map(|&cell| machine.kind_of_cell(cell)).collect::<Result<_>>()?;
        let weights: Vec<_> =
            cells.iter().map(|&cell| machine.input(machine.graph.cells[cell].w.clone())).collect();
        let mut terms = IndexMap::<Histogram, SmallVec<[[Node; 2]; 2]>, FxBuildHasher>::default();
        each_composition(count, cells.len(), |shares| {
            let factor = machine.tables.circuit.exponential_term(&weights, shares);
            starts.iter().try_for_each(|(start, &weight)| {
                let mut state = start.clone();
                kinds.iter().zip(shares).for_each(|(&kind, &share)| state.add(kind, share));
                terms.entry(state).or_default().push([weight, factor]);
                machine.tables.bytes += 32;
                machine.tick()
            })
        })?;
        starts =
            terms.into_iter().map(|(state, terms)| (state, machine.tables.circuit.sum(&terms))).collect();
    }
    let mut terms = Vec::new();
    for (state, weight) in starts {
        terms.push([weight, pairs(machine, state)?]);
    }
    Ok(machine.tables.circuit.sum(&terms))
}

/// The weight of all ways to settle the pairs among these elements so that their needs are met.
pub fn pairs(machine: &mut Machine, state: Histogram) -> Result<Node> {
    if !machine.graph.has_counters() {
        return closed_form(machine, &state);
    }
    let (index, is_new) = machine.tables.starts.insert_full(state);
    machine.tables.bytes += if is_new { 128 } else { 0 };
    Ok(machine.watched(index))
}

/// Where no kind ever changes, each pair has one weight.
fn closed_form(machine: &mut Machine, state: &Histogram) -> Result<Node> {
    let mut product = Circuit::ONE;
    for (index, (first, k)) in state.iter().enumerate() {
        for (second, m) in state.iter().take(index + 1) {
            let r = machine.fixed_weight([first, second])?;
            let power = machine.tables.circuit.power(
                r,
                if first == second { sums::pairs(k as usize) } else { u64::from(k) * u64::from(m) },
            );
            product = machine.tables.circuit.sum(&[[product, power]]);
            machine.tick()?;
        }
    }
    Ok(product)
}

/// The reachable kinds, with the least left to do first, and the number that are not spent.
pub fn kinds(graph: &Graph) -> Result<(Kinds, usize)> {
    let found = Kinds::reachable(graph.cells.iter().map(Kind::of))?;
    let bound =
        |need: &Need| if let Need::Exactly(left) | Need::AtMost(left) = *need { Some(left) } else { None };
    let closed = |variable| matches!(variable, Variable::Witness(_, Side::First)).then_some(0);
    let rank = |kind: &Kind| {
        let open = kind.needs.iter().filter(|need| bound(need).is_none()).count();
        let left: u64 = kind.needs.iter().filter_map(bound).sum();
        let is_neutral = |other| graph.r(0, kind.profile, other).substitute(closed).is_one();
        ((open, left) == (0, 0) && (0..graph.profiles).all(is_neutral), open, left)
    };
    let (mut kinds, mut live) = (Kinds::default(), 0);
    for ((is_spent, ..), id) in found.ids().map(|id| (rank(found.get(id)), id)).sorted_unstable() {
        kinds.intern(found.get(id).clone())?;
        live += usize::from(!is_spent);
    }
    Ok((kinds, live))
}

/// It watches the machine's starts. A state's layer is its number of elements, and its key their histogram.
pub fn trellis(machine: &mut Machine, moves: &Moves, direction: Direction) -> Result<Trellis> {
    let size = |start: &Histogram| start.iter().map(|(_, count)| count as usize).sum::<usize>();
    let packing = &Packing::new(moves.live, machine.tables.starts.iter().map(size).max().unwrap_or(0));
    let kinds = &machine.tables.kinds;
    let fields = kinds.ids().map(|id| moves.kinds.find(kinds.get(id)).expect("it is a cell's") as usize);
    let fields = fields.collect_vec();
    let watch = |start: &Histogram| {
        let (mut size, mut key) = (0, vec![0; packing.width]);
        for (kind, count) in start.iter() {
            let Some(unit) = packing.units.get(fields[kind as usize]) else { continue };
            unit.add(&mut key, count.into());
            size += count as usize;
        }
        (size, key)
    };
    let watched = machine.tables.starts.iter().map(watch).collect();
    let home = moves.kinds.ids().map(|id| packing.units.get(id as usize).copied().unwrap_or_default());
    // A walk must know which elements are in which kind.
    let symmetries =
        if direction == Direction::Walked { &[] } else { moves.symmetries(machine.graph, direction) };
    let exchanges = symmetries.iter().filter_map(|images| {
        Exchange::of_counts(0, &images[..moves.live].iter().map(|&image| image as usize).collect_vec())
    });
    let exchanges = exchanges.collect();
    let plan = Plan { moves, packing, homes: vec![home.collect()], watched, direction, exchanges };
    trellis::search(machine, plan, &|expansion, key, size| take_one_out(expansion, packing, key, size))
}

#[cfg_attr(for_size, optimize(speed))]
fn take_one_out(expansion: &mut Expansion, packing: &Packing, key: &[u64], size: usize) -> Result<()> {
    let mut own = None;
    expansion.begin();
    packing.each(key, |field, count| {
        let kind = field as KindId;
        let count = count - u32::from(*own.get_or_insert(kind) == kind);
        expansion.include(Party { kind, count, view: 0, home: 0 });
    });
    match own {
        Some(own) if expansion.partners() < size as u64 => expansion.meet(own, ONE, None),
        _ => Ok(()),
    }
}
