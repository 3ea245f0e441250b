//! An importance distribution whose weights are provably bounded.
//!
//! It takes in as many constraints as bucket elimination can sum within a given width, and draws from
//! their product exactly. A draw's weight is then that sum times the values of the other constraints,
//! which is at most the sum times their caps. At width 0 it takes in the weights of single atoms, and
//! draws the others uniformly.

use itertools::Itertools;
use rayon::prelude::*;

use super::constraints::{Constraint, TruthTable, projection};
use crate::bounds::interval::{NOTHING, ln_sum};
use crate::control::Control;
use crate::error::Result;
use crate::exact::Graph;

/// Rows of all tables together, for each row of the widest.
const TABLES: usize = 24;
/// Beyond this many constraints, no more orders are tried.
const ORDERED: usize = 20_000;

/// How one input is drawn, given those that were drawn before it.
pub struct Draw {
    pub variable: usize,
    pub parents: Vec<u32>,
    /// The chance that it is true, for each row of its parents' values.
    pub chances: Vec<f64>,
}

pub struct Proposal {
    pub draws: Vec<Draw>,
    /// The constraints that were not taken in.
    pub rest: Vec<usize>,
    /// The logarithm of the greatest weight that a draw can have, which bounds the count.
    pub ln_cap: f64,
}

/// A constraint that can be taken in.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    id: usize,
    table: &'a TruthTable,
    gain: f64,
}

/// Which constraints are taken in under one order of elimination.
struct Selection {
    order: Vec<u32>,
    /// Each variable's place in the order.
    places: Vec<u32>,
    /// The places of the later variables in each bucket, ascending.
    separators: Vec<Vec<u32>>,
    taken: Vec<usize>,
    gain: f64,
}

impl Proposal {
    pub fn new(
        constraints: &[Constraint],
        inputs: &[usize],
        width: usize,
        control: &Control,
    ) -> Result<Self> {
        let mut candidates = Vec::new();
        for (id, constraint) in constraints.iter().enumerate() {
            candidates.extend(constraint.table.as_ref().map(|table| Candidate {
                id,
                table,
                gain: constraint.gain(table),
            }));
        }
        candidates.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        let orders = orders(&candidates, inputs, width, control)?;
        let selections =
            orders.into_par_iter().map(|order| Selection::new(order, &candidates, width, control));
        let selections = selections.collect::<Result<Vec<_>>>()?.into_iter();
        selections
            .max_by(|a, b| a.gain.total_cmp(&b.gain))
            .expect("there is an order")
            .eliminate(constraints, control)
    }
}

/// The inputs' own order, both ways, and min-fill orders for ever fewer of the best candidates.
fn orders(
    candidates: &[Candidate],
    inputs: &[usize],
    width: usize,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    let own = inputs.iter().map(|&input| input as u32).collect_vec();
    let mut orders = vec![own.clone()];
    if width == 0 || own.is_empty() {
        return Ok(orders);
    }
    orders.push(own.iter().rev().copied().collect());
    let joint = candidates.iter().filter(|c| c.table.scope.len() > 1 && c.gain > 0.0).collect_vec();
    let lengths = std::iter::successors(Some(joint.len().min(ORDERED)), |length| Some(length * 3 / 4));
    for length in lengths.take(12).filter(|&length| length > 0).dedup() {
        let vertex = |variable: &u32| own.partition_point(|input| input < variable) as u32;
        let scopes = joint[..length].iter().map(|c| c.table.scope.iter().map(vertex).collect_vec());
        let graph = Graph::new(vec![1.0; own.len()], vec![false; own.len()], scopes);
        let decomposition = graph.decompose(0, control)?;
        let order = decomposition.order.iter().map(|&vertex| own[vertex as usize]);
        orders.push(order.chain(own.iter().copied()).unique().collect());
        if decomposition.width <= (width + 1) as f64 {
            break;
        }
    }
    Ok(orders)
}

