//! The circuit that a recursion records, with the budgets that it works under.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::histogram::{Histogram, KindId};
use super::kinds::{Kind, Kinds, unmarked};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::lifted::cells::Graph;
use crate::lifted::weight::{Valuation, Weight};
use crate::number::{Arithmetic, Circuit, Node};

/// A number that the circuit is given.
#[derive(PartialEq, Eq, Hash)]
enum Input {
    Weight(Weight),
    /// The value of the state that the trellis watches at this index.
    Watched(usize),
}

/// What a recursion has found so far.
#[derive(Default)]
pub struct Tables {
    pub circuit: Circuit,
    pub kinds: Kinds,
    pub work: u64,
    /// Bytes held outside the circuit.
    pub bytes: usize,
    inputs: IndexSet<Input, FxBuildHasher>,
    /// The states of the counter recursion whose values the circuit reads.
    pub starts: IndexSet<Histogram, FxBuildHasher>,
    meetings: FxHashMap<[KindId; 2], Node>,
}

impl Tables {
    /// The circuit's inputs, given the values of the `watched` states.
    pub fn inputs<A: Arithmetic>(&self, weights: &Valuation<A>, watched: &[A::Number]) -> Vec<A::Number> {
        let value = |input: &Input| match input {
            Input::Weight(weight) => weights.of(weight),
            Input::Watched(index) => watched[*index].clone(),
        };
        self.inputs.iter().map(value).collect()
    }
}

pub struct Machine<'a> {
    pub tables: &'a mut Tables,
    pub graph: &'a Graph,
    /// What stands for an edge of the axiom's relation.
    pub edge: &'a Weight,
    pub control: &'a Control<'a>,
    /// The work at which to give up.
    pub budget: u64,
}

impl Machine<'_> {
    /// Counts a step, and now and then sees whether to go on.
    pub fn tick(&mut self) -> Result<()> {
        self.tables.work += 1;
        if self.tables.work.is_multiple_of(2048) { self.check() } else { Ok(()) }
    }

    fn check(&self) -> Result<()> {
        // Working out a meeting takes as long as many steps.
        if self.tables.work.max(16 * self.tables.meetings.len() as u64) > self.budget {
            return Err(too_many_states());
        }
        // Growing a table holds its old and its new space at once.
        self.control.afford(
            2.0 * (self.tables.bytes + self.tables.circuit.bytes()) as f64,
            "the states of the recursion",
        )?;
        self.control.report("finding the states", None)
    }

    pub fn input(&mut self, weight: Weight) -> Node {
        match () {
            _ if weight.is_zero() => Circuit::ZERO,
            _ if weight.is_one() => Circuit::ONE,
            _ => self.tables.circuit.input(self.tables.inputs.insert_full(Input::Weight(weight)).0),
        }
    }

    pub fn watched(&mut self, index: usize) -> Node {
        self.tables.circuit.input(self.tables.inputs.insert_full(Input::Watched(index)).0)
    }

    pub fn kind_of_cell(&mut self, cell: usize) -> Result<KindId> {
        self.tables.kinds.intern(Kind::of(&self.graph.cells[cell]))
    }

    /// The weight of a pair of elements whose kinds never change.
    pub fn fixed_weight(&mut self, pair: [KindId; 2]) -> Result<Node> {
        if let Some(&weight) = self.tables.meetings.get(&pair) {
            return Ok(weight);
        }
        self.check()?;
        let ways = self.tables.kinds.ways(self.graph, 0, self.edge, pair)?;
        let weight = self.input(ways.values().map(unmarked).sum());
        self.tables.meetings.insert(pair, weight);
        Ok(weight)
    }
}

pub fn too_many_states() -> Error {
    Error::limit("the recursion has too many states")
}
