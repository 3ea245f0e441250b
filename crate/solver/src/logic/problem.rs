//! A weighted first-order model counting problem.
//!
//! Its count is the sum, over all structures that satisfy the hard formulas, cardinality constraints
//! and axioms, of the product of a weight for each ground atom and a factor for each true grounding
//! of a soft formula. Every predicate in the list is counted, mentioned or not.

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::{Comparator, Element, Formula, PredicateId, Renaming, SortId, VariableId};
use crate::error::{Diagnostic, Result, Span};
use crate::limits::DOMAIN_SIZE;
use crate::number::Scalar;

/// The sizes of the sorts are kept apart, as a `&[usize]`, so that one problem serves a whole sequence.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub sorts: Vec<Sort>,
    pub predicates: Vec<Predicate>,
    pub variables: Vec<Variable>,
    pub hard: Vec<Sentence>,
    pub soft: Vec<SoftFormula>,
    pub cardinalities: Vec<Cardinality>,
    pub axioms: Vec<Axiom>,
    pub components: Vec<Components>,
    /// Whether the [order predicates](Predicate::order) compare elements by their indices, in any number of
    /// sorts. Otherwise they all speak of one sort, and each of its n! linear orders is a different structure.
    pub has_fixed_order: bool,
    /// Models that a renaming turns into each other count once.
    pub renaming: Renaming,
    pub queries: Vec<Query>,
    /// The predicates all of whose atoms are asked for.
    pub queried: Vec<PredicateId>,
}

/// A typed domain.
#[derive(Clone, Debug, Default)]
pub struct Sort {
    pub name: String,
    /// The names of the first elements. The others are numbered: `V3` has the index 3 in the sort `V`.
    pub constants: Vec<String>,
    /// For each constant that is spelt like a numbered element, that number and the constant's index.
    pub taken: FxHashMap<usize, usize>,
    /// The size that the text gives.
    pub size: Option<usize>,
    /// The least size that holds every listed or mentioned constant.
    pub least: usize,
    /// Where the text names the constant that sets `least`.
    pub last: Option<Span>,
}

impl Sort {
    /// Names the next element.
    pub fn add_constant(&mut self, name: &str, span: Option<Span>) {
        self.taken.extend(self.number_in(name).map(|number| (number, self.constants.len())));
        self.constants.push(name.to_owned());
        (self.least, self.last) = (self.constants.len(), span);
    }

    /// The 3 of `V3`.
    pub fn number_in(&self, name: &str) -> Option<usize> {
        let digits = name.strip_prefix(&self.name)?;
        digits.parse().ok().filter(|number: &usize| number.to_string() == digits)
    }

    /// Passes on a size, if it is within the limit.
    pub fn checked_size(size: usize, span: Option<Span>) -> Result<usize> {
        let message = || format!("a domain may have at most {DOMAIN_SIZE} elements");
        if size <= DOMAIN_SIZE { Ok(size) } else { Err(Diagnostic::at(span, message()).limit()) }
    }
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    /// The sort of each argument.
    pub sorts: Vec<SortId>,
    /// The weight of a true atom.
    pub w: Scalar,
    /// The weight of a false atom.
    pub w_bar: Scalar,
    /// Set if a linear order decides its atoms. See [`Problem::has_fixed_order`].
    pub order: Option<Order>,
    pub role: Role,
    /// Structures that differ only in hidden predicates count once. Such a predicate has no weight, and no
    /// soft formula or query depends on it.
    pub is_hidden: bool,
}

/// Where a predicate comes from, and so how a result speaks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Written,
    /// The graph of a function, whose value is the last argument. A hard formula says that there is one.
    Function,
    /// The other symbols determine it, and no result shows it.
    Defined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// `LEQ`.
    AtOrBefore,
    /// `PREDk`, for k ≥ 1.
    Predecessor(usize),
    /// `CIRCULAR_PRED`.
    Circular,
}

