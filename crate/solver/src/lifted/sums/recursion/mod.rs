//! Recursions over histograms. Their states are found once, and then replayed for each batch of primes.
//! The terms of a sequence share them.

mod axioms;
pub mod counters;
pub mod histogram;
pub mod kinds;
pub mod machine;
mod order;
pub mod trellis;
mod trials;

use std::sync::{Arc, OnceLock};

use axioms::Axioms;
use histogram::{MOST_ELEMENTS, MOST_KINDS};
use itertools::Itertools;
use kinds::{Gains, Kinds};
use machine::{Machine, Tables};
use order::Order;
use rustc_hash::FxHashMap;
use trellis::{Direction, Moves, Trellis};

use super::Context;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::lifted::cells::{Graph, Placing};
use crate::lifted::weight::{Variable, Weight};
use crate::logic::Axiom;
use crate::number::{Arithmetic, Circuit, Node};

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
    /// The gate with the weight of each run.
    fn weigh(&mut self, machine: &mut Machine, runs: &[Vec<usize>]) -> Result<Vec<Node>> {
        let mut complete = 0;
        let mut weigh = |sizes: &Vec<usize>| {
            let mut result = match self {
                Self::Order(_) if sizes.iter().all(|&size| size == 0) => return Ok(Circuit::ONE),
                // The orders that a sequence of cells stands for are multiplied in at the very end.
                Self::Order(_) => {
                    complete += 1;
                    return Ok(machine.watched(complete));
                }
                Self::Plain => {
                    let of_class = |class| {
                        machine.graph.cells.iter().positions(|cell| cell.class == class).collect_vec()
                    };
                    let cells = (0..sizes.len()).map(of_class).collect_vec();
                    let lists = cells.iter().zip(sizes).map(|(cells, &size)| (cells.as_slice(), size as u32));
                    counters::weigh(machine, &lists.collect_vec())?
                }
                Self::Axiom(axioms) => axioms.weigh(machine, sizes)?,
            };
            for &size in sizes {
                let labellings = machine.tables.circuit.factorial(size);
                result = machine.tables.circuit.product(result, labellings);
            }
            Ok(result)
        };
        runs.iter().map(&mut weigh).collect()
    }

    /// The kinds of its trellis, and the number that are not spent. Nothing if it takes no trellis.
    fn kinds(&self, graph: &Graph) -> Result<Option<(Kinds, usize)>> {
        match self {
            Self::Order(order) => order.kinds(graph).map(Some),
            _ => graph.has_counters().then(|| counters::kinds(graph)).transpose(),
        }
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
    /// Nothing if the circuit reads no state.
    trellis: Option<Trellis>,
}

impl Recursion {
    /// For classes of at most these sizes.
    pub fn new(graph: &Graph, structure: Structure, sizes: &[usize], spare_tally: usize) -> Result<Self> {
        check_size(graph, sizes)?;
        let rule = match &structure {
            Structure::Plain => Rule::Plain,
            Structure::Order(placings) => Rule::Order(Order::new(graph, placings)),
            Structure::Axiom(axiom) => Rule::Axiom(Axioms::new(graph, axiom, sizes)?),
        };
        // Too many kinds must be refused now, while another method or engine can still be chosen.
        rule.kinds(graph)?;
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
        (self.trellis, self.results) = Default::default();
        // Axioms go on from the sizes before. Elsewhere those would only add states.
        if !matches!(self.rule, Rule::Axiom(_)) {
            self.tables = Tables::default();
        }
        let edge = Weight::power(Variable::Tally(self.spare_tally), self.tallies_edges().into());
        let machine = &mut Machine { tables: &mut self.tables, graph, edge: &edge, control, budget };
        let results = self.rule.weigh(machine, runs)?;
        if self.moves.get().is_none()
            && let Some(kinds) = self.rule.kinds(graph)?
        {
            let moves = Moves::new(machine, kinds)?;
            self.moves.get_or_init(|| moves);
        }
        self.trellis = match (self.moves.get(), &self.rule) {
            (Some(moves), Rule::Order(order)) => Some(order.trellis(machine, moves, runs)?),
            (Some(moves), _) => Some(counters::trellis(machine, moves, Direction::Backward)?),
            (None, _) => None,
        };
        self.results.extend(runs.iter().cloned().zip(results));
        Ok(())
    }

    #[cfg(test)]
    pub fn is_symmetric(&self) -> bool {
        self.trellis.as_ref().is_some_and(|trellis| trellis.is_symmetric)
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
        let watched = states.transpose()?.map_or(Vec::new(), |states| states.watched);
        let inputs = self.tables.inputs(weights, &watched);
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
