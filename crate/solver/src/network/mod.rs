//! Bayesian networks, and the ways to write one as a weighted formula.

mod encodings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use encodings::{Encoded, counts_minimal_models};
use indexmap::{IndexMap, IndexSet};
use num_rational::BigRational;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::FxBuildHasher;

/// The probability of each state of a variable. They add up to exactly 1.
pub type Row = Arc<[BigRational]>;

/// It has no cycle.
#[derive(Clone, Debug, Default)]
pub struct Network {
    pub nodes: IndexMap<String, Node, FxBuildHasher>,
    /// Variables that were observed, each with its state.
    pub evidence: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub states: IndexSet<String, FxBuildHasher>,
    pub parents: Vec<usize>,
    /// One for each combination of the parents' states, the last parent changing fastest.
    pub rows: Vec<Row>,
}

impl Network {
    pub fn name(&self, variable: usize) -> &str {
        self.nodes.get_index(variable).map_or("", |(name, _)| name)
    }

    pub fn size(&self, variable: usize) -> usize {
        self.nodes[variable].states.len()
    }

    /// Such as `rain=yes`. A name that holds `=` is quoted if the text would also spell another event.
    pub fn event_name(&self, variable: usize, state: usize) -> String {
        let (name, state) = (self.name(variable), &self.nodes[variable].states[state]);
        let text = format!("{name}={state}");
        let is_event =
            |at| self.nodes.get(&text[..at]).is_some_and(|node| node.states.contains(&text[at + 1..]));
        if name.match_indices('=').any(|(at, _)| is_event(at)) { format!("\"{name}\"={state}") } else { text }
    }

    pub fn states_of_row(&self, parents: &[usize], mut row: usize) -> Vec<usize> {
        let mut states = vec![0; parents.len()];
        for (state, &parent) in states.iter_mut().zip(parents).rev() {
            (row, *state) = (row / self.size(parent), row % self.size(parent));
        }
        states
    }

    /// For each variable, whether it is observed, or among `wanted`, or an ancestor of such a one.
    /// The others are barren: their rows add up to 1, so they can be left out.
    pub fn relevant(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut is_relevant = vec![false; self.nodes.len()];
        let mut pending = Vec::from_iter(wanted.into_iter().chain(self.evidence.iter().map(|seen| seen.0)));
        while let Some(variable) = pending.pop() {
            if !std::mem::replace(&mut is_relevant[variable], true) {
                pending.extend(&self.nodes[variable].parents);
            }
        }
        is_relevant
    }

    /// A variable that is its own ancestor, if there is one.
    pub fn on_a_cycle(&self) -> Option<usize> {
        let mut graph = DiGraph::<(), ()>::new();
        for (node, child) in self.nodes.values().zip(0..) {
            graph.extend_with_edges(node.parents.iter().map(|&parent| (parent as u32, child)));
        }
        // A table names no variable twice, so a cycle has at least two.
        kosaraju_scc(&graph).iter().find_map(|component| component.get(1)).map(|node| node.index())
    }
}