impl Order {
    /// Whether it relates the places `x` and `y`, counted from 0, of an order on `n` elements.
    pub fn holds(self, x: usize, y: usize, n: usize) -> bool {
        match self {
            Self::AtOrBefore => x <= y,
            Self::Predecessor(k) => y.checked_sub(x) == Some(k),
            Self::Circular => (x + 1) % n == y,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub sort: SortId,
}

/// A closed formula. Evidence is a sentence too: a ground literal.
#[derive(Clone, Debug)]
pub struct Sentence<F = Formula> {
    pub formula: F,
    pub span: Option<Span>,
}

/// A factor e^`weight` for each grounding of `variables` that makes `formula` true.
#[derive(Clone, Debug)]
pub struct SoftFormula<F = Formula> {
    pub weight: BigRational,
    pub variables: Vec<VariableId>,
    pub formula: F,
    pub span: Option<Span>,
}

/// Σ coefficient · |predicate| compared with `constant` + `per_element` · n + `per_k` · k, where n is the size
/// of the first sort. Each predicate has at most one term.
#[derive(Clone, Debug)]
pub struct Cardinality {
    pub terms: Vec<(i64, PredicateId)>,
    pub comparator: Comparator,
    pub constant: i64,
    pub per_element: i64,
    /// It is 0 unless a whole row of a table is counted at once.
    pub per_k: i64,
    /// If set, the left side is reduced before it is compared, and the right side is `constant` alone.
    pub modulo: Option<Modulo>,
    pub span: Option<Span>,
}

/// Takes a sum to (sum + `shift`) mod `modulus`, which is never negative. `shift < modulus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulo {
    pub shift: u64,
    pub modulus: u64,
}

impl Modulo {
    pub fn reduce(self, sum: i128) -> i128 {
        (sum + i128::from(self.shift)).rem_euclid(self.modulus.into())
    }
}

/// Defines `roots` to hold of one element of each connected component of `relation`, whose arrows are
/// taken without direction. Only cardinalities mention `roots`, so all that matters is how many there are.
#[derive(Clone, Copy, Debug)]
pub struct Components {
    pub relation: PredicateId,
    pub roots: PredicateId,
    pub span: Option<Span>,
}

impl Cardinality {
    /// Whether it holds where the left side comes to `sum`.
    pub fn holds(&self, sum: i128, sizes: &[usize], k: usize) -> bool {
        let left = self.modulo.map_or(sum, |modulo| modulo.reduce(sum));
        self.comparator.holds(left, self.bound(sizes) + i128::from(self.per_k) * k as i128)
    }

    /// The right-hand side, at k = 0.
    pub fn bound(&self, sizes: &[usize]) -> i128 {
        i128::from(self.constant) + i128::from(self.per_element) * sizes[0] as i128
    }
}

/// A property of the graph that a binary predicate draws.
#[derive(Clone, Copy, Debug)]
pub struct Axiom {
    pub kind: AxiomKind,
    pub predicate: PredicateId,
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxiomKind {
    /// Symmetric, irreflexive, connected, and n > 0.
    Connected,
    /// Symmetric, irreflexive, connected, without cycles, and n > 0.
    Tree,
    /// Symmetric, irreflexive and without cycles.
    Forest,
    /// Without directed cycles or loops.
    Acyclic,
    /// Strongly connected, and n > 0. Loops are free.
    StronglyConnected,
    /// Reflexive, symmetric and transitive. No reader gives it: the lifted engine finds it among the formulas.
    Equivalence,
}

impl AxiomKind {
    /// Those that a reader may give.
    pub const ALL: [Self; 5] =
        [Self::Connected, Self::Tree, Self::Forest, Self::Acyclic, Self::StronglyConnected];

    pub fn name(self) -> &'static str {
        match self {
            Self::Connected => "connected",
            Self::Tree => "tree",
            Self::Forest => "forest",
            Self::Acyclic => "acyclic",
            Self::StronglyConnected => "strongly_connected",
            Self::Equivalence => "equivalence",
        }
    }

    /// Whether it asks for a graph: a symmetric relation without loops.
    pub fn is_symmetric(self) -> bool {
        self.is_undirected() || self == Self::Equivalence
    }

    pub fn is_undirected(self) -> bool {
        matches!(self, Self::Connected | Self::Tree | Self::Forest)
    }
}

/// A closed formula whose probability is wanted.
#[derive(Clone, Debug)]
pub struct Query<F = Formula> {
    /// A text that no other query shares.
    pub key: String,
    pub formula: F,
    pub span: Option<Span>,
}

impl Predicate {
    /// A predicate with both weights 1.
    pub fn new(name: impl Into<String>, sorts: Vec<SortId>) -> Self {
        let (w, w_bar) = (Scalar::one(), Scalar::one());
        Self { name: name.into(), sorts, w, w_bar, order: None, role: Role::Written, is_hidden: false }
    }

    pub fn arity(&self) -> usize {
        self.sorts.len()
    }

    /// Its arity; for a function, without the value.
    pub fn arguments(&self) -> usize {
        self.arity() - usize::from(self.role == Role::Function)
    }

    /// Whether a model lists its atoms.
    pub fn is_shown(&self) -> bool {
        self.role != Role::Defined && !self.is_hidden
    }

