//! Looks for values of the hidden variables that satisfy every clause that mentions one, whatever
//! the open shown variables turn out to be. Such values can be assumed, and the hidden variables are gone.
//!
//! The method is a short run of WalkSAT from the last values tried, as neighbouring branches have
//! nearly the same clauses.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::exact::parts::Part;
use crate::ground::{Lists, Lit};
use crate::tuning::WITNESS_FLIPS;

/// Marks a clause that is not among those to be satisfied.
const IGNORED: u32 = u32::MAX;

pub struct Witness {
    /// The hidden literals of each clause, and the clauses of each hidden literal.
    clauses: Lists<Lit>,
    occurrences: Lists<u32>,
    pub values: Vec<bool>,
    /// For each clause, the number of its open hidden literals that are true.
    satisfiers: Vec<u32>,
    /// Clauses that have had none at some time.
    unsatisfied: Vec<u32>,
    random: Pcg32,
}

impl Witness {
    pub fn new(part: &Part) -> Self {
        let is_hidden = |literal: &Lit| part.hidden[literal.variable()];
        let clauses: Lists<_> = part.terms.iter().map(|t| t.iter().map(|&l| !l).filter(is_hidden)).collect();
        Self {
            occurrences: clauses.occurrences(part.variables()),
            values: vec![false; part.variables()],
            satisfiers: vec![IGNORED; clauses.len()],
            unsatisfied: Vec::new(),
            clauses,
            random: Pcg32::seed_from_u64(0),
        }
    }

    /// Whether its values now satisfy those of the `undecided` clauses that have an open hidden literal.
    pub fn find(&mut self, undecided: impl Iterator<Item = usize> + Clone, truth: &[i8]) -> bool {
        for clause in undecided.clone() {
            let open = self.clauses[clause].iter().filter(|l| truth[l.index()] == 0);
            let satisfiers =
                open.map(|l| u32::from(self.values[l.variable()] == l.is_positive())).reduce(|a, b| a + b);
            self.satisfiers[clause] = satisfiers.unwrap_or(IGNORED);
            self.unsatisfied.extend((satisfiers == Some(0)).then_some(clause as u32));
        }
        let is_found = (0..=WITNESS_FLIPS).any(|_| !self.improve(truth));
        self.unsatisfied.clear();
        undecided.for_each(|clause| self.satisfiers[clause] = IGNORED);
        is_found
    }

    /// Satisfies one clause, mostly by the literal that breaks the fewest others. False if all hold.
    fn improve(&mut self, truth: &[i8]) -> bool {
        let clause = loop {
            if self.unsatisfied.is_empty() {
                return false;
            }
            let place = self.random.random_range(0..self.unsatisfied.len() as u32);
            let clause = self.unsatisfied.swap_remove(place as usize);
            if self.satisfiers[clause as usize] == 0 {
                break clause as usize;
            }
        };
        let mut cost = |literal: &&Lit| {
            let others = self.occurrences[(!**literal).index()].iter();
            let broken = others.filter(|&&other| self.satisfiers[other as usize] == 1).count() as u32;
            (4 * broken + 1).saturating_mul(broken).saturating_mul(self.random.random_range(1..256))
        };
        let open = self.clauses[clause].iter().filter(|l| truth[l.index()] == 0);
        let literal = *open.min_by_key(&mut cost).expect("the clause has an open literal");
        self.values[literal.variable()] = literal.is_positive();
        for &clause in &self.occurrences[literal.index()] {
            self.satisfiers[clause as usize] = self.satisfiers[clause as usize].saturating_add(1);
        }
        for &clause in &self.occurrences[(!literal).index()] {
            let satisfiers = &mut self.satisfiers[clause as usize];
            *satisfiers -= u32::from(*satisfiers != IGNORED);
            self.unsatisfied.extend((*satisfiers == 0).then_some(clause));
        }
        true
    }
}
