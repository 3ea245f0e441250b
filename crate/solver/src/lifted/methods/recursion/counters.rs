//! The counter recursion: domain recursion for counting quantifiers. Its states are the histograms of Wang, Pu,
//! Wang and Kuželka, "On Exact Sampling in the Two-Variable Fragment of First-Order Logic".
//!
//! Let F(h) be the weight of all pairs among some elements, of which hᵢ are of kind i, such that every residual
//! constraint is met. Take out one element, of kind i, and sum over its 2-tables with all the others:
//!
//! ```text
//! F(h + eᵢ) = Σ[h′] W(i, h → h′) · F(h′),      count = Σ[h] multinomial(n; h) · w^h · F(h)
//! ```
//!
//! W is the weight of those that meet its own constraints and turn the histogram h into h′. The element with the
//! fewest witnesses still to find is taken first, so that few are ever part of the way there: 3-regular graphs
//! have O(n²) states, and derangements O(n).

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::builder::Builder;
use super::histogram::{Histogram, KindId};
use super::kinds::{Kind, Kinds};
use super::trellis::{self, Direction, Expansion, Layout, ONE, Packing, PairTable, Swap, Symmetry, Trellis};
use crate::candidate::Attempt;
use crate::lifted::cells::Graph;
use crate::lifted::combinatorics::{each_composition, pairs_between};
use crate::lifted::weight::{Side, Variable};
use crate::number::{Circuit, Node};

/// The weight of all ways to put so many elements into each list of cells, over the factorials of
/// those numbers.
pub fn weigh(builder: &mut Builder, lists: &[(&[usize], u32)]) -> Attempt<Node> {
    let mut starts = IndexMap::<_, _, FxBuildHasher>::from_iter([(Histogram::default(), Circuit::ONE)]);
    for &(cells, count) in lists {
        let kinds: Vec<_> = cells.iter().map(|&cell| builder.kind_of_cell(cell)).try_collect()?;
        let weights = cells.iter().map(|&cell| builder.w(cell)).collect_vec();
        let mut terms = IndexMap::<Histogram, SmallVec<[[Node; 2]; 2]>, FxBuildHasher>::default();
        each_composition(count, cells.len(), |shares| {
            let factor = builder.tables.circuit.exponential_term(&weights, shares);
            starts.iter().try_for_each(|(start, &weight)| {
                let mut state = start.clone();
                kinds.iter().zip(shares).for_each(|(&kind, &share)| state.add(kind, share));
                terms.entry(state).or_default().push([weight, factor]);
                builder.tables.other_bytes += 32;
                builder.advance(1)
            })
        })?;
        let circuit = &mut builder.tables.circuit;
        starts = terms.into_iter().map(|(state, terms)| (state, circuit.sum(&terms))).collect();
    }
    let mut terms = Vec::new();
    for (state, weight) in starts {
        terms.push([weight, pairs(builder, state)?]);
    }
    Ok(builder.tables.circuit.sum(&terms))
}

/// F of a histogram.
pub fn pairs(builder: &mut Builder, state: Histogram) -> Attempt<Node> {
    if !builder.graph.has_counters() {
        return closed_form(builder, &state);
    }
    let (index, is_new) = builder.tables.starts.insert_full(state);
    builder.tables.other_bytes += if is_new { 128 } else { 0 };
    Ok(builder.output(index))
}

/// Where no kind ever changes, each pair has one weight.
fn closed_form(builder: &mut Builder, state: &Histogram) -> Attempt<Node> {
    let mut product = Circuit::ONE;
    for (index, (first, k)) in state.iter().enumerate() {
        for (second, m) in state.iter().take(index + 1) {
            let r = builder.fixed_weight([first, second])?;
            let pairs = pairs_between(k, m, first == second);
            let power = builder.tables.circuit.power(r, pairs);
            product = builder.tables.circuit.sum(&[[product, power]]);
            builder.advance(1)?;
        }
    }
    Ok(product)
}

/// The reachable kinds, in the order in which their elements are taken out.
pub fn kinds(graph: &Graph) -> Attempt<Kinds> {
    let found = Kinds::reachable(graph.cells.iter().map(Kind::of))?;

    let closed = |variable| matches!(variable, Variable::Witness(_, Side::First)).then_some(0);
    let rank = |kind: &Kind| {
        let open = kind.residuals.iter().filter(|residual| residual.upper_bound().is_none()).count();
        let left: u64 = kind.residuals.iter().filter_map(|residual| residual.upper_bound()).sum();
        let is_neutral = |other| graph.r(0, kind.profile, other).substitute(closed).is_one();
        ((open, left) == (0, 0) && (0..graph.profiles).all(is_neutral), open, left)
    };
    let mut kinds = Kinds::default();
    for ((is_inert, ..), id) in found.ids().map(|id| (rank(found.get(id)), id)).sorted_unstable() {
        kinds.intern(found.get(id).clone())?;
        kinds.inert += usize::from(is_inert);
    }
    Ok(kinds)
}

/// Its outputs are F of the builder's starts. A state's layer is its number of elements, and its key their histogram.
pub fn trellis(builder: &mut Builder, table: &PairTable, direction: Direction) -> Attempt<Trellis> {
    let size = |start: &Histogram| start.iter().map(|(_, count)| count as usize).sum::<usize>();
    let packing = &Packing::new(table.active, builder.tables.starts.iter().map(size).max().unwrap_or(0));
    let kinds = &builder.tables.kinds;
    let fields = kinds.ids().map(|id| table.kinds.find(kinds.get(id)).expect("it is a cell's") as usize);
    let fields = fields.collect_vec();
    let key = |start: &Histogram| {
        let (mut size, mut key) = (0, vec![0; packing.width]);
        for (kind, count) in start.iter() {
            let Some(unit) = packing.units.get(fields[kind as usize]) else { continue };
            unit.add(&mut key, count.into());
            size += count as usize;
        }
        (size, key)
    };
    let outputs = builder.tables.starts.iter().map(key).collect();
    let region = table.kinds.ids().map(|id| packing.units.get(id as usize).copied().unwrap_or_default());
    let active = |images: &Symmetry| images[..table.active].iter().map(|&image| image as usize).collect_vec();
    let swaps = table.symmetries.iter().filter_map(|images| Swap::of_counts(0, &active(images))).collect();
    let layout = Layout {
        table,
        packing,
        regions: vec![region.collect()],
        outputs,
        direction,
        swaps,
        is_viable: None,
    };
    trellis::search(builder, layout, &|expansion, key, size| take_one_out(expansion, packing, key, size))
}

#[cfg_attr(for_size, optimize(speed))]
fn take_one_out(expansion: &mut Expansion, packing: &Packing, key: &[u64], size: usize) -> Attempt<()> {
    let mut own = None;
    expansion.begin();
    packing.each(key, |field, count| {
        let kind = field as KindId;
        let count = count - u32::from(*own.get_or_insert(kind) == kind);
        expansion.include(trellis::Group { kind, count, view: 0, region: 0 });
    });
    match own {
        Some(own) if expansion.partners() < size as u64 => expansion.pair_with(own, ONE, None),
        _ => Ok(()),
    }
}
