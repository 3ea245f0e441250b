//! Finding the states of a recursion at some sizes, and evaluating them.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::axioms::{self, Axioms};
use super::builder::{Builder, Tables};
use super::counters;
use super::kinds::{Kinds, check_size};
use super::order::Order;
use super::trellis::{self, Direction, PairTable, Trellis};
use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Graph, Structure};
use crate::lifted::methods::context::Context;
use crate::lifted::weight::{Variable, Weight};
use crate::number::{Arithmetic, Circuit, Node, Of};

/// All of a recursion that does not depend on the sizes.
pub struct Rules {
    /// The one whose pairs are summed. Beside an equivalence it has only those within a block.
    pub graph: Arc<Graph>,
    pub structure: Structure,
    order: Option<Order>,
    axioms: Option<Axioms>,
    /// The factor for each edge of the axiom's relation: a variable if they are counted, and otherwise 1.
    edge: Weight,
    /// Nothing if there is no trellis.
    kinds: Option<Kinds>,
    /// Worked out when it is first needed.
    table: Option<PairTable>,
}

impl Rules {
    /// For classes of at most these sizes.
    pub fn new(graph: Arc<Graph>, atoms: &Atoms, sizes: &[usize]) -> Attempt<Self> {
        check_size(&graph, sizes)?;
        let (order, axioms) = match &atoms.structure {
            Structure::Plain => (None, None),
            Structure::Order(separations) => (Some(Order::new(&graph, separations, &atoms.part)), None),
            Structure::Axiom(axiom) => (None, Some(Axioms::new(&graph, axiom, atoms, sizes)?)),
        };
        let graph = axioms.as_ref().and_then(|axioms| axioms.within_blocks(&graph)).map_or(graph, Arc::new);
        let kinds = match &order {
            Some(order) => Some(order.kinds(&graph)?),
            None => graph.has_counters().then(|| counters::kinds(&graph)).transpose()?,
        };
        let exponent = axioms.as_ref().is_some_and(Axioms::counts_edges).into();
        let edge = Weight::power(Variable::Cardinality(atoms.part.constraints.len()), exponent);
        Ok(Self { graph, structure: atoms.structure.clone(), order, axioms, edge, kinds, table: None })
    }

    pub fn counts_edges(&self) -> bool {
        !self.edge.is_one()
    }
}

#[derive(Default)]
pub struct States {
    pub tables: Tables,
    axioms: axioms::Table,
    /// The gate with the weight of each run.
    results: FxHashMap<Vec<usize>, Node>,
    /// Nothing if the circuit reads no state.
    pub trellis: Option<Trellis>,
}

impl States {
    /// Makes sure that they serve these `runs`.
    pub fn find(&mut self, rules: &mut Rules, runs: &[Vec<usize>], control: &Control) -> Attempt<()> {
        if runs.iter().all(|sizes| self.results.contains_key(sizes)) {
            return Ok(());
        }
        // An axiom's recurrence goes on from the sizes before. Elsewhere those would only add states.
        let earlier = std::mem::take(self);
        let (mut tables, mut axioms) =
            if rules.axioms.is_some() { (earlier.tables, earlier.axioms) } else { Default::default() };
        tables.steps = 0;
        let builder = &mut Builder { tables: &mut tables, graph: &rules.graph, edge: &rules.edge, control };
        let mut orders = 0;
        let mut weigh = |sizes: &Vec<usize>| -> Attempt<Node> {
            let unlabelled = match (&rules.order, &rules.axioms) {
                (Some(_), _) if sizes.iter().all(|&size| size == 0) => return Ok(Circuit::ONE),
                (Some(_), _) => {
                    orders += 1;
                    return Ok(builder.output(orders));
                }
                (_, Some(rule)) => rule.weigh(builder, &mut axioms, sizes)?,
                (None, None) => {
                    let cells = (0..sizes.len()).map(|class| builder.graph.cells_of(class)).collect_vec();
                    let lists = cells.iter().zip(sizes).map(|(cells, &size)| (cells.as_slice(), size as u32));
                    counters::weigh(builder, &lists.collect_vec())?
                }
            };
            Ok(sizes.iter().fold(unlabelled, |product, &size| {
                let labellings = builder.tables.circuit.factorial(size);
                builder.tables.circuit.product(product, labellings)
            }))
        };
        let results = runs.iter().map(|sizes| Ok((sizes.clone(), weigh(sizes)?))).collect::<Attempt<_>>()?;
        if let (Some(kinds), None) = (&rules.kinds, &rules.table) {
            let direction = if rules.order.is_some() { Direction::Forward } else { Direction::Backward };
            let mut table = PairTable::new(builder, kinds.clone())?;
            table.symmetries = trellis::symmetries(&table, &rules.graph, direction, control)?;
            if let Some(order) = &mut rules.order {
                order.study(&table, control)?;
            }
            rules.table = Some(table);
        }
        let trellis = rules.table.as_ref().map(|table| match &rules.order {
            Some(order) => order.trellis(builder, table, runs),
            None => counters::trellis(builder, table, Direction::Backward),
        });
        *self = Self { trellis: trellis.transpose()?, tables, axioms, results };
        Ok(())
    }

    pub fn footprint(&self) -> f64 {
        self.tables.circuit.gates() as f64 + self.trellis.as_ref().map_or(0.0, Trellis::footprint)
    }

    /// The multiplications in one evaluation, roughly.
    pub fn products(&self) -> f64 {
        self.tables.circuit.size() as f64 + self.trellis.as_ref().map_or(0.0, Trellis::size)
    }

    pub fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<Of<A>>> {
        let results = runs.iter().map(|sizes| self.results[sizes]).collect_vec();
        let (Context { weights, meter, share, .. }, circuit) = (context, &self.tables.circuit);
        let own = share * circuit.size() as f64 / self.products();
        let values = self.trellis.as_ref().map(|trellis| trellis.evaluate(weights, meter, share - own));
        let outputs = values.transpose()?.map_or(Vec::new(), |values| values.outputs);
        let inputs = self.tables.inputs(weights, &outputs);
        let gates = circuit.evaluate(&results, &inputs, weights.arithmetic, meter, own)?;
        Ok(results.iter().map(|&node| gates[node as usize].clone()).collect())
    }
}
