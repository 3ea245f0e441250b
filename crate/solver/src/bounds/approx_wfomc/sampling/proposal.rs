//! An importance distribution whose weights are provably bounded.
//!
//! It takes in as many constraints as bucket elimination (Dechter) can sum within a given width, and draws
//! from their product exactly. A draw's weight is then that sum times the values of the other constraints,
//! which is at most the sum times their caps. At width 0 it takes in the weights of single atoms, and
//! draws the others uniformly.

use std::iter::zip;

use itertools::Itertools;
use rayon::prelude::*;

use super::constraints::{Constraint, TruthTable, projection};
use crate::bounds::interval::{Interval, LN_ZERO, ln_add, pairwise_sum};
use crate::control::Control;
use crate::error::Result;
use crate::exact::Graph;
use crate::poller::Poller;
use crate::tuning::{MIN_FILL_ORDERS, ORDERED_CONSTRAINTS, PROPOSAL_TABLES, WIDENED_BUCKETS};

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
    /// The greatest weight that a draw can have, which bounds the count. Only rounding keeps its ends apart.
    pub cap: Interval,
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
    pub fn new(all: &[Constraint], inputs: &[usize], width: usize, control: &Control) -> Result<Self> {
        let (mut candidates, poller) = (Vec::new(), Poller::new(control));
        for (id, constraint) in all.iter().enumerate() {
            poller.spend(1)?;
            let table = constraint.table.as_ref();
            candidates.extend(table.map(|table| Candidate { id, table, gain: constraint.gain(table) }));
        }
        candidates.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        let orders = orders(&candidates, inputs, width, control)?.into_par_iter();
        let selections = orders.map(|order| Selection::new(order, &candidates, width, control));
        let selections = selections.collect::<Result<Vec<_>>>()?;
        let best = selections.into_iter().max_by(|a, b| a.gain.total_cmp(&b.gain));
        best.expect("there is an order").eliminate(all, &poller)
    }
}

/// The inputs' own order, both ways, and min-fill orders for ever fewer of the best candidates.
fn orders(best: &[Candidate], inputs: &[usize], width: usize, control: &Control) -> Result<Vec<Vec<u32>>> {
    let own = inputs.iter().map(|&input| input as u32).collect_vec();
    let mut orders = vec![own.clone()];
    if width == 0 || own.is_empty() {
        return Ok(orders);
    }
    orders.push(own.iter().rev().copied().collect());
    let joint = best.iter().filter(|c| c.table.scope.len() > 1 && c.gain > 0.0).collect_vec();
    let lengths = std::iter::successors(Some(joint.len().min(ORDERED_CONSTRAINTS)), |n| Some(n * 3 / 4));
    for length in lengths.take(MIN_FILL_ORDERS).filter(|&length| length > 0).dedup() {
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
        let mut room = (PROPOSAL_TABLES << width) as i64 + 16 * selection.order.len() as i64;
        let poller = Poller::new(control);
        for candidate in candidates {
            poller.spend(1 + width)?;
            let scope = selection.scope(candidate.table).into_iter().sorted_unstable().collect();
            let Some(changes) = selection.changes(scope, width) else { continue };
            let rows = |separator: &Vec<u32>| 1i64 << separator.len();
            let growth: i64 =
                changes.iter().map(|(at, wider)| rows(wider) - rows(&selection.separators[*at])).sum();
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
        table.scope.iter().map(|&variable| self.places[variable as usize]).collect()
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
            if wider.len() > width || changes.len() > WIDENED_BUCKETS {
                return None;
            }
            changes.push((first as usize, wider.clone()));
            scope = wider;
        }
        Some(changes)
    }

    /// Bucket elimination on logarithms. Each bucket leaves the chances for its variable.
    ///
    /// A bucket that adds k tables, whose largest sizes add up to S, errs by at most ε(k + 4)(S + 1). Errors
    /// are passed on and never amplified, so they add up. S stays small however deep the buckets are,
    /// because each result is divided by its greatest value, which goes to the cap.
    fn eliminate(self, constraints: &[Constraint], poller: &Poller) -> Result<Proposal> {
        // The last bucket gathers the constants.
        let mut buckets: Vec<Vec<(Vec<u32>, Vec<f64>)>> = vec![Vec::new(); self.order.len() + 1];
        let bucket_of = |scope: &[u32]| scope.iter().min().map_or(self.order.len(), |&first| first as usize);
        let mut is_taken = vec![false; constraints.len()];
        for (id, table) in self.taken.iter().filter_map(|&id| Some((id, constraints[id].table.as_ref()?))) {
            poller.spend(1)?;
            let scope = self.scope(table);
            buckets[bucket_of(&scope)].push((scope, constraints[id].ln_rows(table).collect()));
            is_taken[id] = true;
        }
        let rest = is_taken.iter().positions(|&is_taken| !is_taken).collect_vec();
        let mut factors = rest.iter().map(|&id| constraints[id].ln_cap()).collect_vec();
        let (mut draws, mut error) = (Vec::new(), 0.0);
        for (place, separator) in self.separators.iter().enumerate() {
            let (scope, tables) =
                ([&[place as u32], &separator[..]].concat(), std::mem::take(&mut buckets[place]));
            let (mut rows, mut size) = (vec![0.0; 1 << scope.len()], 1.0);
            for (part, values) in &tables {
                poller.spend(rows.len())?;
                zip(&mut rows, projection(&scope, part)).for_each(|(row, own)| *row += values[own as usize]);
                size += finite_sizes(values).fold(0.0, f64::max);
            }
            poller.spend(rows.len())?;
            error += (tables.len() + 4) as f64 * size;
            let (pairs, _) = rows.as_chunks::<2>();
            let mut sums = pairs.iter().map(|&[no, yes]| ln_add(no, yes)).collect_vec();
            let top = *factors.push_mut(sums.iter().copied().fold(LN_ZERO, f64::max));
            sums.iter_mut().filter(|sum| **sum != LN_ZERO).for_each(|sum| *sum -= top);
            buckets[bucket_of(separator)].push((separator.clone(), sums));
            let chance =
                |&[no, yes]: &[f64; 2]| if yes == LN_ZERO { 0.0 } else { 1.0 / (1.0 + (no - yes).exp()) };
            let parents = separator.iter().map(|&later| self.order[later as usize]).collect();
            let chances = pairs.iter().map(chance).collect();
            draws.push(Draw { variable: self.order[place] as usize, parents, chances });
        }
        draws.reverse();
        factors.extend(buckets[self.order.len()].iter().map(|(_, value)| value[0]));
        error += f64::from((factors.len() + 1).ilog2()) * finite_sizes(&factors).sum::<f64>();
        let cap = Interval::point(pairwise_sum(factors.into_iter())).widened(f64::EPSILON * error, 0.0);
        Ok(Proposal { draws, rest, cap })
    }
}

fn finite_sizes(logarithms: &[f64]) -> impl Iterator<Item = f64> {
    logarithms.iter().filter(|ln| ln.is_finite()).map(|ln| ln.abs())
}
