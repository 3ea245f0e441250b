//! What the variables of a clause stand for. With no function symbols, that is a constant or another variable.

use smallvec::SmallVec;

use crate::program::Term;

/// Arguments whose variables are numbered in order of appearance, so that variants are equal.
pub type Pattern = SmallVec<[Term; 2]>;

/// What each variable is bound to; itself, if it is free.
#[derive(Clone)]
pub struct Bindings(pub SmallVec<[Term; 3]>);

impl Bindings {
    pub fn new(variables: usize) -> Self {
        Self((0..variables).map(Term::Variable).collect())
    }

    pub fn resolve(&self, mut term: Term) -> Term {
        while let Some(bound) = term.variable().map(|v| self.0[v]).filter(|&bound| bound != term) {
            term = bound;
        }
        term
    }

    pub fn unify(&mut self, a: Term, b: Term) -> bool {
        match (self.resolve(a), self.resolve(b)) {
            (Term::Variable(variable), other) | (other, Term::Variable(variable)) => self.0[variable] = other,
            (a, b) => return a == b,
        }
        true
    }

    /// Unifies with a pattern, whose variables are its own.
    pub fn matches(&mut self, terms: &[Term], pattern: &[Term]) -> bool {
        let first = |other: Term| pattern.iter().position(|&own| own == other).map_or(other, |at| terms[at]);
        let target = |other: Term| if other.variable().is_some() { first(other) } else { other };
        terms.iter().zip(pattern).all(|(&term, &other)| self.unify(term, target(other)))
    }

    pub fn pattern(&self, terms: &[Term]) -> Pattern {
        let mut seen: SmallVec<[usize; 4]> = SmallVec::new();
        let mut number = |variable: usize| {
            seen.extend((!seen.contains(&variable)).then_some(variable));
            Term::Variable(seen.iter().take_while(|&&known| known != variable).count())
        };
        terms.iter().map(|&term| self.resolve(term)).map(|t| t.variable().map_or(t, &mut number)).collect()
    }
}
