//! What the recursions share: the circuit that they record, and what one element can do to a group of others.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::histogram::{Histogram, KindId};
use super::kinds::{Gains, Kind, Kinds, unmarked};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::lifted::cells::Graph;
use crate::lifted::weight::{Valuation, Weight};
use crate::number::{Arithmetic, Circuit, Node};

/// One way for a meeting to go.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// For the element in hand.
    pub gains: Gains,
    /// What the other becomes.
    pub next: KindId,
    pub weight: Node,
}

/// Like elements that the one in hand is to meet, each as the *first* of the pair.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub kind: KindId,
    pub count: u32,
    pub view: usize,
}

/// `taken` elements of a group, out of `of` that were left, have this outcome.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub group: usize,
    pub outcome: Outcome,
    pub taken: u32,
    pub of: u32,
}

/// A number that the circuit is given.
#[derive(PartialEq, Eq, Hash)]
enum Input {
    Weight(Weight),
    /// The value of a state of the counter recursion.
    Start(Histogram),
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
    outcomes: Vec<Outcome>,
    meetings: FxHashMap<(usize, KindId, KindId), Range<usize>>,
}

impl Tables {
    /// The states of the counter recursion whose values the circuit reads.
    pub fn starts(&self) -> impl Iterator<Item = &Histogram> {
        self.inputs
            .iter()
            .filter_map(|input| if let Input::Start(state) = input { Some(state) } else { None })
    }

    /// The circuit's inputs, given the values of the [`starts`](Self::starts).
    pub fn inputs<A: Arithmetic>(&self, weights: &Valuation<A>, starts: Vec<A::Number>) -> Vec<A::Number> {
        let mut starts = starts.into_iter();
        let value = |input: &Input| match input {
            Input::Weight(weight) => weights.of(weight),
            Input::Start(_) => starts.next().expect("each start has a value"),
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

pub type Found<'f> = dyn FnMut(&mut Machine, KindId, &[Pick]) -> Result<()> + 'f;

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

    /// Stands for the weight of all ways to settle the pairs among these elements.
    pub fn start(&mut self, state: Histogram) -> Node {
        self.tables.bytes += 64;
        self.tables.circuit.input(self.tables.inputs.insert_full(Input::Start(state)).0)
    }

    pub fn kind_of_cell(&mut self, cell: usize) -> Result<KindId> {
        self.tables.kinds.intern(Kind::of(&self.graph.cells[cell]))
    }

    /// The outcome in which nothing changes comes last, as it takes whatever elements are left.
    fn outcomes(&mut self, view: usize, other: KindId, own: KindId) -> Result<Range<usize>> {
        if let Some(range) = self.tables.meetings.get(&(view, other, own)) {
            return Ok(range.clone());
        }
        self.check()?;
        let start = self.tables.outcomes.len();
        for ((gains, next), weight) in self.tables.kinds.ways(self.graph, view, self.edge, [other, own])? {
            let weight = self.input(unmarked(&weight));
            self.tables.outcomes.extend((weight != Circuit::ZERO).then_some(Outcome { gains, next, weight }));
        }
        self.tables.outcomes[start..].sort_by_key(|outcome| (outcome.gains == 0, outcome.next == other));
        self.tables.meetings.insert((view, other, own), start..self.tables.outcomes.len());
        Ok(start..self.tables.outcomes.len())
    }

    /// The weight of a pair of elements whose kinds never change.
    pub fn fixed_weight(&mut self, first: KindId, second: KindId) -> Result<Node> {
        let outcomes = self.outcomes(0, first, second)?;
        Ok(self.tables.outcomes[outcomes].first().map_or(Circuit::ZERO, |outcome| outcome.weight))
    }

    /// Calls `found` on each way for `own` to meet all of the `groups`, with what it then has become.
    pub fn meet(&mut self, own: KindId, groups: &[Group], found: &mut Found) -> Result<()> {
        let mut choices = SmallVec::<[(usize, u32, Range<usize>); 8]>::new();
        for (index, group) in groups.iter().enumerate().filter(|(_, group)| group.count > 0) {
            choices.push((index, group.count, self.outcomes(group.view, group.kind, own)?));
        }
        if choices.iter().any(|(.., outcomes)| outcomes.is_empty()) {
            return Ok(());
        }
        self.distribute(own, &choices, None, &mut SmallVec::new(), found)
    }

    /// Shares out the first of the `choices`, going on from the outcome and the elements in `resume`.
    fn distribute(
        &mut self,
        mut own: KindId,
        choices: &[(usize, u32, Range<usize>)],
        resume: Option<(usize, u32)>,
        picks: &mut SmallVec<[Pick; 12]>,
        found: &mut Found,
    ) -> Result<()> {
        let Some(((group, count, outcomes), rest)) = choices.split_first() else {
            return found(self, own, picks);
        };
        let (index, of) = resume.unwrap_or((outcomes.start, *count));
        let (outcome, is_last) = (self.tables.outcomes[index], index + 1 == outcomes.end);
        self.tick()?;
        for taken in if is_last && outcome.gains == 0 { of } else { 0 }..=of {
            if taken > 0 {
                let Some(next) = self.tables.kinds.step(own, outcome.gains)? else { break };
                own = next;
            }
            let depth = picks.len();
            picks.extend((taken > 0).then_some(Pick { group: *group, outcome, taken, of }));
            if taken == of {
                self.distribute(own, rest, None, picks, found)?;
            } else if !is_last {
                self.distribute(own, choices, Some((index + 1, of - taken)), picks, found)?;
            }
            picks.truncate(depth);
        }
        Ok(())
    }

    /// The weight of the pairs in `picks`, times the number of ways to choose their elements.
    pub fn factor(&mut self, picks: &[Pick]) -> Node {
        let circuit = &mut self.tables.circuit;
        let (mut factor, mut small) = (Circuit::ONE, 1u64);
        for &Pick { outcome, taken, of, .. } in picks {
            let power = circuit.power(outcome.weight, taken.into());
            factor = circuit.product(factor, power);
            // Small binomials are gathered in a machine word, which spares a gate for each.
            let mut steps = 0..u64::from(taken.min(of - taken));
            let ways = steps.try_fold(small, |ways, k| {
                Some(ways * (u64::from(of) - k) / (k + 1)).filter(|&ways| ways <= u32::MAX.into())
            });
            match ways {
                Some(ways) => small = ways,
                None => {
                    let binomial = circuit.binomial(of.into(), taken.into());
                    factor = circuit.product(factor, binomial);
                }
            }
        }
        let small = if small == 1 { Circuit::ONE } else { circuit.integer(small as i64) };
        circuit.product(factor, small)
    }
}

pub fn too_many_states() -> Error {
    Error::limit("the recursion has too many states")
}
