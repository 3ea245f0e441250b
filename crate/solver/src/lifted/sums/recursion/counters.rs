//! The counter recursion: take out one element, settle its pairs with all the others, and go on with
//! the histogram that is left.
//!
//! The element with the least left to do goes first. Half-finished elements are then used up as fast
//! as they are made, so 3-regular graphs have O(n²) states and derangements O(n).

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::histogram::{Histogram, KindId, each_composition};
use super::machine::{Group, Machine, Pick};
use crate::error::Result;
use crate::lifted::sums::pairs;
use crate::number::{Circuit, Node};

#[derive(Default)]
pub struct Counters {
    known: FxHashMap<Histogram, Node>,
}

/// A state whose successors are being found.
struct Frame {
    state: Histogram,
    /// Where its terms start, and the first that is still unknown.
    start: usize,
    next: usize,
}

impl Counters {
    /// The weight of all ways to put so many elements into each list of cells, over the factorials of
    /// those numbers.
    pub fn weigh(&mut self, machine: &mut Machine, lists: &[(&[usize], u32)]) -> Result<Node> {
        let mut starts =
            IndexMap::<Histogram, Node, FxBuildHasher>::from_iter([(Histogram::default(), Circuit::ONE)]);
        for &(cells, count) in lists {
            let kinds: Vec<_> =
                cells.iter().map(|&cell| machine.kind_of_cell(cell)).collect::<Result<_>>()?;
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
            terms.push([weight, self.pairs(machine, state)?]);
        }
        Ok(machine.tables.circuit.sum(&terms))
    }

    /// The weight of all ways to settle the pairs among these elements so that their needs are met.
    pub fn pairs(&mut self, machine: &mut Machine, state: Histogram) -> Result<Node> {
        if !machine.graph.has_counters() {
            return closed_form(machine, &state);
        }
        self.known.entry(Histogram::default()).or_insert(Circuit::ONE);
        let (mut frames, mut terms, mut successors) =
            (Vec::<Frame>::new(), Vec::<[Node; 2]>::new(), Vec::new());
        let mut wanted = state;
        loop {
            match (self.known.get(&wanted), frames.last_mut()) {
                (Some(&value), None) => return Ok(value),
                (Some(&value), Some(frame)) => {
                    terms[frame.next][1] = value;
                    frame.next += 1;
                }
                (None, _) => {
                    let start = terms.len();
                    remove_one(machine, &wanted, &mut |machine, picks, next| {
                        terms.push([machine.factor(picks), Circuit::ZERO]);
                        successors.push(next);
                    })?;
                    frames.push(Frame { state: wanted, start, next: start });
                }
            }
            wanted = match frames.pop_if(|frame| frame.next == terms.len()) {
                Some(Frame { state, start, .. }) => {
                    self.known.insert(state.clone(), machine.tables.circuit.sum(&terms[start..]));
                    machine.tables.bytes += 64;
                    terms.truncate(start);
                    successors.truncate(start);
                    state
                }
                None => std::mem::take(&mut successors[frames[frames.len() - 1].next]),
            };
        }
    }
}

/// The kind that is taken out of `state`, and the groups that it then meets.
pub fn removal(machine: &Machine, state: &Histogram) -> (KindId, SmallVec<[Group; 8]>) {
    let own = state
        .iter()
        .map(|(kind, _)| kind)
        .min_by_key(|&kind| machine.rank(kind))
        .expect("an element is left");
    (
        own,
        state
            .iter()
            .map(|(kind, count)| Group { kind, count: count - u32::from(kind == own), view: 0 })
            .collect(),
    )
}

/// Calls `found` on each way to take an element out, with the state that is left.
pub fn remove_one(
    machine: &mut Machine,
    state: &Histogram,
    found: &mut impl FnMut(&mut Machine, &[Pick], Histogram),
) -> Result<()> {
    let (own, groups) = removal(machine, state);
    machine.meet(own, &groups, &mut |machine, after, picks| {
        if machine.is_met(after) {
            let mut next = Histogram::default();
            for pick in picks.iter().filter(|pick| !machine.is_spent(pick.outcome.next)) {
                next.add(pick.outcome.next, pick.taken);
            }
            found(machine, picks, next);
        }
        Ok(())
    })
}

/// Where no kind ever changes, each pair has one weight.
fn closed_form(machine: &mut Machine, state: &Histogram) -> Result<Node> {
    let mut product = Circuit::ONE;
    for (index, (first, k)) in state.iter().enumerate() {
        for (second, m) in state.iter().take(index + 1) {
            let r = machine.fixed_weight(first, second)?;
            let power = machine
                .tables
                .circuit
                .power(r, if first == second { pairs(k as usize) } else { u64::from(k) * u64::from(m) });
            product = machine.tables.circuit.sum(&[[product, power]]);
            machine.tick()?;
        }
    }
    Ok(product)
}
