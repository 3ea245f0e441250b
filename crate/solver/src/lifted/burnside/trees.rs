//! Trees, in time polynomial in n, where no pair matters but the edges. See Otter, "The Number of Trees".
//!
//! A rooted tree is its root and a multiset of subtrees: R = w · exp(Σₖ Rₖ/k), where Rₖ is k copies of R that hang
//! from the root by one orbit of edges. In any tree, the orbits of nodes and those of edges outnumber those of
//! directed edges by one. So the trees are those with a root, less half of those with a directed edge, plus half
//! of those that can be turned round an edge.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::branch::{Cell, Edges, Load, fit};
use super::orbits::{Cycle, Recorder, Setting, Sums};
use super::types::{Histogram, Series, entry, lengthened, load};
use crate::candidate::Attempt;
use crate::lifted::combinatorics::pairs;
use crate::number::{Circuit, Node};

/// Rooted trees by their histogram and their root, which may still get witnesses. Only edges are weighed.
type Rooted = Sums<(Histogram, Cycle)>;

#[derive(Default)]
pub struct Trees {
    /// By the number of their copies, and then of their nodes.
    rooted: FxHashMap<u32, Vec<Rooted>>,
}

impl Trees {
    /// The trees that stand for so many `copies`. Those for each multiple of that must have been summed.
    pub fn sum(&mut self, recorder: &mut Recorder, copies: u32, capacity: &[u64]) -> Attempt<Series> {
        let (branch, setting) = (recorder.branch, Setting { edges: Edges::Some, copies });
        let most = capacity[..branch.classes.len()].iter().sum::<u64>() as usize;
        let fits = |cell: &Cell| cell.load.iter().zip(capacity).all(|(load, all)| load <= all);
        recorder.spend(most as u64, 200 * most as u64)?;
        let mut layers = vec![Rooted::default(); most.max(1) + 1];
        for (index, cell) in branch.cells.iter().enumerate().filter(|(_, cell)| fits(cell)) {
            let key = (Histogram::from_iter([entry(branch, cell.group, 1, 1)]), recorder.cycle(index, 1));
            let w = recorder.raised(&cell.w, copies.into());
            recorder.add(&mut layers[1], key, [w, Circuit::ONE]);
        }
        let (mut series, mut known) = (Series::default(), FxHashMap::default());
        for nodes in 1..=most {
            // The derivative of the exponential marks a node, and takes off the orbit of subtrees that holds it.
            let (mut grown, mut directed) = (Rooted::default(), Series::default());
            for hung in 1..nodes {
                for ((own, root), &weight) in &layers[nodes - hung] {
                    let subtrees = match known.entry((*root, hung)) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            new.insert(self.subtrees(recorder, setting, &layers, *root, hung)?)
                        }
                    };
                    let used = load(branch, own);
                    for Subtrees { histogram, load, root, marked, closed } in &*subtrees {
                        if fit(&used, load, capacity) {
                            let whole = own.with(histogram.entries());
                            recorder.add(&mut directed, whole.clone(), [weight, *closed]);
                            recorder.add(&mut grown, (whole, *root), [weight, *marked]);
                        }
                        recorder.spend(3, 0)?;
                    }
                }
            }
            let share = recorder.circuit.reciprocal((nodes as u32 - 1).max(1));
            recorder.spend(nodes as u64 / 8, 400 * grown.len() as u64)?;
            for (key, weight) in grown {
                recorder.add(&mut layers[nodes], key, [weight, share]);
            }
            let apart = &branch.weights[branch.pair(Edges::None, 0, 0) as usize];
            let apart = recorder.raised(apart, copies.into());
            let apart = recorder.circuit.power(apart, pairs(nodes - 1));
            for (histogram, weight) in self.unrooted(recorder, setting, &layers[nodes], directed, nodes) {
                recorder.add(&mut series, histogram, [weight, apart]);
            }
        }
        self.rooted.insert(copies, layers);
        Ok(series)
    }

    /// The trees with so many `nodes`, from those that are `rooted` and those that have a `directed` edge.
    fn unrooted(
        &self,
        recorder: &mut Recorder,
        setting: Setting,
        rooted: &Rooted,
        directed: Series,
        nodes: usize,
    ) -> Series {
        let (branch, mut trees) = (recorder.branch, Series::default());
        let (minus, half) = (recorder.circuit.integer(-1), recorder.circuit.reciprocal(2));
        let minus_half = recorder.circuit.product(minus, half);
        for ((histogram, root), &weight) in rooted {
            let closed = recorder.closed(*root, setting.copies);
            recorder.add(&mut trees, histogram.clone(), [weight, closed]);
        }
        directed.into_iter().for_each(|(key, weight)| recorder.add(&mut trees, key, [weight, minus_half]));
        for ((histogram, root), &weight) in self.copied(setting.copies, 2, nodes) {
            let ends = Cycle { length: 2, ..*root };
            for &([choices, _], edge) in recorder.outcomes(setting.opposite(branch, ends)).iter() {
                let closed = recorder.closed(Cycle { choices, ..ends }, setting.copies);
                let factor = [edge, closed].into_iter().fold(half, |a, b| recorder.circuit.product(a, b));
                recorder.add(&mut trees, lengthened(branch, histogram, 2), [weight, factor]);
            }
        }
        trees
    }

    /// The rooted trees of which `k` > 1 copies have so many `nodes`.
    fn copied(
        &self,
        copies: u32,
        k: u32,
        nodes: usize,
    ) -> impl Iterator<Item = (&(Histogram, Cycle), &Node)> {
        let layers = self.rooted.get(&(k * copies)).filter(|_| nodes.is_multiple_of(k as usize));
        layers.and_then(|layers| layers.get(nodes / k as usize)).into_iter().flatten()
    }

    /// The orbits of subtrees with so many `nodes` in all that can hang from `root`. `layers` has the single ones.
    fn subtrees(
        &self,
        recorder: &mut Recorder,
        setting: Setting,
        layers: &[Rooted],
        root: Cycle,
        nodes: usize,
    ) -> Attempt<Vec<Subtrees>> {
        let (branch, mut marked, mut single) = (recorder.branch, Rooted::default(), Rooted::default());
        let orbits =
            (2..=nodes as u32).flat_map(|k| self.copied(setting.copies, k, nodes).map(move |tree| (k, tree)));
        for (k, ((histogram, child), &weight)) in layers[nodes].iter().map(|tree| (1, tree)).chain(orbits) {
            let children = Cycle { length: k, ..*child };
            for &([own, choices], edges) in recorder.outcomes(setting.across(branch, root, children)).iter() {
                let closed = recorder.closed(Cycle { choices, ..children }, setting.copies);
                let factor = recorder.circuit.product(edges, closed);
                let key = (lengthened(branch, histogram, k), Cycle { choices: own, ..root });
                if k == 1 {
                    recorder.add(&mut single, key.clone(), [weight, factor]);
                }
                let marks = recorder.circuit.integer(nodes as i64 / i64::from(k));
                let factor = recorder.circuit.product(factor, marks);
                recorder.add(&mut marked, key, [weight, factor]);
            }
            recorder.spend(4, 0)?;
        }
        recorder.spend(nodes as u64 / 8, (2 * size_of::<Subtrees>() * marked.len()) as u64)?;
        let subtrees = |(key, marked): ((Histogram, Cycle), Node)| {
            let (single, closed) = (single.get(&key).copied(), recorder.closed(key.1, setting.copies));
            let closed = recorder.times(single.unwrap_or(Circuit::ZERO), closed);
            Subtrees { load: load(branch, &key.0), histogram: key.0, root: key.1, marked, closed }
        };
        Ok(marked.into_iter().map(subtrees).collect())
    }
}

/// The orbits of subtrees that have one histogram, and leave their root alike.
struct Subtrees {
    histogram: Histogram,
    load: Load,
    root: Cycle,
    /// Their weight, with a node marked.
    marked: Node,
    /// The weight of those that are a single subtree, and leave the root in need of no more witnesses.
    closed: Node,
}