impl Selection {
    /// Takes each candidate in turn, unless some bucket would become too wide.
    fn new(order: Vec<u32>, candidates: &[Candidate], width: usize, control: &Control) -> Result<Self> {
        let mut places = vec![0; order.iter().max().map_or(0, |&last| last as usize + 1)];
        order.iter().zip(0..).for_each(|(&variable, place)| places[variable as usize] = place);
        let separators = vec![Vec::new(); order.len()];
        let mut selection = Self { order, places, separators, taken: Vec::new(), gain: 0.0 };
        let mut room = (TABLES << width) as i64 + 16 * selection.order.len() as i64;
        for (tried, candidate) in candidates.iter().enumerate() {
            if tried.is_multiple_of(1024) {
                control.check()?;
            }
            let Some(changes) = selection.changes(selection.scope(candidate.table), width) else { continue };
            let growth = changes
                .iter()
                .map(|(bucket, wider)| (1 << wider.len()) - (1 << selection.separators[*bucket].len()));
            let growth: i64 = growth.sum();
            if growth <= room {
                room -= growth;
                changes.into_iter().for_each(|(bucket, wider)| selection.separators[bucket] = wider);
                selection.taken.push(candidate.id);
                selection.gain += candidate.gain;
            }
        }
        Ok(selection)
    }

    fn scope(&self, table: &TruthTable) -> Vec<u32> {
        table.scope.iter().map(|&variable| self.places[variable as usize]).sorted_unstable().collect()
    }

    /// The separators that a function of `scope` would widen, unless one would pass `width`.
    fn changes(&self, mut scope: Vec<u32>, width: usize) -> Option<Vec<(usize, Vec<u32>)>> {
        let mut changes = Vec::new();
        while let Some((&first, later)) = scope.split_first() {
            let separator = &self.separators[first as usize];
            let wider = separator.iter().merge(later).dedup().copied().collect_vec();
            if wider.len() == separator.len() {
                break;
            }
            if wider.len() > width || changes.len() > 256 {
                return None;
            }
            changes.push((first as usize, wider.clone()));
            scope = wider;
        }
        Some(changes)
    }

    /// Bucket elimination on logarithms. Each bucket leaves the chances for its variable.
    fn eliminate(self, constraints: &[Constraint], control: &Control) -> Result<Proposal> {
        // The last bucket gathers the constants.
        let mut buckets: Vec<Vec<(Vec<u32>, Vec<f64>)>> = vec![Vec::new(); self.order.len() + 1];
        let bucket_of = |scope: &[u32]| scope.iter().min().map_or(self.order.len(), |&first| first as usize);
        let mut is_taken = vec![false; constraints.len()];
        for (id, table) in self.taken.iter().filter_map(|&id| Some((id, constraints[id].table.as_ref()?))) {
            let scope = table.scope.iter().map(|&variable| self.places[variable as usize]).collect_vec();
            buckets[bucket_of(&scope)].push((scope, constraints[id].ln_rows(table)));
            is_taken[id] = true;
        }
        let mut draws = Vec::new();
        for (place, separator) in self.separators.iter().enumerate() {
            let scope = [&[place as u32], &separator[..]].concat();
            let mut rows = vec![0.0; 1 << scope.len()];
            for (part, values) in std::mem::take(&mut buckets[place]) {
                control.check()?;
                rows.iter_mut()
                    .zip(projection(&scope, &part))
                    .for_each(|(row, own)| *row += values[own as usize]);
            }
            let (pairs, _) = rows.as_chunks::<2>();
            let sums: Vec<f64> = pairs.iter().map(|&pair| ln_sum(pair)).collect();
            let chance =
                |&[no, yes]: &[f64; 2]| if yes == NOTHING { 0.0 } else { 1.0 / (1.0 + (no - yes).exp()) };
            let parents = separator.iter().map(|&later| self.order[later as usize]).collect();
            draws.push(Draw {
                variable: self.order[place] as usize,
                parents,
                chances: pairs.iter().map(chance).collect(),
            });
            buckets[bucket_of(separator)].push((separator.clone(), sums));
        }
        draws.reverse();
        let rest = (0..constraints.len()).filter(|&id| !is_taken[id]).collect_vec();
        let sums = buckets[self.order.len()].iter().map(|(_, value)| value[0]);
        let ln_cap = accurate_sum(sums.chain(rest.iter().map(|&id| constraints[id].ln_cap())).collect());
        Ok(Proposal { draws, rest, ln_cap })
    }
}

/// Adds in pairs, so that the error grows with the logarithm of the number of terms.
fn accurate_sum(mut terms: Vec<f64>) -> f64 {
    while terms.len() > 1 {
        terms = terms.chunks(2).map(|pair| pair.iter().sum()).collect();
    }
    terms.pop().unwrap_or(0.0)
}
