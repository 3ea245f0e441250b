//! Formulas up to the names of bound variables, the order of operands, and De Morgan's laws.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::logic::*;

/// Formulas with the same shape are equivalent.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    Atom(PredicateId, Vec<Argument>),
    Equal(BTreeSet<Argument>),
    Not(Box<Self>),
    And(BTreeSet<Self>),
    Iff(BTreeSet<Self>),
    ExactlyOne(Vec<Self>),
    /// With the numbers that tell one counting quantifier from another, and none for ∃.
    Exists(SortId, Option<[u64; 3]>, Box<Self>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Argument {
    /// The variable of the quantifier at this depth.
    Bound(usize),
    Free(Term),
}

impl std::ops::Not for Shape {
    type Output = Self;

    fn not(self) -> Self {
        if let Self::Not(inner) = self { *inner } else { Self::Not(self.into()) }
    }
}

impl Shape {
    /// That of `formula`, where quantifiers around it have `bound` these variables.
    pub fn of(formula: &Formula, bound: &[VariableId], problem: &Problem) -> Self {
        let argument = |term| {
            let depth = bound.iter().position(|&variable| term == Term::Variable(variable));
            depth.map_or(Argument::Free(term), Argument::Bound)
        };
        let of = |part| Self::of(part, bound, problem);
        match formula {
            Formula::Truth(true) => Self::and([]),
            Formula::Truth(false) => !Self::and([]),
            Formula::Atom(predicate, _) => Self::Atom(*predicate, formula.terms().map(argument).collect()),
            Formula::Equal(..) => Self::Equal(formula.terms().map(argument).collect()),
            Formula::Not(inner) => !of(inner),
            Formula::And(parts) => Self::and(parts.iter().map(of)),
            Formula::Or(parts) => !Self::and(parts.iter().map(|part| !of(part))),
            Formula::Implies(condition, conclusion) => !Self::and([of(condition), !of(conclusion)]),
            Formula::Iff(..) => Self::Iff(formula.children().map(of).collect()),
            Formula::ExactlyOne(parts) => Self::ExactlyOne(parts.iter().map(of).sorted().collect()),
            Formula::Quantified(quantifier, variable, body) => {
                let body = Self::of(body, &[bound, &[*variable]].concat(), problem);
                let exists =
                    |key, body: Self| Self::Exists(problem.variables[*variable].sort, key, body.into());
                match *quantifier {
                    Quantifier::Forall => !exists(None, !body),
                    Quantifier::Exists => exists(None, body),
                    Quantifier::Count(Counting::Compare(comparator, bound)) => {
                        exists(Some([0, comparator as u64, bound]), body)
                    }
                    Quantifier::Count(Counting::Modulo { remainder, modulus }) => {
                        exists(Some([1, remainder, modulus]), body)
                    }
                }
            }
        }
    }

    fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        let operands = |part| if let Self::And(parts) = part { parts } else { BTreeSet::from([part]) };
        let mut all: BTreeSet<_> = parts.into_iter().flat_map(operands).collect();
        if all.len() == 1 { all.pop_first().expect("there is one") } else { Self::And(all) }
    }
}
