//! Splits what is left of a component, after a branch, into components that share no variable.

use std::cmp::Reverse;

use super::Search;
use super::scratch::{Component, Scratch};
use crate::exact::parts::CLAUSE;
use crate::exact::semiring::ONE;
use crate::exact::trace::Operand;
use crate::ground::Lit;

/// Set on a function of which some variable is assigned. The others follow from the component's
/// variables, and so are left out of its key.
const SHORTENED: u32 = 1 << 31;

impl Search<'_> {
    /// Sorts the functions of `parent` into the undecided, and the decided, whose weights join the product.
    pub(super) fn classify(&mut self, parent: &Component) {
        let Scratch { sets, occurrences, undecided, frequencies, .. } = &mut self.scratch;
        let truth = &self.propagator.truth[..];
        for &variable in &self.arena[parent.variables.clone()] {
            sets.isolate(variable as usize);
            occurrences[2 * variable as usize..][..2].fill(0);
            frequencies[variable as usize] = 0;
        }
        undecided.clear();
        self.steps += (parent.functions.len() + parent.variables.len() + 32) as u64;
        for &entry in &self.arena[parent.functions.clone()] {
            let function = entry & !SHORTENED;
            let term = &self.part.terms[function as usize];
            let (least, holding) =
                term.iter().map(|l| truth[l.index()]).fold((1, 0), |(least, sum), t| (t.min(least), sum | t));
            if least != 0 {
                let values = self.part.values[function as usize];
                debug_assert!(least < 0 || values != CLAUSE, "propagation finds every conflict");
                let weight = values[usize::from(least < 0)];
                if weight != ONE {
                    self.operands.push(Operand::weight(weight));
                }
                continue;
            }
            let mut first = None;
            for literal in term.iter().filter(|literal| truth[literal.index()] == 0) {
                occurrences[literal.index()] += 1;
                frequencies[literal.variable()] += 1 + 2 * holding as u32;
                match first {
                    None => first = Some(literal.variable()),
                    Some(first) => sets.join(first, literal.variable()),
                }
            }
            let entry = if holding == 0 { function } else { function | SHORTENED };
            undecided.push((entry, first.unwrap_or(0) as u32));
        }
    }

    /// Assumes values for hidden variables that can lose no model: for all of them if that is worth
    /// `trying` and a witness turns up, and else for the pure literals. Says whether there was one.
    pub(super) fn assume_hidden(&mut self, parent: &Component, trying: bool) -> bool {
        let Some(witness) = &mut self.witness else { return false };
        let undecided = self.scratch.undecided.iter().map(|&(function, _)| (function & !SHORTENED) as usize);
        let is_found = trying && witness.find(undecided, &self.propagator.truth);
        let before = self.propagator.trail.len();
        let variables = self.arena[parent.variables.clone()].iter();
        for &variable in variables.filter(|&&variable| self.part.hidden[variable as usize]) {
            let literal = Lit::positive(variable as usize);
            match [literal, !literal].map(|l| self.scratch.occurrences[l.index()] > 0) {
                [false, false] => {}
                _ if is_found => self.propagator.assume(literal.signed(witness.values[variable as usize])),
                [true, true] => {}
                [_, against] => self.propagator.assume(literal.signed(against)),
            }
        }
        self.propagator.trail.len() > before
    }

    pub(super) fn functions(&self, component: &Component) -> impl Iterator<Item = usize> {
        self.arena[component.functions.clone()].iter().map(|&function| (function & !SHORTENED) as usize)
    }

    /// Queues the components that the last classification found, the smallest to go first.
    /// Returns the number of shown variables that no function mentions any more.
    pub(super) fn split(&mut self, parent: &Component) -> usize {
        let Scratch { sets, occurrences, undecided, components, .. } = &mut self.scratch;
        let first = self.pending.len();
        let is_mentioned = |variable: usize| occurrences[2 * variable] + occurrences[2 * variable + 1] > 0;
        let mut free = 0;
        // First the ranges only count; then they are laid out, and grow to their full length.
        for variable in self.arena[parent.variables.clone()].iter().map(|&variable| variable as usize) {
            if !is_mentioned(variable) {
                free += usize::from(self.propagator.is_open(variable) && !self.part.hidden[variable]);
                continue;
            }
            let root = sets.find(variable);
            if root == variable {
                components[root] = self.pending.len() as u32;
                self.pending.push(Component { variables: 0..0, functions: 0..0 });
            }
            components[variable] = components[root];
            self.pending[components[root] as usize].variables.end += 1;
        }
        undecided.iter().for_each(|&(_, v)| self.pending[components[v as usize] as usize].functions.end += 1);
        let mut end = self.arena.len();
        for range in self.pending[first..].iter_mut().flat_map(|c| [&mut c.variables, &mut c.functions]) {
            (*range, end) = (end..end, end + range.end);
        }
        self.arena.resize(end, 0);
        for place in parent.variables.clone() {
            let variable = self.arena[place];
            if is_mentioned(variable as usize) {
                let range = &mut self.pending[components[variable as usize] as usize].variables;
                self.arena[range.end] = variable;
                range.end += 1;
            }
        }
        for &(function, variable) in undecided.iter() {
            let range = &mut self.pending[components[variable as usize] as usize].functions;
            self.arena[range.end] = function;
            range.end += 1;
        }
        self.pending[first..].sort_unstable_by_key(|c| (Reverse(c.variables.len()), c.variables.start));
        free
    }

    /// Appends what identifies a component: its variables and its shortened functions, as differences.
    pub(super) fn write_key(&mut self, component: &Component) {
        write_gaps(self.arena[component.variables.clone()].iter().copied(), &mut self.keys);
        let functions = self.arena[component.functions.clone()].iter();
        write_gaps(functions.filter_map(|function| function.checked_sub(SHORTENED)), &mut self.keys);
    }
}

/// Seven bits to a byte, and then a 0, which no gap is.
fn write_gaps(ascending: impl Iterator<Item = u32>, key: &mut Vec<u8>) {
    let mut last = 0;
    for next in ascending {
        let mut gap = next + 1 - last;
        while gap >= 128 {
            key.push(gap as u8 | 128);
            gap >>= 7;
        }
        key.push(gap as u8);
        last = next + 1;
    }
    key.push(0);
}
