//! Recursions over histograms. Their states are found once, and recorded as a circuit that is
//! replayed for each batch of primes and shared by all terms of a sequence.

mod axioms;
pub mod counters;
pub mod histogram;
pub mod machine;
mod order;

use axioms::Axioms;
use counters::Counters;
use histogram::{MOST_ELEMENTS, MOST_KINDS};
use itertools::Itertools;
use machine::{Gains, Machine, Tables};
use order::Order;
use rustc_hash::FxHashMap;

use super::{Context, Cost};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::lifted::cells::{Graph, Placing};
use crate::lifted::weight::{Variable, Weight};
use crate::logic::Axiom;
use crate::number::{Arithmetic, Node};

/// The work that a trial at a small size may take.
const TRIAL: u64 = 10_000;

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
        for &size in sizes {
            let labellings = self.tables.circuit.factorial(size);
            result = self.tables.circuit.product(result, labellings);
        }
        self.results.insert(sizes.to_vec(), result);
        Ok(())
    }

    /// Runs the recursion at ever larger sizes while that is quick, and follows its growth from there.
    pub fn cost(&self, graph: &Graph, sizes: &[usize], control: &Control) -> Result<Cost> {
        let n: usize = sizes.iter().sum();
        let mut trials = vec![(1.0, Cost { states: 8.0, products: 8.0 })];
        for size in std::iter::successors(Some(n.min(2)), |&size| {
            (size < n).then(|| n.min(size + size.div_ceil(4) * 2))
        }) {
            // The first `size` of the elements, with the classes evenly spread among them.
            let ends = sizes.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + size)..*end));
            let scaled = ends
                .map(|range| {
                    [range.start, range.end].map(|end| (end as u64 * size as u64 / n.max(1) as u64) as usize)
                })
                .map(|[a, b]| b - a)
                .collect_vec();
            let mut trial = Self::new(graph, self.structure.clone(), &scaled, self.spare_tally)?;
            let outcome = trial.build(graph, &scaled, control, TRIAL);
            let cost =
                Cost { states: trial.tables.work as f64, products: trial.tables.circuit.size() as f64 };
            match outcome {
                Err(error) if error.kind != ErrorKind::Limit => return Err(error),
                Ok(()) if size == n => return Ok(cost),
                Ok(()) => trials.push((size as f64, cost)),
                Err(_) if trials.len() > 2 => break,
                Err(_) => {
                    trials
                        .push((size as f64, Cost { states: 4.0 * cost.states, products: 4.0 * cost.states }));
                    break;
                }
            }
        }
        let [(small, before), (large, after)] = [trials[trials.len() - 2], trials[trials.len() - 1]];
        let exponent = ((after.states / before.states).ln() / (large / small).ln()).max(1.0);
        let growth = (n as f64 / large).powf(exponent);
        Ok(Cost {
            states: (after.states * growth).max(TRIAL as f64),
            products: after.products.max(after.states / 4.0) * growth,
        })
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
        let last = results.iter().copied().max().unwrap_or(0);
        let values = self.tables.circuit.evaluate(
            last,
            &inputs,
            context.weights.arithmetic,
            context.meter,
            context.share,
        )?;
        Ok(results.into_iter().map(|result| values[result as usize].clone()).collect())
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
