//! Passes over a project-join tree: up for the count, and down again for marginals or for a model.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::One;
use rand_pcg::Pcg64;

use super::tables::Table;
use super::{ProjectJoinTree, Recipe};
use crate::error::Result;
use crate::exact::draw::pick;
use crate::exact::semiring::{Pass, Plain, Semiring, Weight};
use crate::number::{Arithmetic, Balls, Denominator, Scalar};

impl ProjectJoinTree {
    /// The table of each node. Unless they are to be `kept`, all but the root's are emptied once used.
    pub fn tables<S: Semiring>(&self, pass: &Pass<S>, kept: bool) -> Result<Vec<Vec<S::Value>>> {
        let mut tables: Vec<Vec<S::Value>> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let table = match node.recipe {
                Recipe::Leaf(ref functions) => self.leaf(&node.scope, functions, pass)?,
                Recipe::Join { left, right, .. } => {
                    let table = self.contract(
                        [left, right].map(|child| self.table(child, &tables)),
                        &node.scope,
                        pass,
                    )?;
                    if !kept {
                        [left, right]
                            .into_iter()
                            .for_each(|child| pass.release(&std::mem::take(&mut tables[child])));
                    }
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

    /// For each mark, the weight of the models in which its function holds.
    pub fn marginals<S: Semiring>(
        &self,
        mut tables: Vec<Vec<S::Value>>,
        pass: &Pass<S>,
    ) -> Result<Vec<(u32, S::Value)>> {
        let semiring = pass.semiring;
        let mut is_wanted: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            is_wanted.push(match node.recipe {
                Recipe::Leaf(ref functions) => !self.marked(functions, pass.weights).is_empty(),
                Recipe::Join { left, right, .. } => is_wanted[left] || is_wanted[right],
            });
        }
        // What each entry is multiplied by on its way to the root.
        let mut outside = vec![Vec::new(); self.nodes.len()];
        outside[self.nodes.len() - 1] = vec![semiring.integer(1)];
        let mut marginals = Vec::new();
        for (id, node) in self.nodes.iter().enumerate().rev().filter(|&(id, _)| is_wanted[id]) {
            let (own, inside) = (std::mem::take(&mut outside[id]), std::mem::take(&mut tables[id]));
            match node.recipe {
                Recipe::Leaf(ref functions) => {
                    for (function, mark) in self.marked(functions, pass.weights) {
                        let entries = self.matching(&node.scope, function).into_iter();
                        let terms = entries.map(|entry| semiring.mul(&own[entry], &inside[entry]));
                        marginals.push((
                            mark,
                            terms.fold(semiring.integer(0), |sum, term| semiring.add(&sum, &term)),
                        ));
                    }
                }
                Recipe::Join { left, right, .. } => {
                    for (child, sibling) in
                        [(left, right), (right, left)].into_iter().filter(|c| is_wanted[c.0])
                    {
                        let factors =
                            [Table { scope: &node.scope, entries: &own }, self.table(sibling, &tables)];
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
            match node.recipe {
                Recipe::Join { left, right, summed: Some(variable) } => {
                    let weight = |value: u32| {
                        assignment[variable as usize] = value;
                        let [a, b] =
                            [left, right].map(|c| &tables[c][self.entry(&self.nodes[c].scope, &assignment)]);
                        Balls::REAL.mul(a, b)
                    };
                    let weights: Vec<_> = (0..self.domains.sizes[variable as usize]).map(weight).collect();
                    assignment[variable as usize] = pick(&weights, random) as u32;
                }
                Recipe::Join { .. } => {}
                Recipe::Leaf(ref functions) => {
                    let entry = self.entry(&node.scope, &assignment);
                    let marked = self.marked(functions, pass.weights).into_iter();
                    marks.extend(
                        marked.filter(|&(f, _)| self.matching(&node.scope, f).contains(&entry)).map(|m| m.1),
                    );
                }
            }
        }
        Ok(marks)
    }

    /// A term of the sum takes one entry from each leaf, which is far less than a weight from each
    /// function where their terms exclude one another, as those of a probability table do.
    pub fn include_denominators(&self, weights: &[Weight], times: u64, denominator: &mut Denominator) {
        let of = |weight: u32| weights[weight as usize].scalar.factor.denom();
        for (id, node) in self.nodes.iter().enumerate() {
            let Recipe::Leaf(functions) = &node.recipe else { continue };
            let mut entries = rustc_hash::FxHashMap::default();
            for &function in functions {
                let [holds, fails] = self.part.values[function as usize];
                if of(fails).is_one() && !of(holds).is_one() && self.size(id) <= 1e6 {
                    for entry in self.matching(&node.scope, function) {
                        *entries.entry(entry).or_insert_with(BigInt::one) *= of(holds);
                    }
                } else {
                    denominator.include([holds, fails].map(|weight| &weights[weight as usize].scalar), times);
                }
            }
            let common = entries.values().fold(BigInt::one(), |common, entry| {
                // One division first, as a gcd of numbers of unlike lengths is slow.
                let shared = entry.gcd(&(&common % entry));
                common * (entry / shared)
            });
            denominator.include([&Scalar::from(BigRational::new_raw(BigInt::one(), common))], times);
        }
    }
}
