//! The statements of a theory.

use std::collections::BTreeMap;

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Relation, Term};
use super::linear::{Linear, Parameters};
use crate::error::Span;
use crate::logic::{self, AxiomKind, Comparator, PredicateId, Problem, SortId, VariableId};

pub type Sentence = logic::Sentence<Formula>;
pub type SoftFormula = logic::SoftFormula<Formula>;
pub type Query = logic::Query<Formula>;

#[derive(Clone, Debug, Default)]
pub struct Theory {
    /// The sorts, symbols and variables, and any statements that need no lowering.
    pub core: Problem,
    /// The sizes that depend on a parameter, with their lines.
    pub sizes: BTreeMap<SortId, (Linear, Span)>,
    pub defaults: Parameters,
    /// The first place where k stands for a number.
    pub k: Option<Span>,
    /// The line `up to isomorphism`. The core has the renaming, which a flag can ask for too.
    pub isomorphism: Option<Span>,
    /// Where each function and each declared predicate is introduced.
    pub declarations: BTreeMap<PredicateId, Span>,
    /// What stands after the `in` of a variable.
    pub ranges: FxHashMap<VariableId, Range>,
    pub hard: Vec<Sentence>,
    pub soft: Vec<SoftFormula>,
    pub cardinalities: Vec<Cardinality>,
    pub axioms: Vec<Axiom>,
    pub queries: Vec<Query>,
}

impl From<Problem> for Theory {
    fn from(core: Problem) -> Self {
        Self { core, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Sort(SortId),
    /// The elements that have this unary predicate.
    Predicate(PredicateId),
}

/// A number that depends on the structure.
#[derive(Clone, Debug)]
pub enum Quantity {
    Atoms(PredicateId),
    /// The values of the variables that satisfy the formula.
    Tuples(Vec<VariableId>, Formula),
    /// Of a binary relation or a unary function, whose arrows are taken without direction.
    Components(PredicateId),
}

/// Σ coefficient · quantity, compared with `bound`.
#[derive(Clone, Debug)]
pub struct Cardinality {
    /// The coefficients are whole.
    pub terms: Vec<(BigRational, Quantity)>,
    pub modulo: Option<Modulo>,
    pub comparator: Comparator,
    /// Its coefficients are whole, unless there is a `modulo`.
    pub bound: Linear,
    pub span: Span,
}

/// Takes a sum to (sum + `shift`) mod `modulus`. The coefficients of `shift` are whole.
#[derive(Clone, Debug)]
pub struct Modulo {
    pub shift: Linear,
    pub modulus: Linear,
}

#[derive(Clone, Copy, Debug)]
pub struct Axiom {
    pub property: Property,
    pub symbol: PredicateId,
    pub span: Span,
}

/// What an axiom says of a binary predicate, or of a function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// One that no first-order formula can say, and that the core has too.
    Core(AxiomKind),
    Graph,
    Equivalence,
    PartialOrder,
    Injective,
    Surjective,
    Bijective,
}

impl Property {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let of_relations = [Self::Graph, Self::Equivalence, Self::PartialOrder];
        let of_functions = [Self::Injective, Self::Surjective, Self::Bijective];
        of_relations.into_iter().chain(AxiomKind::ALL.map(Self::Core)).chain(of_functions)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Core(kind) => kind.name(),
            Self::Graph => "graph",
            Self::Equivalence => "equivalence",
            Self::PartialOrder => "partial_order",
            Self::Injective => "injective",
            Self::Surjective => "surjective",
            Self::Bijective => "bijective",
        }
    }

    pub fn is_of_function(self) -> bool {
        matches!(self, Self::Injective | Self::Surjective | Self::Bijective)
    }
}

impl Theory {
    /// The predicates and functions that `formula` depends on, with repeats.
    pub fn symbols(&self, formula: &Formula) -> Vec<PredicateId> {
        let function = |term: &Term| if let Term::Apply(function, _) = term { Some(*function) } else { None };
        let mut found: Vec<_> = formula.subterms().into_iter().filter_map(function).collect();
        formula.visit(&mut |inner| match inner {
            Formula::Atom(Relation::Predicate(predicate), _) => found.push(*predicate),
            Formula::Quantified(_, variable, _) => found.extend(self.guard(*variable)),
            _ => {}
        });
        found
    }

    /// The predicate that `variable` ranges over, if it does not range over its whole sort.
    pub fn guard(&self, variable: VariableId) -> Option<PredicateId> {
        if let Some(&Range::Predicate(predicate)) = self.ranges.get(&variable) {
            Some(predicate)
        } else {
            None
        }
    }

    /// Every formula of a statement that bears on the count.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let quantities = self.cardinalities.iter().flat_map(|cardinality| &cardinality.terms);
        let counted =
            quantities.filter_map(|(_, q)| if let Quantity::Tuples(_, f) = q { Some(f) } else { None });
        self.hard.iter().map(|s| &s.formula).chain(self.soft.iter().map(|s| &s.formula)).chain(counted)
    }
}
