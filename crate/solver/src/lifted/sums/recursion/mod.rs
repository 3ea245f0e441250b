//! Recursions over histograms. Their states are found once, and recorded as a circuit that is
//! replayed for each batch of primes and shared by all terms of a sequence.

mod axioms;
pub mod counters;
pub mod histogram;
pub mod machine;
mod order;
mod trials;

use axioms::Axioms;
use counters::Counters;
use histogram::{MOST_ELEMENTS, MOST_KINDS};
use itertools::Itertools;
use machine::{Gains, Machine, Tables};
use order::Order;
use rustc_hash::FxHashMap;

use super::Context;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::lifted::cells::{Graph, Placing};
use crate::lifted::weight::{Variable, Weight};
use crate::logic::Axiom;
use crate::number::{Arithmetic, Node};

/// What there is beside the cell graph.
#[derive(Clone, Debug)]
pub enum Structure {
    Plain,
    /// With what each of the graph's views is of.
    Order(Vec<Placing>),
    Axiom(Axiom),
}

enum Rule {
    Plain(Counters),
    Order(Order),
    Axiom(Axioms),
}

pub struct Recursion {
    pub structure: Structure,
    rule: Rule,
    /// The tally that is free for counting edges.
    spare_tally: usize,
    tables: Tables,
    results: FxHashMap<Vec<usize>, Node>,
}

impl Recursion {
    /// For classes of at most these sizes.
    pub fn new(graph: &Graph, structure: Structure, sizes: &[usize], spare_tally: usize) -> Result<Self> {
        check_size(graph, sizes)?;
        let rule = match &structure {
            Structure::Plain => Rule::Plain(Counters::default()),
            Structure::Order(placings) => Rule::Order(Order::new(graph, placings, sizes)),
            Structure::Axiom(axiom) => Rule::Axiom(Axioms::new(graph, axiom, sizes)?),
        };
        Ok(Self { structure, rule, spare_tally, tables: Tables::default(), results: FxHashMap::default() })
    }

    /// Whether its spare tally is in use, and must come to n.
    pub fn tallies_edges(&self) -> bool {
        matches!(&self.rule, Rule::Axiom(axioms) if axioms.tallies_edges())
    }

    pub fn prepare(&mut self, graph: &Graph, sizes: &[usize], control: &Control) -> Result<()> {
        self.build(graph, sizes, control, u64::MAX)
    }

    fn build(&mut self, graph: &Graph, sizes: &[usize], control: &Control, budget: u64) -> Result<()> {
        if self.results.contains_key(sizes) {
            return Ok(());
        }
        let edge = Weight::power(Variable::Tally(self.spare_tally), self.tallies_edges().into());
        let machine = &mut Machine { tables: &mut self.tables, graph, edge: &edge, control, budget };
        let mut result = match &mut self.rule {
            Rule::Plain(counters) => {
                let cells = (0..sizes.len())
                    .map(|class| graph.cells.iter().positions(|cell| cell.class == class).collect_vec())
                    .collect_vec();
                counters.weigh(
                    machine,
                    &cells
                        .iter()
                        .zip(sizes)
                        .map(|(cells, &size)| (cells.as_slice(), size as u32))
                        .collect_vec(),
                )?
            }
            Rule::Order(order) => order.weigh(machine, sizes)?,
            Rule::Axiom(axioms) => axioms.weigh(machine, sizes)?,
        };
        // The orders that a sequence of cells stands for are multiplied in at the very end.
        for &size in sizes.iter().filter(|_| !matches!(self.rule, Rule::Order(_))) {
            let labellings = self.tables.circuit.factorial(size);
            result = self.tables.circuit.product(result, labellings);
        }
        self.results.insert(sizes.to_vec(), result);
        Ok(())
    }

    pub fn footprint(&self) -> f64 {
        self.tables.circuit.gates() as f64
    }

    pub fn evaluate<A: Arithmetic>(
        &self,
        runs: &[Vec<usize>],
        context: &Context<A>,
    ) -> Result<Vec<A::Number>> {
        let results = runs.iter().map(|sizes| self.results[sizes]).collect_vec();
        let inputs = self.tables.inputs.iter().map(|weight| context.weights.of(weight)).collect_vec();
        self.tables.circuit.values_of(
            &results,
            &inputs,
            context.weights.arithmetic,
            context.meter,
            context.share,
        )
    }
}

/// Fails if the states would not fit the words that they are packed into.
pub fn check_size(graph: &Graph, sizes: &[usize]) -> Result<()> {
    if sizes.iter().sum::<usize>() > MOST_ELEMENTS || sizes.len() > MOST_KINDS {
        return Err(Error::limit(format!(
            "counters, orders and axioms take at most {MOST_ELEMENTS} elements"
        )));
    }
    if graph.cells.iter().any(|cell| cell.needs.len() > Gains::BITS as usize) {
        return Err(Error::limit(format!("there are more than {} counting quantifiers", Gains::BITS)));
    }
    Ok(())
}
