//! FastWFOMC: Equation (5) of van Bremen and Kuželka, "Faster Lifting for Two-Variable Logic Using
//! Cell Graphs". With kᵢ elements in cell i, the count is
//!
//! ```text
//! Σ[k] multinomial(n; k) · Π[i] wᵢ^kᵢ · sᵢ^C(kᵢ,2) · Π[i<j] rᵢⱼ^(kᵢ·kⱼ)
//! ```
//!
//! A *node* is a cell, or a clique that is summed as one. Only the sizes of the *outer* nodes are enumerated.
//! That sum carries a vector x: the weight that one more element of each node would have, given the
//! elements placed so far. The other nodes are in the independent sets I1 and I2, and their sum is one
//! coefficient of a product of series.

pub mod cliques;
mod equation;
mod layout;
mod middle;
mod outer;
pub mod series;
mod tables;

use std::sync::Arc;

use itertools::Itertools;
use layout::Layout;
use tables::Tables;

use super::context::Context;
use super::method::{Cost, Explanation, Input, Method, Restriction, largest};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Graph, Structure};
use crate::lifted::combinatorics::{compositions, pairs};
use crate::number::Arithmetic;
use crate::report::{Clique, Role};

pub struct FastWfomc {
    graph: Arc<Graph>,
    pub layout: Layout,
}

impl Method for FastWfomc {
    fn new(input: &mut Input) -> Attempt<Self> {
        let (graph, sizes) = (input.atoms.cell_graph(input.cells)?, input.sizes);
        let is_plain = match &input.atoms.structure {
            Structure::Plain => true,
            // Summing over sequences of cells is then the same as giving each element a cell.
            Structure::Order(_) => {
                let is_one_sequence = sizes.len() == 1 || input.atoms.part.counted_sort().is_none();
                graph.matrices.len() == 1 && is_one_sequence && graph.is_undirected()
            }
            Structure::Axiom(_) => false,
        };
        if !is_plain || graph.has_counters() {
            return Err(Failure::obstacle(None, "the weight of a pair depends on more than its two cells"));
        }
        input.atoms.counter.spend(8.0 * (graph.cells.len() as f64).powi(2))?;
        let layout = Layout::new(&graph, sizes, input.restriction, &input.atoms.counter.control)?;
        Ok(Self { graph, layout })
    }

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn cost(&mut self, sizes: &[usize], _: &Control) -> Attempt<Cost> {
        Ok(Cost::of_products(self.layout.cost(&self.graph, sizes)))
    }

    fn footprint(&self, sizes: &[usize]) -> f64 {
        self.layout.footprint(&self.graph, sizes)
    }

    fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<A::Number>> {
        let tables = Tables::new(&self.layout, &self.graph, &largest(runs), context);
        runs.iter().map(|sizes| tables.count(sizes, context.share / runs.len() as f64)).collect()
    }

    fn summary(&self) -> &'static str {
        "FastWFOMC sums over"
    }

    fn explain(&self, atoms: &Atoms) -> Result<Explanation> {
        let (Self { graph, layout }, sizes) = (self, atoms.part.class_sizes(&atoms.sizes));
        let mut caption = "FastWFOMC sums over how many elements each cell gets.".to_owned();
        if layout.meets_in_the_middle {
            caption += " Here no independent set would save as much as summing half of the cells at a time.";
        }
        if matches!(atoms.structure, Structure::Order(_)) {
            caption += match atoms.part.counted_sort() {
                Some(_) => " No r depends on which element comes first, so the order only gives n!.",
                None => " No r depends on which element comes first, so the order does not matter.",
            };
        }
        let roles = layout.blocks.iter().flat_map(|block| {
            let i2 = block.i2.iter().map(|family| (family, Role::I2));
            [(&block.outer, Role::Outer), (&block.i1, Role::I1)].into_iter().chain(i2)
        });
        let cliques = roles.flat_map(|(nodes, role)| {
            nodes.iter().map(move |&node| Clique { cells: layout.nodes[node].cells(), role })
        });
        let without_cliques = Restriction { no_cliques: true, ..Restriction::default() };
        let independent = Layout::new(graph, &sizes, without_cliques, &atoms.counter.control)?;
        let merged = (0..).zip(&sizes).map(|(class, &n)| compositions(n, graph.cells_of(class).len()));
        Ok(Explanation {
            caption,
            formula: equation::equation(graph, layout),
            cliques: Some(cliques.sorted_by_key(|clique| clique.cells[0]).collect()),
            savings: vec![
                ("Twins merged", merged.product()),
                ("Independent sets", independent.all_terms(graph, &sizes)),
                ("Cliques", layout.all_terms(graph, &sizes)),
            ],
        })
    }
}

impl<A: Arithmetic> Tables<'_, A> {
    fn count(&self, sizes: &[usize], share: f64) -> Result<A::Number> {
        let (a, nodes) = (self.series.a, &self.layout.nodes);
        let mut x = nodes.iter().map(|node| self.series.w(node)).collect_vec();
        let mut factor = a.one();
        let blocks = self.layout.blocks.iter().zip(sizes).enumerate();
        for (class, (block, &size)) in blocks.filter(|(_, (_, size))| **size > 0) {
            if block.outer.len() + block.series() == 0 {
                return Ok(a.zero());
            }
            if block.has_tables() || self.halves[class].is_some() {
                factor = a.mul(&factor, &self.series.factorials[size]);
            }
            let Some(only) = block.only() else { continue };
            let within = match &self.halves[class] {
                Some(halves) => halves.coefficient(size),
                None => a.power(self.between(only, only), pairs(size)),
            };
            factor = a.mul(&a.mul(&factor, &within), &a.power(&x[only], size as u64));
            for other in (0..nodes.len()).filter(|&other| other != only) {
                x[other] = a.mul(&x[other], &a.power(self.between(only, other), size as u64));
            }
        }
        let shared = match self.layout.meets_in_the_middle {
            true => self.meet_in_the_middle(sizes, &x, share)?,
            false => self.divide(sizes, &[], &x, share)?,
        };
        Ok(a.mul(&factor, &shared))
    }
}
