//! The arithmetic circuit that a recursion records, and the budgets that it works under.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::histogram::{Histogram, KindId};
use super::kinds::{Kind, Kinds, unmarked};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::lifted::cells::Graph;
use crate::lifted::weight::{Valuation, Weight};
use crate::number::{Arithmetic, Circuit, Node};
use crate::tuning::{PAIR_STEPS, STATE_STEP};

/// A number that the circuit is given.
#[derive(PartialEq, Eq, Hash)]
enum Input {
    Weight(Weight),
    /// The output of the trellis with this index.
    Output(usize),
}

/// What a recursion has found so far.
#[derive(Default)]
pub struct Tables {
    pub circuit: Circuit,
    pub kinds: Kinds,
    pub steps: u64,
    /// Bytes held outside the circuit.
    pub other_bytes: u64,
    inputs: IndexSet<Input, FxBuildHasher>,
    /// The states of the counter recursion whose values the circuit reads.
    pub starts: IndexSet<Histogram, FxBuildHasher>,
    pairs: FxHashMap<[KindId; 2], Node>,
}

impl Tables {
    pub fn bytes(&self) -> f64 {
        self.other_bytes as f64 + self.circuit.bytes() as f64
    }

    /// The circuit's inputs, given the `outputs` of the trellis.
    pub fn inputs<A: Arithmetic>(&self, weights: &Valuation<A>, outputs: &[A::Number]) -> Vec<A::Number> {
        let value = |input: &Input| match input {
            Input::Weight(weight) => weights.of(weight),
            Input::Output(index) => outputs[*index].clone(),
        };
        self.inputs.iter().map(value).collect()
    }
}

pub struct Builder<'a> {
    pub tables: &'a mut Tables,
    pub graph: &'a Graph,
    /// The factor for an edge of the axiom's relation.
    pub edge: &'a Weight,
    pub control: &'a Control<'a>,
}

impl Builder<'_> {
    /// Counts some steps, and now and then sees whether to go on.
    pub fn advance(&mut self, steps: u64) -> Attempt<()> {
        self.tables.steps += steps;
        if self.tables.steps % 1024 >= steps {
            return Ok(());
        }
        // Growing a table holds its old and its new space at once.
        check_budgets(self.control, self.tables.steps, 2.0 * self.tables.bytes())
    }

    pub fn input(&mut self, weight: Weight) -> Node {
        match () {
            _ if weight.is_zero() => Circuit::ZERO,
            _ if weight.is_one() => Circuit::ONE,
            _ => self.tables.circuit.input(self.tables.inputs.insert_full(Input::Weight(weight)).0),
        }
    }

    pub fn output(&mut self, index: usize) -> Node {
        self.tables.circuit.input(self.tables.inputs.insert_full(Input::Output(index)).0)
    }

    pub fn w(&mut self, cell: usize) -> Node {
        self.input(self.graph.cells[cell].w.clone())
    }

    pub fn kind_of_cell(&mut self, cell: usize) -> Attempt<KindId> {
        self.tables.kinds.intern(Kind::of(&self.graph.cells[cell]))
    }

    /// The weight of a pair of elements whose kinds never change.
    pub fn fixed_weight(&mut self, pair: [KindId; 2]) -> Attempt<Node> {
        if let Some(&weight) = self.tables.pairs.get(&pair) {
            return Ok(weight);
        }
        self.advance(PAIR_STEPS)?;
        let outcomes = self.tables.kinds.outcomes(self.graph, 0, self.edge, pair)?;
        let weight = self.input(outcomes.values().map(unmarked).sum());
        self.tables.pairs.insert(pair, weight);
        Ok(weight)
    }
}

/// Fails if so many `steps` or `bytes` are too many, or if the work should stop.
pub fn check_budgets(control: &Control, steps: u64, bytes: f64) -> Attempt<()> {
    if steps as f64 * STATE_STEP > control.budget() {
        return Err(Failure::OverBudget);
    }
    control.afford(bytes, "the states of the recursion")?;
    Ok(control.report("finding the states", None)?)
}
