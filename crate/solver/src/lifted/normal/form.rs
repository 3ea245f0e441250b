//! The statements of a normal form.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::logic::*;
use crate::rewrite::Copies;

/// `body` holds for all values of at most two `variables`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub variables: Vec<VariableId>,
    pub body: Formula,
}

/// A counting quantifier, ∀`owner` ∃(`counting`) `other`: `body`. Each `other` for which the body holds is a
/// *witness*. With a `guard`, the count is accepted exactly when the guard holds of the owner.
#[derive(Clone, Debug)]
pub struct Counter {
    pub owner: VariableId,
    pub other: VariableId,
    pub body: Formula,
    pub counting: Counting,
    pub guard: Option<PredicateId>,
}

/// Σ coefficient · |predicate| meets `condition`; or it does so exactly when a nullary `guard` holds.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub terms: Vec<(i64, PredicateId)>,
    pub condition: Condition,
    pub guard: Option<PredicateId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Compare {
        comparator: Comparator,
        constant: i64,
        per_element: i64,
        per_k: i64,
    },
    Remainder {
        modulo: Modulo,
        comparator: Comparator,
        constant: i64,
    },
    /// No condition: each value is counted apart, for a histogram.
    Each,
}

/// A ground literal on one or two elements.
#[derive(Clone, Debug)]
pub struct Fact {
    pub predicate: PredicateId,
    pub elements: Vec<Element>,
    pub holds: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Encoding,
    Scope,
    Constants,
    Skolemization,
    Counting,
    Abstraction,
}

/// What a formula became, and the predicates that were made for it.
#[derive(Clone, Debug)]
pub struct Rewriting {
    pub stage: Stage,
    pub before: Formula,
    pub after: Vec<Formula>,
    pub predicates: Vec<PredicateId>,
}

#[derive(Debug, Default)]
pub struct NormalForm {
    /// The problem's sorts, predicates and variables, and those that were added. It has no statements.
    pub vocabulary: Problem,
    /// Those of its predicates that are not counted.
    pub absent: BTreeSet<PredicateId>,
    /// The count is raised to their number.
    pub copies: Copies,
    pub clauses: Vec<Clause>,
    pub counters: Vec<Counter>,
    pub constraints: Vec<Constraint>,
    pub facts: Vec<Fact>,
    pub axioms: Vec<Axiom>,
    pub components: Vec<Components>,
    /// Unary predicates that hold of one element alone.
    pub markers: IndexMap<PredicateId, Element>,
    /// The predicate that stands for each soft formula.
    pub encoded: Vec<PredicateId>,
    /// The first few.
    pub rewritings: Vec<Rewriting>,
}

impl NormalForm {
    pub fn sort(&self, variable: VariableId) -> SortId {
        self.vocabulary.variables[variable].sort
    }
}
