//! Function-free first-order formulas, with counting quantifiers.

use itertools::Itertools;

use super::tree::{Tree, VariableId};

/// An index into [`Problem::predicates`](super::Problem::predicates).
pub type PredicateId = usize;
/// An index into [`Problem::sorts`](super::Problem::sorts).
pub type SortId = usize;

/// The element numbered `index` in its sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Element {
    pub sort: SortId,
    pub index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Variable(VariableId),
    Constant(Element),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparator {
    /// The one that holds exactly when this does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    /// The same comparison, with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            Self::Equal | Self::Unequal => self,
        }
    }

    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }
}

/// A condition on a number of witnesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Counting {
    /// With the number of witnesses on the left.
    Compare(Comparator, u64),
    /// `remainder < modulus`.
    Modulo { remainder: u64, modulus: u64 },
}

impl Counting {
    pub fn accepts(self, witnesses: u64) -> bool {
        match self {
            Self::Compare(comparator, bound) => comparator.holds(witnesses, bound),
            Self::Modulo { remainder, modulus } => witnesses % modulus == remainder,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
    Count(Counting),
}

pub type Formula = Tree<PredicateId, Term, Quantifier>;

impl Term {
    fn element(self) -> Option<Element> {
        if let Self::Constant(element) = self { Some(element) } else { None }
    }
}

impl Formula {
    /// An atom whose arguments are all variables.
    pub fn atom(predicate: PredicateId, variables: &[VariableId]) -> Self {
        Self::Atom(predicate, variables.iter().map(|&v| Term::Variable(v)).collect())
    }

    /// The predicate, the arguments and the sign, if this is a literal without variables.
    pub fn ground_literal(&self) -> Option<(PredicateId, Vec<Element>, bool)> {
        match self {
            Self::Atom(id, _) => Some((*id, self.terms().map(Term::element).collect::<Option<_>>()?, true)),
            Self::Not(inner) => inner.ground_literal().map(|(id, elements, sign)| (id, elements, !sign)),
            _ => None,
        }
    }

    /// The arguments of an atom or an equality.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let (sides, arguments): (Option<[Term; 2]>, &[Term]) = match self {
            Self::Equal(left, right) => (Some([*left, *right]), &[]),
            Self::Atom(_, arguments) => (None, arguments),
            _ => (None, &[]),
        };
        sides.into_iter().flatten().chain(arguments.iter().copied())
    }

    /// This formula with every term rewritten.
    pub fn substitute(&self, f: &impl Fn(Term) -> Term) -> Self {
        match self {
            Self::Atom(predicate, terms) => Self::Atom(*predicate, terms.iter().map(|&t| f(t)).collect()),
            Self::Equal(left, right) => Self::Equal(f(*left), f(*right)),
            _ => self.map(|child| child.substitute(f)),
        }
    }

    /// This formula with every variable, free or bound, replaced.
    pub fn rename(&self, f: &impl Fn(VariableId) -> VariableId) -> Self {
        match self {
            Self::Atom(..) | Self::Equal(..) => self
                .substitute(&|term| if let Term::Variable(v) = term { Term::Variable(f(v)) } else { term }),
            Self::Quantified(quantifier, v, body) => body.rename(f).quantify(*quantifier, &[f(*v)]),
            _ => self.map(|child| child.rename(f)),
        }
    }

    /// The elements that it names, in ascending order.
    pub fn constants(&self) -> Vec<Element> {
        let mut found = Vec::new();
        self.visit(&mut |formula| found.extend(formula.terms().filter_map(Term::element)));
        found.into_iter().sorted_unstable().dedup().collect()
    }

    /// The free variables, in ascending order.
    pub fn free_variables(&self) -> Vec<VariableId> {
        let own = self.terms().filter_map(|term| if let Term::Variable(v) = term { Some(v) } else { None });
        let mut free: Vec<_> = own.chain(self.children().flat_map(Self::free_variables)).collect();
        if let Self::Quantified(_, bound, _) = self {
            free.retain(|v| v != bound);
        }
        free.into_iter().sorted_unstable().dedup().collect()
    }

    /// The predicates, in order of appearance and with repeats.
    pub fn predicates(&self) -> Vec<PredicateId> {
        let mut found = Vec::new();
        self.visit(&mut |f| found.extend(if let Self::Atom(id, _) = f { Some(*id) } else { None }));
        found
    }
}
