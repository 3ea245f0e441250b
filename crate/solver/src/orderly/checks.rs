//! The statements that constraints do not cover. Each is tried on a structure that may still lack elements, and
//! fails only if no way to add them could mend it.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::statements::Tuples;
use crate::logic::{AxiomKind, Cardinality, Formula, PredicateId, Quantifier, SortId};
use crate::structure::{Evaluation, Point, Structure};

/// A number that depends on the structure.
#[derive(Clone)]
pub enum Quantity {
    Atoms(PredicateId),
    Tuples(Tuples),
    Components(PredicateId),
}

impl Quantity {
    /// The least and the most that it can come to.
    pub fn range(&self, evaluation: &mut Evaluation) -> RangeInclusive<u64> {
        let Evaluation { problem, structure, .. } = *evaluation;
        match *self {
            Self::Tuples(Tuples { ref variables, ref formula }) => evaluation.groundings(variables, formula),
            Self::Atoms(predicate) => {
                let sorts = problem.predicates[predicate].sorts.iter();
                let all: usize = sorts.clone().map(|&sort| structure.points_of(sort).len()).product();
                let decided: usize = sorts.map(|&sort| structure.present[sort].len()).product();
                structure.cardinality(predicate) as u64
                    ..=(structure.cardinality(predicate) + all - decided) as u64
            }
            Self::Components(relation) => {
                let graph = Graph::of(evaluation, relation);
                let components = graph.components() as u64;
                (if graph.missing == 0 { components } else { 1 })..=components + graph.missing as u64
            }
        }
    }
}

pub enum Check {
    Formula(Formula),
    /// With the quantity of each term.
    Cardinality(Cardinality, Vec<Quantity>),
    /// The relation is known to be a graph, if the axiom asks for one.
    Axiom(AxiomKind, PredicateId),
}

impl Check {
    pub fn may_hold(&self, evaluation: &mut Evaluation, sizes: &[usize]) -> bool {
        match *self {
            Self::Formula(ref formula) => evaluation.truth(formula) != Some(false),
            Self::Cardinality(ref constraint, ref quantities) => {
                let (mut least, mut most) = (0, 0);
                for (&(times, _), quantity) in constraint.terms.iter().zip(quantities) {
                    let ends = <[u64; 2]>::from(quantity.range(evaluation).into_inner());
                    let [a, b] = ends.map(|end| i128::from(times) * i128::from(end));
                    (least, most) = (least + a.min(b), most + a.max(b));
                }
                // A comparison that holds anywhere between them holds at an end or at its bound.
                let sums = [least, most, constraint.bound(sizes).clamp(least, most)];
                constraint.modulo.is_some() && least < most
                    || sums.iter().any(|&sum| constraint.holds(sum, sizes, 0))
            }
            Self::Axiom(kind, relation) => {
                let graph = Graph::of(evaluation, relation);
                let is_forest = || graph.arrows.len() == 2 * (graph.nodes.len() - graph.components());
                let is_connected = || graph.missing > 0 || graph.components() == 1;
                match kind {
                    AxiomKind::Connected => is_connected(),
                    AxiomKind::Forest => is_forest(),
                    AxiomKind::Tree => is_forest() && is_connected(),
                    AxiomKind::Acyclic => graph.is_acyclic(),
                    AxiomKind::StronglyConnected => graph.missing > 0 || graph.is_strongly_connected(),
                    AxiomKind::Equivalence => unreachable!("no reader gives it"),
                }
            }
        }
    }
}

/// Whether `formula` can be known to be false, and to be true, while the sort `last` lacks an element.
pub fn early_truths(formula: &Formula, sort_of: &impl Fn(usize) -> SortId, last: SortId) -> [bool; 2] {
    let mut operands = formula.children().map(|child| early_truths(child, sort_of, last)).collect_vec();
    if matches!(formula, Formula::Not(_) | Formula::Implies(..)) {
        operands[0].reverse();
    }
    let any = |truth: usize| operands.iter().any(|operand| operand[truth]);
    let all = |truth: usize| operands.iter().all(|operand| operand[truth]);
    match formula {
        Formula::And(_) | Formula::Not(_) => [any(0), all(1)],
        Formula::Or(_) | Formula::Implies(..) => [all(0), any(1)],
        Formula::Quantified(Quantifier::Forall, variable, _) => {
            [any(0), all(1) && sort_of(*variable) != last]
        }
        Formula::Quantified(Quantifier::Exists, variable, _) => {
            [all(0) && sort_of(*variable) != last, any(1)]
        }
        _ => [true; 2],
    }
}

/// A binary relation on at most 64 points, so that a set of them is one word.
struct Graph<'a> {
    nodes: &'a [Point],
    missing: usize,
    arrows: &'a [[Point; 2]],
}

impl<'a> Graph<'a> {
    fn of(evaluation: &Evaluation<'a>, relation: PredicateId) -> Self {
        let (structure, sort): (&Structure, _) =
            (evaluation.structure, evaluation.problem.predicates[relation].sorts[0]);
        let (nodes, arrows) = (&structure.present[sort], structure.arrows(relation));
        _ = evaluation.poller.spend(4 * arrows.len() + 8 * nodes.len());
        Self { nodes, missing: structure.points_of(sort).len() - nodes.len(), arrows }
    }

    fn all(&self) -> u64 {
        self.nodes.iter().fold(0, |set, node| set | 1 << node)
    }

    /// For each node, those that one arrow leads to: forwards, backwards, or either way.
    fn neighbours(&self, [forwards, backwards]: [bool; 2]) -> [u64; 64] {
        let mut rows = [0; 64];
        for &[from, to] in self.arrows {
            rows[from as usize] |= u64::from(forwards) << to;
            rows[to as usize] |= u64::from(backwards) << from;
        }
        rows
    }

    fn components(&self) -> usize {
        let rows = self.neighbours([true; 2]);
        let rest = |&left: &u64| (left != 0).then(|| left & !reached(&rows, left.trailing_zeros()));
        std::iter::successors(Some(self.all()), rest).count() - 1
    }

    fn is_strongly_connected(&self) -> bool {
        let reaches_all = |first: Point, way| reached(&self.neighbours(way), first) == self.all();
        self.nodes
            .first()
            .is_some_and(|&first| reaches_all(first, [true, false]) && reaches_all(first, [false, true]))
    }

    /// Whether taking away sinks, again and again, leaves nothing.
    fn is_acyclic(&self) -> bool {
        let (rows, mut left) = (self.neighbours([true, false]), self.all());
        while let Some(sink) =
            self.nodes.iter().find(|&&node| left >> node & 1 == 1 && rows[node as usize] & left == 0)
        {
            left ^= 1 << sink;
        }
        left == 0
    }
}

fn reached(rows: &[u64; 64], start: Point) -> u64 {
    let (mut seen, mut done) = (1u64 << start, 0);
    while seen != done {
        let next = (seen & !done).trailing_zeros();
        (seen, done) = (seen | rows[next as usize], done | 1 << next);
    }
    seen
}
