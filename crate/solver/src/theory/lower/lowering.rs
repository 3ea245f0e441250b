//! A problem in the making, and the symbols that are made for it.

use std::borrow::Cow;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::Control;
use crate::error::Span;
use crate::limits::COEFFICIENT;
use crate::logic::*;
use crate::poller::Poller;
use crate::theory::linear::Parameters;
use crate::theory::statements::Theory;

pub struct Lowering<'a, 'c> {
    pub theory: &'a Theory,
    pub parameters: Parameters,
    pub problem: Cow<'a, Problem>,
    pub poller: Poller<'c>,
    /// The names of the variables of the statement at hand.
    pub taken: FxHashSet<String>,
    /// The predicate for each `{x: …}`, by its variables. A chain of comparisons has the same one twice.
    pub sets: FxHashMap<Vec<VariableId>, PredicateId>,
    orders: FxHashMap<(SortId, Order), PredicateId>,
}

impl<'a, 'c> Lowering<'a, 'c> {
    pub fn new(theory: &'a Theory, parameters: Parameters, control: &'c Control) -> Self {
        let (problem, (taken, sets, orders)) = (Cow::Borrowed(&theory.core), Default::default());
        Self { theory, parameters, problem, poller: Poller::new(control), taken, sets, orders }
    }

    pub fn require(&mut self, formula: Formula, span: Option<Span>) {
        self.problem.to_mut().hard.push(Sentence { formula, span });
    }

    /// A new variable, whose name no other in the statement has.
    pub fn variable(&mut self, sort: SortId) -> VariableId {
        let numbered = (self.taken.len()..).map(|number| format!("v{number}"));
        let mut names = ["x", "y", "z", "u", "v", "w"].map(String::from).into_iter().chain(numbered);
        let name = names.find(|name| !self.taken.contains(name)).expect("there is no end of numbers");
        self.taken.insert(name.clone());
        self.problem.to_mut().add_variable(name, sort)
    }

    /// A new variable for each argument of `predicate`, to start a statement with.
    pub fn variables(&mut self, predicate: PredicateId) -> Vec<VariableId> {
        self.taken.clear();
        self.theory.core.predicates[predicate].sorts.iter().map(|&sort| self.variable(sort)).collect()
    }

    /// A new predicate that the symbols `used` determine, named `stem` with a number.
    pub fn defined(&mut self, stem: &str, sorts: Vec<SortId>, used: &[PredicateId]) -> PredicateId {
        let predicates = &self.problem.predicates;
        let first = 1 + self.sets.len() + self.problem.components.len();
        let mut names = (first..).map(|number| format!("{stem}{number}"));
        let name = names.find(|name| predicates.iter().all(|p| p.name != *name)).expect("there is no end");
        let is_hidden = used.iter().any(|&symbol| predicates[symbol].is_hidden);
        let predicate = Predicate { role: Role::Defined, is_hidden, ..Predicate::new(name, sorts) };
        self.problem.to_mut().add_predicate(predicate)
    }

    /// The atom that says `order` of two elements of `sort`, by their places in it.
    pub fn in_order(&mut self, order: Order, sort: SortId, terms: [Term; 2]) -> Formula {
        let problem = self.problem.to_mut();
        problem.has_fixed_order = true;
        let predicate = self.orders.entry((sort, order)).or_insert_with(|| {
            let name = if let Order::Predecessor(by) = order { format!("+{by}") } else { "≤".into() };
            let built_in = Predicate::new(name, vec![sort; 2]);
            problem.add_predicate(Predicate { order: Some(order), role: Role::Defined, ..built_in })
        });
        Formula::Atom(*predicate, terms.into())
    }
}

/// The same test of a count, with a whole bound. No count reaches the greatest bound that it gives.
pub fn whole_test(comparator: Comparator, bound: &BigRational) -> (Comparator, u64) {
    let (always, never) = ((Comparator::AtLeast, 0), (Comparator::Less, 0));
    let whole = |bound: BigRational| bound.to_u64().map_or(COEFFICIENT, |bound| bound.min(COEFFICIENT));
    match comparator {
        _ if bound.is_negative() && comparator.holds(0, -1) => always,
        _ if bound.is_negative() => never,
        _ if bound.is_integer() => (comparator, whole(bound.clone())),
        Comparator::Equal => never,
        Comparator::Unequal => always,
        Comparator::Less | Comparator::AtMost => (Comparator::AtMost, whole(bound.floor())),
        Comparator::Greater | Comparator::AtLeast => (Comparator::AtLeast, whole(bound.ceil())),
    }
}
