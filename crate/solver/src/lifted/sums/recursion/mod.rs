//! Recursions over histograms. Their states are found once, and then replayed for each batch of primes.
//! The terms of a sequence share them.

mod axioms;
pub mod counters;
pub mod histogram;
pub mod kinds;
pub mod machine;
mod order;
mod trials;

use std::sync::{Arc, OnceLock};

use axioms::Axioms;
use counters::{Moves, Trellis, Use};
use histogram::{MOST_ELEMENTS, MOST_KINDS};
use itertools::Itertools;
use kinds::{Gains, Kinds};
use machine::{Machine, Tables};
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
    Plain,
    Order(Order),
    Axiom(Axioms),
}

impl Rule {
    fn weigh(&mut self, machine: &mut Machine, sizes: &[usize]) -> Result<Node> {
        let mut result = match self {
            Self::Plain => {
                let cells = (0..sizes.len())
                    .map(|class| {
                        machine.graph.cells.iter().positions(|cell| cell.class == class).collect_vec()
                    })
                    .collect_vec();
                counters::weigh(
                    machine,
                    &cells
                        .iter()
                        .zip(sizes)
                        .map(|(cells, &size)| (cells.as_slice(), size as u32))
                        .collect_vec(),
                )?
            }
            Self::Order(order) => order.weigh(machine, sizes)?,
            Self::Axiom(axioms) => axioms.weigh(machine, sizes)?,
        };
        // The orders that a sequence of cells stands for are multiplied in at the very end.
        for &size in sizes.iter().filter(|_| !matches!(self, Self::Order(_))) {
            let labellings = machine.tables.circuit.factorial(size);
            result = machine.tables.circuit.product(result, labellings);
        }
        Ok(result)
    }
}

pub struct Recursion {
    pub structure: Structure,
    rule: Rule,
    /// The tally that is free for counting edges.
    spare_tally: usize,
    tables: Tables,
    results: FxHashMap<Vec<usize>, Node>,
    /// They do not depend on the sizes, so trials share them.
    moves: Arc<OnceLock<Moves>>,
    /// The counter recursion, if the circuit reads any of its states.
    trellis: Option<Trellis>,
}

impl Recursion {
    /// For classes of at most these sizes.
    pub fn new(graph: &Graph, structure: Structure, sizes: &[usize], spare_tally: usize) -> Result<Self> {
        check_size(graph, sizes)?;
        // Too many kinds must be refused now, while another method or engine can still be chosen.
        if graph.has_counters() && !matches!(structure, Structure::Order(_)) {
            Kinds::reachable(graph)?;
        }
        let rule = match &structure {
            Structure::Plain => Rule::Plain,
            Structure::Order(placings) => Rule::Order(Order::new(graph, placings, sizes)),
            Structure::Axiom(axiom) => Rule::Axiom(Axioms::new(graph, axiom, sizes)?),
        };
        let (tables, results, moves) = Default::default();
        Ok(Self { structure, rule, spare_tally, tables, results, moves, trellis: None })
    }

    /// Whether its spare tally is in use, and must come to n.
    pub fn tallies_edges(&self) -> bool {
        matches!(&self.rule, Rule::Axiom(axioms) if axioms.tallies_edges())
    }

    pub fn prepare(&mut self, graph: &Graph, runs: &[Vec<usize>], control: &Control) -> Result<()> {
        self.build(graph, runs, control, u64::MAX)
    }

    fn build(&mut self, graph: &Graph, runs: &[Vec<usize>], control: &Control, budget: u64) -> Result<()> {
        if runs.iter().all(|sizes| self.results.contains_key(sizes)) {
            return Ok(());
        }
        self.trellis = None;
        // Orders and axioms go on from the sizes before. Here those would only add states.
        if matches!(self.rule, Rule::Plain) {
            (self.tables, self.results) = Default::default();
        }
        let edge = Weight::power(Variable::Tally(self.spare_tally), self.tallies_edges().into());
        let machine = &mut Machine { tables: &mut self.tables, graph, edge: &edge, control, budget };
        for sizes in runs {
            if !self.results.contains_key(sizes) {
                self.results.insert(sizes.clone(), self.rule.weigh(machine, sizes)?);
            }
        }
        if machine.tables.starts().next().is_some() {
            let moves = match self.moves.get() {
                Some(moves) => moves,
                None => Moves::new(machine).map(|moves| self.moves.get_or_init(|| moves))?,
            };
            self.trellis = Some(counters::search(machine, moves, Use::Counting)?);
        }
        Ok(())
    }

    #[cfg(test)]
    pub fn is_symmetric(&self) -> bool {
        self.moves.get().is_some_and(|moves| !moves.symmetries.is_empty())
    }

    pub fn footprint(&self) -> f64 {
        (self.tables.circuit.gates() + self.trellis.as_ref().map_or(0, Trellis::footprint)) as f64
    }

    pub fn evaluate<A: Arithmetic>(
        &self,
        runs: &[Vec<usize>],
        context: &Context<A>,
    ) -> Result<Vec<A::Number>> {
        let results = runs.iter().map(|sizes| self.results[sizes]).collect_vec();
        let (Context { weights, meter, .. }, circuit) = (context, &self.tables.circuit);
        let own = context.share * circuit.size() as f64 / self.products() as f64;
        let states =
            self.trellis.as_ref().map(|trellis| trellis.evaluate(weights, meter, context.share - own));
        let inputs =
            self.tables.inputs(weights, states.transpose()?.map_or(Vec::new(), |states| states.starts));
        circuit.values_of(&results, &inputs, weights.arithmetic, meter, own)
    }

    /// The multiplications in one evaluation, roughly.
    fn products(&self) -> usize {
        self.tables.circuit.size() + self.trellis.as_ref().map_or(0, Trellis::size)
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
