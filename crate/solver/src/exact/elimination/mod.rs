//! Counting by elimination along a project-join tree (Dudek, Phan and Vardi, "DPMC: Weighted Model
//! Counting by Dynamic Programming on Project-Join Trees"), on dense tables.
//!
//! The leaves are the functions, gathered by scope. Each inner node multiplies two tables, and sums a
//! variable out once no other table mentions it. Hidden variables go first, and are asked only to exist.

mod domains;
mod passes;
mod tables;

pub use domains::Domains;
use domains::Scope;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::parts::Part;
use super::semiring::ONE;
use crate::control::Control;
use crate::error::Result;
use crate::tuning::{JOIN_CANDIDATES, SHORT_STRIDE, STRIDE, TABLE_SET_UP};

enum Recipe {
    /// The product of these functions.
    Leaf(Vec<u32>),
    /// The product of two nodes, and the variable that is then summed out.
    Join([usize; 2], Option<u32>),
}

struct Node {
    scope: Scope,
    recipe: Recipe,
}

/// Every node comes after its children, and the last is the root.
pub struct ProjectJoinTree {
    part: Part,
    domains: Domains,
    nodes: Vec<Node>,
    /// The multiplications in one evaluation.
    pub work: f64,
    /// The entries of all tables, and the most that a count holds at once.
    entries: f64,
    peak: f64,
    /// The entries that a count holds after the last node.
    held: f64,
}

impl ProjectJoinTree {
    /// Bucket elimination in this `order`, which has every variable.
    pub fn new(part: &Part, domains: Domains, order: &[u32], control: &Control) -> Result<Self> {
        let (work, entries, peak, held) = Default::default();
        let mut tree = Self { part: part.clone(), domains, nodes: Vec::new(), work, entries, peak, held };
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &variable)| rank[variable as usize] = place);
        let bucket_of = |scope: &Scope| scope.iter().map(|&variable| rank[variable as usize]).min();

        let mut leaves: IndexMap<Scope, Vec<u32>, FxBuildHasher> = IndexMap::default();
        for (function, term) in (0..).zip(control.polled(part.terms.iter(), STRIDE)) {
            leaves.entry(tree.domains.scope(term?)).or_default().push(function);
        }
        let mut waiting = vec![Vec::new(); order.len()];
        for (scope, functions) in leaves {
            waiting[bucket_of(&scope).expect("a function has a variable")].push((scope, functions));
        }
        let mut messages = vec![Vec::new(); order.len()];
        for ((place, &variable), leaves) in order.iter().enumerate().zip(waiting) {
            let mut bucket = std::mem::take(&mut messages[place]);
            for (scope, functions) in leaves {
                bucket.push(tree.push(scope, Recipe::Leaf(functions)));
            }
            let message = tree.sum_out(variable, bucket, control)?;
            if let Some(next) = bucket_of(&tree.nodes[message].scope) {
                messages[next].push(message);
            }
        }
        debug_assert!(tree.nodes.last().is_some_and(|root| root.scope.is_empty()));
        Ok(tree)
    }

    /// The most entries that a pass holds at once.
    pub fn footprint(&self, keeps_tables: bool) -> f64 {
        if keeps_tables { self.entries } else { self.peak }
    }

    /// The work, together with what it takes to set up each table.
    pub fn effort(&self) -> f64 {
        self.work + TABLE_SET_UP * self.nodes.len() as f64
    }

    /// Whether its tables are so small that nearly all of the effort goes into setting them up.
    pub fn has_tiny_tables(&self) -> bool {
        self.effort() > 4.0 * self.work
    }

    fn size(&self, node: usize) -> f64 {
        self.domains.entries(self.nodes[node].scope.iter().copied())
    }

    fn union(&self, a: usize, b: usize) -> impl Iterator<Item = u32> {
        self.nodes[a].scope.iter().merge(&self.nodes[b].scope).dedup().copied()
    }

    /// Joins the small tables first, so that few joins are of the bucket's full size.
    fn sum_out(&mut self, variable: u32, mut bucket: Vec<usize>, control: &Control) -> Result<usize> {
        if bucket.len() == 1 {
            bucket.push(self.push(Scope::new(), Recipe::Leaf(Vec::new())));
        }
        bucket.sort_by(|&a, &b| self.size(b).total_cmp(&self.size(a)));
        loop {
            if bucket.len().is_multiple_of(SHORT_STRIDE) || (variable as usize).is_multiple_of(SHORT_STRIDE) {
                control.check()?;
            }
            let left = bucket.pop().expect("a bucket has two tables");
            let cost = |place: usize| self.domains.entries(self.union(left, bucket[place]));
            let places = (0..bucket.len()).rev().take(JOIN_CANDIDATES);
            let partner = places.min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            let right = bucket.remove(partner.expect("a bucket has two tables"));
            let summed = bucket.is_empty().then_some(variable);
            let scope = self.union(left, right).filter(|&other| Some(other) != summed).collect();
            let joined = self.push(scope, Recipe::Join([left, right], summed));
            if summed.is_some() {
                return Ok(joined);
            }
            bucket.insert(bucket.partition_point(|&other| self.size(other) >= self.size(joined)), joined);
        }
    }

    fn push(&mut self, scope: Scope, recipe: Recipe) -> usize {
        let size = self.domains.entries(scope.iter().copied());
        self.held += size;
        (self.entries, self.peak) = (self.entries + size, self.peak.max(self.held));
        match &recipe {
            Recipe::Leaf(functions) => {
                let everywhere = functions.iter().filter(|&&f| self.part.values[f as usize][1] != ONE);
                self.work += functions.len() as f64 + size * (1 + everywhere.count()) as f64;
            }
            Recipe::Join([left, right], summed) => {
                self.work += size * self.domains.entries(*summed);
                self.held -= self.size(*left) + self.size(*right);
            }
        }
        self.nodes.push(Node { scope, recipe });
        self.nodes.len() - 1
    }
}
