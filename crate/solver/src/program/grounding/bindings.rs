//! What the variables of a clause stand for. With no function symbols, that is a constant or another variable.

use smallvec::SmallVec;

use crate::program::Term;

/// Arguments whose variables are numbered in order of appearance, so that variants are equal.
pub type Pattern = SmallVec<[Term; 2]>;

#[derive(Clone)]
pub struct Bindings(SmallVec<[Term; 3]>);

impl Bindings {
    pub fn new(variables: usize) -> Self {
        Self((0..variables).map(Term::Variable).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn resolve(&self, mut term: Term) -> Term {
        while let Some(bound) =
            term.variable().map(|variable| self.0[variable]).filter(|&bound| bound != term)
        {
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
        terms.iter().zip(pattern).all(|(&term, other)| match other {
            Term::Constant(_) => self.unify(term, *other),
            Term::Variable(_) => pattern
                .iter()
                .position(|first| first == other)
                .is_some_and(|first| self.unify(term, terms[first])),
        })
    }

    pub fn pattern(&self, terms: impl IntoIterator<Item = Term>) -> Pattern {
        let mut seen: SmallVec<[usize; 4]> = SmallVec::new();
        let rename = |term: Term| match self.resolve(term) {
            Term::Variable(variable) => {
                Term::Variable(seen.iter().position(|&known| known == variable).unwrap_or_else(|| {
                    seen.push(variable);
                    seen.len() - 1
                }))
            }
            constant => constant,
        };
        terms.into_iter().map(rename).collect()
    }
}
