//! Passes over a project-join tree: up for the count, and down again for marginals or for a model.

use std::mem::take;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;
use rand_pcg::Pcg64;

use super::tables::{Entries, Table};
use super::{ProjectJoinTree, Recipe};
use crate::control::Control;
use crate::error::Result;
use crate::exact::semiring::{Marginals, Pass, Plain, Semiring, Weight, pick};
use crate::number::{Arithmetic, Balls, Denominator, Scalar, gcd};
use crate::tuning::SHORT_STRIDE;

/// The entries of each node's table.
type Tables<S> = Vec<Entries<S>>;

impl ProjectJoinTree {
    /// The table of each node. Unless they are to be `kept`, all but the root's are emptied once used.
    pub fn tables<S: Semiring>(&self, pass: &Pass<S>, kept: bool) -> Result<Tables<S>> {
        let mut tables: Tables<S> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let table = match node.recipe {
                Recipe::Leaf(ref functions) => self.leaf(&node.scope, functions, pass)?,
                Recipe::Join(children, _) => {
                    let factors = children.map(|child| self.table(child, &tables));
                    let table = self.contract(factors, &node.scope, pass)?;
                    children.iter().filter(|_| !kept).for_each(|&id| pass.release(&take(&mut tables[id])));
                    table
                }
            };
            tables.push(table);
        }
        Ok(tables)
    }

    fn table<'a, V>(&'a self, node: usize, tables: &'a [Vec<V>]) -> Table<'a, V> {
        Table { scope: &self.nodes[node].scope, entries: &tables[node] }
    }

    /// The functions of a leaf that carry a mark, each with it.
    fn marked(&self, functions: &[u32], weights: &[Weight]) -> Vec<(u32, u32)> {
        let mark = |function: u32| weights[self.part.values[function as usize][0] as usize].mark;
        functions.iter().filter_map(|&function| Some((function, mark(function)?))).collect()
    }

    pub fn marginals<S: Semiring>(&self, mut tables: Tables<S>, pass: &Pass<S>) -> Result<Marginals<S>> {
        let semiring = pass.semiring;
        let mut is_wanted: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            is_wanted.push(match node.recipe {
                Recipe::Leaf(ref functions) => !self.marked(functions, pass.weights).is_empty(),
                Recipe::Join([left, right], _) => is_wanted[left] || is_wanted[right],
            });
        }
        // What each entry is multiplied by on its way to the root.
        let mut outside = vec![Vec::new(); self.nodes.len()];
        outside[self.nodes.len() - 1] = vec![semiring.integer(1)];
        let mut marginals = Vec::new();
        for (id, node) in self.nodes.iter().enumerate().rev().filter(|&(id, _)| is_wanted[id]) {
            let (own, inside) = (take(&mut outside[id]), take(&mut tables[id]));
            match node.recipe {
                Recipe::Leaf(ref functions) => {
                    for (function, mark) in self.marked(functions, pass.weights) {
                        let entries = self.matching(&node.scope, function).into_iter();
                        let terms = entries.map(|entry| semiring.mul(&own[entry], &inside[entry]));
                        let sum = terms.fold(semiring.integer(0), |sum, term| semiring.add(&sum, &term));
                        marginals.push((mark, sum));
                    }
                }
                Recipe::Join([left, right], _) => {
                    let own = || Table { scope: &node.scope, entries: &own };
                    let pairs = [(left, right), (right, left)].into_iter();
                    for (child, sibling) in pairs.filter(|&(child, _)| is_wanted[child]) {
                        let factors = [own(), self.table(sibling, &tables)];
                        outside[child] = self.contract(factors, &self.nodes[child].scope, pass)?;
                    }
                }
            }
        }
        Ok(marginals)
    }

    /// The marks of the functions that hold in a model, drawn in proportion to its weight.
    pub fn draw(&self, pass: &Pass<Plain<Balls>>, random: &mut Pcg64) -> Result<Vec<u32>> {
        let tables = self.tables(pass, true)?;
        let mut assignment = vec![0; self.domains.sizes.len()];
        let mut marks = Vec::new();
        for node in self.nodes.iter().rev() {
            pass.record(&[], 0)?;
            match node.recipe {
                Recipe::Join([left, right], Some(variable)) => {
                    let weight = |value: u32| {
                        assignment[variable as usize] = value;
                        let of = |c: usize| &tables[c][self.entry(&self.nodes[c].scope, &assignment)];
                        Balls::REAL.mul(of(left), of(right))
                    };
                    let weights: Vec<_> = (0..self.domains.sizes[variable as usize]).map(weight).collect();
                    assignment[variable as usize] = pick(&weights, random) as u32;
                }
                Recipe::Join(..) => {}
                Recipe::Leaf(ref functions) => {
                    let entry = self.entry(&node.scope, &assignment);
                    let holds = |&(f, _): &(u32, u32)| self.matching(&node.scope, f).contains(&entry);
                    marks.extend(self.marked(functions, pass.weights).into_iter().filter(holds).map(|m| m.1));
                }
            }
        }
        Ok(marks)
    }

    /// Adds its denominators. A term takes one entry from each leaf, which is far less than a weight from each
    /// function where their terms exclude one another, as those of a probability table do.
    pub fn include(
        &self,
        weights: &[Weight],
        times: u64,
        into: &mut Denominator,
        control: &Control,
    ) -> Result<()> {
        let of = |weight: u32| weights[weight as usize].scalar.factor.denom();
        for (id, node) in control.polled(&self.nodes, SHORT_STRIDE).enumerate() {
            let node = node?;
            let Recipe::Leaf(functions) = &node.recipe else { continue };
            let mut entries = rustc_hash::FxHashMap::default();
            for function in control.polled(functions, SHORT_STRIDE) {
                let function = *function?;
                let [holds, fails] = self.part.values[function as usize];
                if of(fails).is_one() && !of(holds).is_one() && self.size(id) <= 1e6 {
                    for entry in self.matching(&node.scope, function) {
                        *entries.entry(entry).or_insert_with(BigInt::one) *= of(holds);
                    }
                } else {
                    into.include([holds, fails].map(|weight| &weights[weight as usize].scalar), times);
                }
            }
            let mut common = BigInt::one();
            for entry in control.polled(entries.values(), SHORT_STRIDE) {
                let entry = entry?;
                common *= entry / gcd(&common, entry, control)?;
            }
            into.include([&Scalar::from(BigRational::new_raw(BigInt::one(), common))], times);
        }
        Ok(())
    }
}
