//! Formulas as they are written.

use super::linear::Linear;
use crate::logic::{Comparator, Counting, Element, PredicateId, Problem, SortId, Tree, VariableId};

pub type Formula = Tree<Relation, Term, Quantifier>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Variable(VariableId),
    Constant(Element),
    /// A function, by the predicate that is its graph. A chosen element is a function of no arguments.
    Apply(PredicateId, Vec<Term>),
    /// The element so many places later in its sort. Where there is none, every atom around it is false.
    Offset(Box<Term>, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Predicate(PredicateId),
    /// Compares two elements of one sort by their places in it.
    Order(Comparator),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    /// With the number of witnesses on the left. The threshold may be negative or fractional.
    Compare(Comparator, Box<Linear>),
    Count(Counting),
}

impl Term {
    /// The terms directly inside it.
    pub fn arguments(&self) -> &[Self] {
        match self {
            Self::Variable(_) | Self::Constant(_) => &[],
            Self::Apply(_, arguments) => arguments,
            Self::Offset(inner, _) => std::slice::from_ref(inner),
        }
    }

    /// Whether the core has it too.
    pub fn is_simple(&self) -> bool {
        matches!(self, Self::Variable(_) | Self::Constant(_))
    }

    pub fn sort(&self, vocabulary: &Problem) -> SortId {
        match self {
            Self::Variable(variable) => vocabulary.variables[*variable].sort,
            Self::Constant(element) => element.sort,
            Self::Apply(function, arguments) => vocabulary.predicates[*function].sorts[arguments.len()],
            Self::Offset(inner, _) => inner.sort(vocabulary),
        }
    }

    /// Calls `f` on everything in this term, innermost first, and then on the term.
    pub fn visit<'a>(&'a self, f: &mut impl FnMut(&'a Self)) {
        self.arguments().iter().for_each(|argument| argument.visit(f));
        f(self);
    }

    pub fn contains(&self, other: &Self) -> bool {
        self == other || self.arguments().iter().any(|argument| argument.contains(other))
    }

    fn replaced(&self, old: &Self, new: &Self) -> Self {
        match self {
            _ if self == old => new.clone(),
            Self::Variable(_) | Self::Constant(_) => self.clone(),
            Self::Apply(f, terms) => Self::Apply(*f, terms.iter().map(|t| t.replaced(old, new)).collect()),
            Self::Offset(inner, by) => Self::Offset(inner.replaced(old, new).into(), *by),
        }
    }
}

impl Formula {
    /// The arguments of an atom, or the sides of an equality.
    pub fn arguments(&self) -> Vec<&Term> {
        match self {
            Self::Atom(_, terms) => terms.iter().collect(),
            Self::Equal(left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }

    /// Every term in it, with repeats. Each comes after those inside it.
    pub fn subterms(&self) -> Vec<&Term> {
        let mut found = Vec::new();
        self.visit(&mut |atom| atom.arguments().into_iter().for_each(|t| t.visit(&mut |t| found.push(t))));
        found
    }

    /// This formula with `new` wherever it has `old`.
    pub fn replaced(&self, old: &Term, new: &Term) -> Self {
        match self {
            Self::Atom(name, terms) => {
                Self::Atom(*name, terms.iter().map(|t| t.replaced(old, new)).collect())
            }
            Self::Equal(left, right) => Self::Equal(left.replaced(old, new), right.replaced(old, new)),
            _ => self.map(|child| child.replaced(old, new)),
        }
    }

    /// Whether it is an atom or an equality without variables, or the negation of one.
    pub fn is_ground_literal(&self) -> bool {
        match self {
            Self::Not(inner) => inner.is_ground_literal(),
            Self::Atom(..) | Self::Equal(..) => {
                !self.subterms().iter().any(|t| matches!(t, Term::Variable(_)))
            }
            _ => false,
        }
    }
}
