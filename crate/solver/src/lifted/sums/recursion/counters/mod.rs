//! The counter recursion: take out one element, settle its pairs with all the others, and go on with
//! the histogram that is left.
//!
//! The element with the least left to do goes first. Half-finished elements are then used up as fast
//! as they are made, so 3-regular graphs have O(n²) states and derangements O(n).
//!
//! ```text
//! moves ──► removal ──────► search ─────► trellis
//! of a      of one element  all states,   their values,
//! pair      from a state    by size       in any arithmetic
//! ```

mod expansion;
mod moves;
mod packing;
mod removal;
mod search;
mod symmetry;
mod trellis;

use indexmap::IndexMap;
pub use moves::Moves;
pub use removal::picks;
use rustc_hash::FxBuildHasher;
pub use search::{Use, search};
use smallvec::SmallVec;
pub use trellis::{Evaluation, Trellis};

use super::histogram::{Histogram, each_composition};
use super::machine::Machine;
use crate::error::Result;
use crate::lifted::sums;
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
    if machine.graph.has_counters() { Ok(machine.start(state)) } else { closed_form(machine, &state) }
}

/// Where no kind ever changes, each pair has one weight.
fn closed_form(machine: &mut Machine, state: &Histogram) -> Result<Node> {
    let mut product = Circuit::ONE;
    for (index, (first, k)) in state.iter().enumerate() {
        for (second, m) in state.iter().take(index + 1) {
            let r = machine.fixed_weight(first, second)?;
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