    pub fn is_weighted(&self) -> bool {
        !(self.w.is_one() && self.w_bar.is_one())
    }

    /// The number of its ground atoms.
    pub fn atoms(&self, sizes: &[usize]) -> BigUint {
        self.sorts.iter().map(|&sort| BigUint::from(sizes[sort])).product()
    }
}

impl Problem {
    pub fn add_predicate(&mut self, predicate: Predicate) -> PredicateId {
        self.predicates.push(predicate);
        self.predicates.len() - 1
    }

    pub fn add_variable(&mut self, name: impl Into<String>, sort: SortId) -> VariableId {
        self.variables.push(Variable { name: name.into(), sort });
        self.variables.len() - 1
    }

    /// The elements that have names of their own.
    pub fn constants(&self) -> impl Iterator<Item = Element> {
        let named = |(sort, Sort { constants, .. }): (_, &Sort)| {
            (0..constants.len()).map(move |index| Element { sort, index })
        };
        self.sorts.iter().enumerate().flat_map(named)
    }

    pub fn element_name(&self, Element { sort, index }: Element) -> String {
        let sort = &self.sorts[sort];
        sort.constants.get(index).cloned().unwrap_or_else(|| {
            // An element whose number a constant has taken gets that constant's, so no two share a name.
            let numbers = std::iter::successors(Some(index), |number| sort.taken.get(number).copied());
            format!("{}{}", sort.name, numbers.last().unwrap_or(index))
        })
    }

    /// The size of each sort. The caller's `n` replaces that of the first.
    pub fn sizes(&self, n: Option<usize>) -> Result<Vec<usize>> {
        (0..self.sorts.len()).map(|sort| self.size(sort, n.filter(|_| sort == 0))).collect()
    }

    /// The size that is `given`, or else that of the text, if the sort can have it.
    pub fn size(&self, id: SortId, given: Option<usize>) -> Result<usize> {
        let sort @ Sort { name, least, .. } = &self.sorts[id];
        let help = "give its size or its elements on a line such as `V = 10` or `V = {A, B}`, or set n";
        let sizeless = || Diagnostic::new(format!("the domain `{name}` has no size")).hint(help);
        let size = given.or(sort.size).ok_or_else(sizeless)?;
        if size < *least {
            let last = self.element_name(Element { sort: id, index: least - 1 });
            let message = format!("with {size} elements, the domain `{name}` does not hold `{last}`");
            let help = format!("the elements that the text names need a size of at least {least}");
            return Err(Diagnostic::at(sort.last, message).help(help).into());
        }
        Sort::checked_size(size, None)
    }

    /// The sort whose linear orders are counted, if there is one.
    pub fn ordered_sort(&self) -> Option<SortId> {
        let built_in = self.predicates.iter().find(|predicate| predicate.order.is_some());
        built_in.filter(|_| !self.has_fixed_order).map(|predicate| predicate.sorts[0])
    }

    /// Adds `LEQ` if orders are counted and no predicate tells all of them apart, as `CIRCULAR_PRED` does not.
    pub fn show_order(&mut self) {
        let is_telling = |p: &Predicate| matches!(p.order, Some(Order::AtOrBefore | Order::Predecessor(1)));
        if let Some(sort) = self.ordered_sort().filter(|_| !self.predicates.iter().any(is_telling)) {
            self.add_predicate(Predicate {
                order: Some(Order::AtOrBefore),
                ..Predicate::new("LEQ", vec![sort; 2])
            });
        }
    }

    /// Asks for the probability of each atom of `predicate`.
    pub fn ask_for_all(&mut self, predicate: PredicateId) {
        let Predicate { name, sorts, .. } = &self.predicates[predicate];
        if sorts.is_empty() {
            let formula = Formula::atom(predicate, &[]);
            self.queries.push(Query { key: name.clone(), formula, span: None });
        } else if !self.queried.contains(&predicate) {
            self.queried.push(predicate);
        }
    }

    /// Whether the count is a rational number, which can be given exactly.
    pub fn is_rational(&self) -> bool {
        self.soft.iter().all(|soft| soft.weight.is_zero())
            && self.predicates.iter().all(|p| p.w.is_rational() && p.w_bar.is_rational())
    }

    pub fn has_negative_weight(&self) -> bool {
        self.predicates.iter().any(|p| p.w.is_negative() || p.w_bar.is_negative())
    }

    /// The same problem, with one more hard formula.
    pub fn given(&self, formula: Formula, span: Option<Span>) -> Self {
        let mut problem = self.clone();
        problem.hard.push(Sentence { formula, span });
        problem
    }
}
