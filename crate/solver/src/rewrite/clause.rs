//! Clause form, reached one step at a time, so that a subformula stays whole unless it is in the way.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::scope::{conjuncts, disjuncts, universal, width};
use crate::logic::*;

/// For all values of the `variables`, one of the `literals` holds. Here a literal is any formula but a disjunction.
#[derive(Clone)]
pub struct Clause {
    pub variables: Vec<VariableId>,
    pub literals: Vec<Formula>,
}

/// The two variables of `x = y`, if they differ.
pub fn equated(formula: &Formula) -> Option<[VariableId; 2]> {
    match *formula {
        Formula::Equal(Term::Variable(x), Term::Variable(y)) if x != y => Some([x, y]),
        _ => None,
    }
}

/// Those of each such equality anywhere in `formula`.
pub fn equalities(formula: &Formula) -> Vec<[VariableId; 2]> {
    let mut found = Vec::new();
    formula.visit(&mut |inner| found.extend(equated(inner)));
    found
}

/// The variables of `formula`, free or bound.
pub fn mentioned(formula: &Formula) -> BTreeSet<VariableId> {
    let mut found = BTreeSet::new();
    formula.visit(&mut |inner| {
        found.extend(if let Formula::Quantified(_, variable, _) = inner { Some(*variable) } else { None });
        found.extend(
            inner.terms().filter_map(|term| if let Term::Variable(v) = term { Some(v) } else { None }),
        );
    });
    found
}

pub fn renamed(formula: &Formula, from: VariableId, to: VariableId) -> Formula {
    formula.rename(&|variable| if variable == from { to } else { variable })
}

impl Clause {
    pub fn formula(self) -> Formula {
        Formula::or(self.literals).quantify(Quantifier::Forall, &self.variables)
    }

    /// Turns ∀x (x ≠ y ∨ φ(x)) into φ(y), if it can.
    pub fn resolve_equality(&mut self) -> bool {
        let resolvable = |(index, literal): (usize, &Formula)| {
            let Formula::Not(inner) = literal else { return None };
            let [x, y] = equated(inner)?;
            [[x, y], [y, x]]
                .into_iter()
                .find(|[from, _]| self.variables.contains(from))
                .map(|pair| (index, pair))
        };
        let Some((index, [from, to])) = self.literals.iter().enumerate().find_map(resolvable) else {
            return false;
        };
        self.literals.remove(index);
        self.variables.retain(|&variable| variable != from);
        self.literals.iter_mut().for_each(|literal| *literal = renamed(literal, from, to));
        true
    }

    /// Clauses whose conjunction it is, with one literal taken apart that mentions both sides of an equality.
    /// Unless it `opens_all`, one that only has that equality inside must also have three variables at once.
    pub fn opened(&self, opens_all: bool, problem: &mut Problem) -> Option<Vec<Self>> {
        let variables = self.literals.iter().map(mentioned).collect_vec();
        let between = |pair: [VariableId; 2]| {
            variables.iter().positions(move |own| pair.iter().all(|side| own.contains(side)))
        };
        let hides_equality = |literal: &Formula| {
            let is_wide = || width(literal).max(literal.free_variables().len()) > 2;
            !equalities(literal).is_empty() && (opens_all || is_wide())
        };
        // An equality that is a literal already is the nearest to a match.
        let in_the_way = self.literals.iter().filter_map(equated).flat_map(between);
        let mut in_the_way = in_the_way.chain(self.literals.iter().positions(hides_equality)).unique();
        in_the_way.find_map(|index| self.opened_at(index, problem))
    }

    fn opened_at(&self, index: usize, problem: &mut Problem) -> Option<Vec<Self>> {
        let (literal, mut rest) = (&self.literals[index], self.clone());
        rest.literals.remove(index);
        let parts = match universal(literal) {
            Some((variable, body)) => {
                let is_taken = rest.variables.contains(&variable)
                    || rest.literals.iter().any(|other| mentioned(other).contains(&variable));
                let Variable { name, sort } = problem.variables[variable].clone();
                let own = if is_taken { problem.add_variable(name + "'", sort) } else { variable };
                rest.variables.push(own);
                vec![renamed(&body, variable, own)]
            }
            None => implications(literal).or(Some(conjuncts(literal)).filter(|parts| parts.len() > 1))?,
        };
        let with = |part| {
            let mut clause = rest.clone();
            clause.literals.splice(index..index, disjuncts(part));
            clause
        };
        Some(parts.iter().map(with).collect())
    }
}

/// The two directions of an equivalence, or of a negated one.
fn implications(formula: &Formula) -> Option<Vec<Formula>> {
    let (inner, holds) = if let Formula::Not(inner) = formula { (&**inner, false) } else { (formula, true) };
    let Formula::Iff(left, right) = inner else { return None };
    let (left, right) = ((**left).clone(), if holds { (**right).clone() } else { !(**right).clone() });
    Some(vec![left.clone().implies(right.clone()), right.implies(left)])
}
