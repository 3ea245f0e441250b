//! The trace of a search: an arithmetic circuit in which each node is a sum of products.
//!
//! It is replayed once for each arithmetic. One backward pass gives every marginal (Darwiche, "A
//! Differential Approach to Inference in Bayesian Networks"), and a walk from the root draws a model.

use indexmap::IndexSet;
use rand_pcg::Pcg64;
use rustc_hash::FxBuildHasher;

use super::semiring::{Marginals, Pass, Plain, Semiring, WeightId, pick};
use crate::error::Result;
use crate::ground::Lists;
use crate::number::Balls;
use crate::tuning::TRACE_STRIDE;

/// A weight, an integer or a node, told apart by the two lowest bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand(u32);

const WEIGHT: u32 = 0;
const INTEGER: u32 = 1;
const NODE: u32 = 2;

impl Operand {
    pub fn weight(weight: WeightId) -> Self {
        Self(weight << 2 | WEIGHT)
    }

    fn index_if(self, kind: u32) -> Option<usize> {
        (self.0 & 3 == kind).then_some((self.0 >> 2) as usize)
    }
}

/// The count of a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    Integer(u64),
    Node(Operand),
}

/// Every node comes after those that it reads, and the last is the root.
#[derive(Default)]
pub struct Trace {
    products: Lists<Operand>,
    /// Where each node's products end.
    ends: Vec<u32>,
    integers: IndexSet<u64, FxBuildHasher>,
}

/// The values of a trace's integers and nodes in one pass.
pub struct Values<V> {
    integers: Vec<V>,
    pub nodes: Vec<V>,
}

impl<V> Values<V> {
    #[inline]
    fn of<'a>(&'a self, operand: Operand, weights: &'a [V]) -> &'a V {
        &[weights, &self.integers, &self.nodes][(operand.0 & 3) as usize][(operand.0 >> 2) as usize]
    }
}

impl Trace {
    pub fn nodes(&self) -> usize {
        self.ends.len()
    }

    /// The multiplications in one replay.
    pub fn work(&self) -> usize {
        self.products.items().len()
    }

    /// What it holds, and what a replay will.
    pub fn bytes(&self) -> f64 {
        4.0 * (self.work() + self.products.len()) as f64
            + 36.0 * (self.nodes() + 2 * self.integers.len()) as f64
    }

    pub fn integer(&mut self, value: u64) -> Operand {
        Operand((self.integers.insert_full(value).0 as u32) << 2 | INTEGER)
    }

    pub fn sum<'a>(&mut self, products: impl IntoIterator<Item = &'a [Operand]>) -> Operand {
        products.into_iter().for_each(|product| self.products.push(product.iter().copied()));
        self.ends.push(self.products.len() as u32);
        Operand((self.ends.len() as u32 - 1) << 2 | NODE)
    }

    fn products_of(&self, node: usize) -> impl Iterator<Item = &[Operand]> {
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before]);
        (start..self.ends[node]).map(|product| &self.products[product as usize])
    }

    pub fn values<S: Semiring>(&self, pass: &Pass<S>) -> Result<Values<S::Value>> {
        let semiring = pass.semiring;
        let integers = self.integers.iter().map(|&value| semiring.integer(value)).collect();
        let mut values = Values { integers, nodes: Vec::with_capacity(self.nodes()) };
        for start in (0..self.nodes()).step_by(TRACE_STRIDE) {
            let mut work = 0;
            for node in start..self.nodes().min(start + TRACE_STRIDE) {
                let products = self.products_of(node).map(|product| {
                    work += product.len();
                    semiring.product(product.iter().map(|&operand| values.of(operand, &pass.values)))
                });
                let sum = products.reduce(|sum, product| semiring.add(&sum, &product));
                values.nodes.push(sum.unwrap_or_else(|| semiring.integer(0)));
            }
            pass.record(&values.nodes[start..], work)?;
        }
        Ok(values)
    }

    pub fn marginals<S: Semiring>(&self, values: &Values<S::Value>, pass: &Pass<S>) -> Result<Marginals<S>> {
        let semiring = pass.semiring;
        // What each node is multiplied by on its way to the root.
        let mut outside = vec![semiring.integer(0); self.nodes()];
        outside[self.nodes() - 1] = semiring.integer(1);
        let mut marginals = rustc_hash::FxHashMap::default();
        for node in (0..self.nodes()).rev() {
            if node.is_multiple_of(TRACE_STRIDE) {
                pass.record(&[], 2 * TRACE_STRIDE * (self.work() / self.nodes()))?;
            }
            let own = outside[node].clone();
            for product in self.products_of(node).filter(|_| !semiring.is_zero(&own)) {
                let factors: Vec<_> = product.iter().map(|&own| values.of(own, &pass.values)).collect();
                for (&operand, cofactor) in product.iter().zip(semiring.cofactors(&factors, &own)) {
                    if let Some(child) = operand.index_if(NODE) {
                        outside[child] = semiring.add(&outside[child], &cofactor);
                    } else if let Some(mark) = operand.index_if(WEIGHT).and_then(|w| pass.weights[w].mark) {
                        let sum = marginals.entry(mark).or_insert_with(|| semiring.integer(0));
                        *sum = semiring.add(sum, &cofactor);
                    }
                }
            }
        }
        Ok(marginals.into_iter().collect())
    }

    /// The marks of the functions that hold in a model, drawn in proportion to its weight.
    pub fn draw(&self, pass: &Pass<Plain<Balls>>, random: &mut Pcg64) -> Result<Vec<u32>> {
        let values = self.values(pass)?;
        let weight =
            |own: &&[Operand]| pass.semiring.product(own.iter().map(|&o| values.of(o, &pass.values)));
        let (mut pending, mut marks) = (vec![self.nodes() - 1], Vec::new());
        while let Some(node) = pending.pop() {
            let products: Vec<_> = self.products_of(node).collect();
            let chosen = products[pick(&products.iter().map(weight).collect::<Vec<_>>(), random)];
            pending.extend(chosen.iter().filter_map(|operand| operand.index_if(NODE)));
            marks.extend(chosen.iter().filter_map(|operand| pass.weights[operand.index_if(WEIGHT)?].mark));
        }
        Ok(marks)
    }
}
