//! Counts a small component of clauses outright, 64 assignments to a word.

use super::Search;
use super::scratch::Component;
use crate::exact::parts::CLAUSE;
use crate::tuning::TRUTH_TABLE_VARIABLES;

/// Where each of the first six variables is true within a word.
const COLUMNS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

impl Search<'_> {
    /// The number of its models, unless it is too large, or has a weight or a hidden variable.
    pub(super) fn tabulate(&self, component: &Component) -> Option<u64> {
        let variables = &self.arena[component.variables.clone()];
        let is_cnf = || self.functions(component).all(|function| self.part.values[function] == CLAUSE);
        let is_hidden = |&variable: &u32| self.part.hidden[variable as usize];
        if variables.len() > TRUTH_TABLE_VARIABLES || !is_cnf() || variables.iter().any(is_hidden) {
            return None;
        }
        let words = 1 << variables.len().saturating_sub(COLUMNS.len());
        let mut table = vec![!0u64 >> (64 - (1 << variables.len().min(COLUMNS.len()))); words];
        for function in self.functions(component) {
            // The rows that the clause forbids: these bits of the words whose free bits are any.
            let (mut bits, mut fixed, mut free) = (!0, 0, words - 1);
            let term = self.part.terms[function].iter();
            for literal in term.filter(|literal| self.propagator.is_open(literal.variable())) {
                let place = variables.partition_point(|&variable| (variable as usize) < literal.variable());
                match place.checked_sub(COLUMNS.len()) {
                    None => bits &= if literal.is_positive() { COLUMNS[place] } else { !COLUMNS[place] },
                    Some(bit) if literal.is_positive() => (fixed, free) = (fixed | 1 << bit, free ^ 1 << bit),
                    Some(bit) => free ^= 1 << bit,
                }
            }
            let subsets = std::iter::successors(Some(free), |&subset| Some(subset.checked_sub(1)? & free));
            subsets.for_each(|subset| table[fixed | subset] &= !bits);
        }
        Some(table.iter().map(|word| u64::from(word.count_ones())).sum())
    }
}
