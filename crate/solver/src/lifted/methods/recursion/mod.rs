//! Dynamic programming over histograms, for counting quantifiers, orders and graph axioms.
//!
//! The states are found once, and recorded as an arithmetic circuit and a [`trellis`]. Those are evaluated
//! for each batch of primes, and the terms of a sequence share them.

mod axioms;
pub mod builder;
pub mod counters;
mod explanation;
pub mod histogram;
pub mod kinds;
mod merging;
mod order;
mod pruning;
mod schedule;
mod states;
pub mod trellis;
mod trials;

use std::sync::Arc;

use states::{Rules, States};
use trials::Trials;

use super::context::Context;
use super::method::{Cost, Explanation, Input, Method};
use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Graph, GraphAxiom, Structure};
use crate::number::Arithmetic;

pub struct Recursion {
    graph: Arc<Graph>,
    rules: Rules,
    pub states: States,
    trials: Trials,
}

impl Method for Recursion {
    fn new(input: &mut Input) -> Attempt<Self> {
        let graph = input.atoms.cell_graph(input.cells)?;
        let rules = Rules::new(graph.clone(), input.atoms, input.sizes)?;
        Ok(Self { graph, states: States::default(), trials: Trials::default(), rules })
    }

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn cost(&mut self, sizes: &[usize], control: &Control) -> Attempt<Cost> {
        self.trials.cost(&mut self.rules, &mut self.states, sizes, control)
    }

    fn prepare(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<()> {
        self.states.find(&mut self.rules, runs, control)
    }

    fn footprint(&self, _: &[usize]) -> f64 {
        self.states.footprint()
    }

    fn counts_edges(&self) -> bool {
        self.rules.counts_edges()
    }

    fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<A::Number>> {
        self.states.evaluate(runs, context)
    }

    fn summary(&self) -> &'static str {
        match self.rules.structure {
            Structure::Plain => "a recursion on histograms sums over",
            Structure::Order(_) => "the elements are added in order, each from one of",
            Structure::Axiom(GraphAxiom { kind: None, .. }) => "a recurrence for the components sums over",
            Structure::Axiom(_) => "the axiom's recurrence sums over",
        }
    }

    fn explain(&self, atoms: &Atoms) -> Result<Explanation> {
        Ok(explanation::explanation(atoms, &self.graph))
    }
}
