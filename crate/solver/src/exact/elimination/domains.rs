//! Finds the variables of many values that a formula spells with one literal for each value.
//!
//! Where exactly one of k literals holds, a table needs k entries for them instead of 2^k.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::exact::decomposition::Graph;
use crate::exact::parts::{CLAUSE, Part};
use crate::ground::Lit;

/// Variables of many values, in ascending order.
pub type Scope = SmallVec<[u32; 6]>;

/// That a variable of many values has, or has not, one of them.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub variable: u32,
    pub value: u32,
    pub has: bool,
}

pub struct Domains {
    /// The number of values of each variable.
    pub sizes: Vec<u32>,
    pub hidden: Vec<bool>,
    /// What each Boolean variable says when it is true.
    meanings: Vec<Condition>,
}

impl Domains {
    pub fn of(part: &Part) -> Self {
        let clauses = part.terms.iter().zip(&part.values).filter(|(_, values)| **values == CLAUSE);
        let clauses = clauses.map(|(term, _)| term);
        let pair = |a: Lit, b: Lit| (a.min(b), a.max(b));
        let exclusive: FxHashSet<_> =
            clauses.clone().filter(|t| t.len() == 2).map(|t| pair(t[0], t[1])).collect();
        let mut meanings = vec![None; part.variables()];
        let mut groups = Vec::new();
        for term in clauses.filter(|term| term.len() > 2) {
            let is_open = term.iter().all(|l| meanings[l.variable()].is_none() && !part.hidden[l.variable()]);
            if is_open && term.iter().tuple_combinations().all(|(&a, &b)| exclusive.contains(&pair(!a, !b))) {
                term.iter().for_each(|l| meanings[l.variable()] = Some(groups.len()));
                groups.push(term);
            }
        }

        let unset = Condition { variable: u32::MAX, value: 0, has: true };
        let (sizes, hidden) = (Vec::new(), Vec::new());
        let mut domains = Self { sizes, hidden, meanings: vec![unset; part.variables()] };
        for (boolean, group) in meanings.into_iter().enumerate() {
            if domains.meanings[boolean].variable != u32::MAX {
                continue;
            }
            let variable = domains.sizes.len() as u32;
            let alone = [!Lit::positive(boolean)];
            let negations = group.map_or(&alone[..], |group| groups[group]);
            for (value, l) in (0..).zip(negations) {
                domains.meanings[l.variable()] = Condition { variable, value, has: !l.is_positive() };
            }
            domains.sizes.push(negations.len().max(2) as u32);
            domains.hidden.push(part.hidden[boolean]);
        }
        domains
    }

    pub fn condition(&self, literal: Lit) -> Condition {
        let meaning = self.meanings[literal.variable()];
        Condition { has: meaning.has == literal.is_positive(), ..meaning }
    }

    pub fn scope(&self, term: &[Lit]) -> Scope {
        let mut scope: Scope = term.iter().map(|&l| self.condition(l).variable).collect();
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// The number of entries in a table over these variables.
    pub fn entries(&self, scope: impl IntoIterator<Item = u32>) -> f64 {
        scope.into_iter().map(|variable| f64::from(self.sizes[variable as usize])).product()
    }

    pub fn graph(&self, part: &Part) -> Graph {
        let bits = self.sizes.iter().map(|&size| f64::from(size).log2()).collect();
        Graph::new(bits, self.hidden.clone(), part.terms.iter().map(|term| self.scope(term)))
    }
}
