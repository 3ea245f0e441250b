//! The body of a clause as a formula.
//!
//! Prolog reads a body from left to right, and a negation or a test means something else while its
//! variables are unbound. The formula says the same only if each is surely bound by then, or surely not.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sorts::Sorts;
use crate::candidate::{Attempt, Failure};
use crate::error::Span;
use crate::logic::{self, Formula, PredicateId, Problem, Quantifier, SortId, VariableId};
use crate::program::{Atom, BuiltIn, Goal, Program, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Unbound,
    Bound,
    /// It depends on the call, or on the branch.
    Either,
    /// It was local to a negation.
    Local,
}

/// The variables of one clause, as far as its body has been read.
#[derive(Clone)]
pub struct Scope {
    pub variables: Vec<VariableId>,
    pub modes: Vec<Mode>,
    pub span: Option<Span>,
}

impl Scope {
    fn is_bound(&self, term: Term) -> bool {
        term.variable().is_none_or(|variable| self.modes[variable] == Mode::Bound)
    }

    fn bind(&mut self, term: Term) -> Attempt<()> {
        let before = term.variable().map(|v| std::mem::replace(&mut self.modes[v], Mode::Bound));
        if before == Some(Mode::Local) { Err(self.unclear()) } else { Ok(()) }
    }

    pub fn unclear(&self) -> Failure {
        Failure::obstacle(self.span, "what this clause means depends on which of its variables are bound")
    }
}

pub struct Completer<'a> {
    pub program: &'a Program,
    pub sorts: Sorts<'a>,
    pub problem: Problem,
    /// Nothing for a population, which holds everywhere.
    pub predicates: Vec<Option<PredicateId>>,
    /// For each argument, whether every call so far has it bound.
    pub inputs: Vec<Vec<bool>>,
    /// For each probabilistic clause, the coin of each head.
    pub choices: FxHashMap<usize, Vec<PredicateId>>,
}

impl Completer<'_> {
    pub(super) fn term(&mut self, term: Term, sort: SortId, scope: &Scope) -> Attempt<logic::Term> {
        match term {
            Term::Variable(variable) => Ok(logic::Term::Variable(scope.variables[variable])),
            Term::Constant(own) => self.sorts.element(sort, own, scope.span).map(logic::Term::Constant),
        }
    }

    pub(super) fn call(&mut self, atom: &Atom, scope: &mut Scope) -> Attempt<Formula> {
        let mut terms = Vec::new();
        for (place, &argument) in atom.arguments.iter().enumerate() {
            let sort = self.sorts.of_argument(atom, place)?;
            terms.push(self.term(argument, sort, scope)?);
            self.inputs[atom.predicate][place] &= scope.is_bound(argument);
        }
        atom.arguments.iter().try_for_each(|&argument| scope.bind(argument))?;
        Ok(self.predicates[atom.predicate].map_or(Formula::Truth(true), |id| Formula::Atom(id, terms)))
    }

    pub(super) fn body(&mut self, goal: &Goal, scope: &mut Scope) -> Attempt<Formula> {
        match goal {
            Goal::Call(atom) => self.call(atom, scope),
            Goal::And(all) => all.iter().map(|part| self.body(part, scope)).try_collect().map(conjunction),
            Goal::Or(parts) => {
                let (before, mut branches) = (scope.clone(), Vec::new());
                for part in parts {
                    let mut own = before.clone();
                    branches.push(self.body(part, &mut own)?);
                    for (mode, own) in scope.modes.iter_mut().zip(own.modes) {
                        *mode = match (*mode, own) {
                            _ if branches.len() == 1 || *mode == own => own,
                            (Mode::Local, Mode::Unbound) | (Mode::Unbound, Mode::Local) => Mode::Local,
                            (Mode::Local, _) | (_, Mode::Local) => return Err(before.unclear()),
                            _ => Mode::Either,
                        };
                    }
                }
                Ok(Formula::or(branches))
            }
            Goal::Not(inner) => {
                let mut local = inner.variables();
                local.retain(|&variable| scope.modes[variable] != Mode::Bound);
                if local.iter().any(|&variable| scope.modes[variable] != Mode::Unbound) {
                    return Err(scope.unclear());
                }
                let formula = self.body(inner, scope)?;
                local.iter().for_each(|&variable| scope.modes[variable] = Mode::Local);
                Ok(!exists(formula, local.iter().map(|&variable| scope.variables[variable])))
            }
            Goal::BuiltIn(built_in @ (BuiltIn::Unify(a, b) | BuiltIn::Identical(a, b)), _) => {
                let bound = [a, b].iter().filter(|&&&term| scope.is_bound(term)).count();
                if bound < if matches!(built_in, BuiltIn::Unify(..)) { 1 } else { 2 } {
                    return Err(scope.unclear());
                }
                scope.bind(*a).and(scope.bind(*b))?;
                let Some(variable) = a.variable().or(b.variable()) else { return Ok(Formula::Truth(a == b)) };
                let sort = self.problem.variables[scope.variables[variable]].sort;
                Ok(Formula::Equal(self.term(*a, sort, scope)?, self.term(*b, sort, scope)?))
            }
            Goal::BuiltIn(_, at) => {
                Err(Failure::obstacle(*at, "arithmetic tells the members of a population apart"))
            }
        }
    }
}

pub fn conjunction(mut parts: Vec<Formula>) -> Formula {
    parts.retain(|part| *part != Formula::Truth(true));
    Formula::and(parts)
}

/// Each quantifier takes only the conjuncts that have its variable, so that few are live at once.
/// No population is empty, so a variable that does not occur needs none.
pub fn exists(formula: Formula, variables: impl Iterator<Item = VariableId>) -> Formula {
    let (mut conjuncts, mut pending) = (Vec::new(), vec![formula]);
    while let Some(next) = pending.pop() {
        match next {
            Formula::And(parts) => pending.extend(parts.into_iter().rev()),
            _ => conjuncts.push(next),
        }
    }
    let mut variables: Vec<VariableId> = variables.collect();
    let has = |conjunct: &Formula, variable| conjunct.free_variables().contains(&variable);
    loop {
        let with = |variable| conjuncts.iter().filter(move |conjunct| has(conjunct, variable));
        let live = |variable| with(variable).flat_map(Formula::free_variables).unique().count();
        let Some(place) = (0..variables.len()).min_by_key(|&place| live(variables[place])) else {
            return conjunction(conjuncts);
        };
        let variable = variables.remove(place);
        let inside: Vec<_> = conjuncts.extract_if(.., |conjunct| has(conjunct, variable)).collect();
        if !inside.is_empty() {
            conjuncts.push(conjunction(inside).quantify(Quantifier::Exists, &[variable]));
        }
    }
}
