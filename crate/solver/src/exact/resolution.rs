//! Bounded variable elimination (Eén and Biere, "Effective Preprocessing in SAT through Variable and
//! Clause Elimination").
//!
//! Replacing a variable's clauses by their resolvents keeps the count if the variable is hidden, or if
//! the others determine it. That also removes every gate that nothing reads.

use itertools::{Itertools, iproduct};

use crate::control::Control;
use crate::error::Result;
use crate::ground::{Lists, Lit, Literals, normalise_clause};
use crate::tuning::{RESOLVED_PAIRS, RESOLVENT_LENGTH, STRIDE};

/// Removes each `removable` variable for which that leaves no more clauses than there were.
pub fn resolve_away(clauses: Lists<Lit>, removable: &[bool], control: &Control) -> Result<Lists<Lit>> {
    let mut pending: Vec<usize> = (0..removable.len()).filter(|&v| removable[v]).collect();
    if pending.is_empty() {
        return Ok(clauses);
    }
    let mut store =
        Store { removable, clauses: Vec::new(), occurrences: vec![Vec::new(); 2 * removable.len()] };
    control.polled(clauses.iter(), STRIDE).try_for_each(|clause| clause.map(|c| store.add(c.into())))?;
    let mut is_pending = removable.to_vec();
    let mut allowance = 16 * clauses.items().len() as i64 + 100_000;
    for step in control.polled(0u64.., STRIDE / 4) {
        let Some(variable) = step.map(|_| pending.pop())?.filter(|_| allowance > 0) else { break };
        is_pending[variable] = false;
        let Some(resolvents) = store.resolvents(Lit::positive(variable), &mut allowance) else { continue };
        for literal in store.remove(variable) {
            let other = literal.variable();
            if removable[other] && other != variable && !std::mem::replace(&mut is_pending[other], true) {
                pending.push(other);
            }
        }
        resolvents.into_iter().for_each(|resolvent| store.add(resolvent));
    }
    control.polled(store.clauses.into_iter().flatten(), STRIDE).collect()
}

struct Store<'a> {
    removable: &'a [bool],
    clauses: Vec<Option<Literals>>,
    /// The clauses of each removable literal, among which some may have gone.
    occurrences: Vec<Vec<u32>>,
}

impl Store<'_> {
    fn add(&mut self, clause: Literals) {
        for literal in clause.iter().filter(|literal| self.removable[literal.variable()]) {
            self.occurrences[literal.index()].push(self.clauses.len() as u32);
        }
        self.clauses.push(Some(clause));
    }

    /// Removes the clauses of a variable, and returns their literals.
    fn remove(&mut self, variable: usize) -> Vec<Lit> {
        let clauses = [0, 1].map(|sign| std::mem::take(&mut self.occurrences[2 * variable + sign]));
        clauses.iter().flatten().filter_map(|&c| self.clauses[c as usize].take()).flatten().collect()
    }

    fn resolvents(&mut self, pivot: Lit, allowance: &mut i64) -> Option<Vec<Literals>> {
        for literal in [pivot, !pivot] {
            *allowance -= self.occurrences[literal.index()].len() as i64;
            self.occurrences[literal.index()].retain(|&c| self.clauses[c as usize].is_some());
        }
        let [with, against] = [pivot, !pivot].map(|literal| &self.occurrences[literal.index()]);
        if with.len().saturating_mul(against.len()) > RESOLVED_PAIRS {
            return None;
        }
        let mut resolvents = Vec::new();
        for (&a, &b) in iproduct!(with, against) {
            let (a, b) = (self.clauses[a as usize].as_ref()?, self.clauses[b as usize].as_ref()?);
            *allowance -= 1 + (a.len() + b.len()) as i64 / 8;
            let rest = a.iter().chain(b).copied().filter(|l| l.variable() != pivot.variable());
            let Some(resolvent) = normalise_clause(rest) else { continue };
            if resolvent.len() > RESOLVENT_LENGTH.max(a.len()).max(b.len()) {
                return None;
            }
            resolvents.push(resolvent);
        }
        let resolvents = resolvents.into_iter().sorted_unstable().dedup().collect_vec();
        (resolvents.len() <= with.len() + against.len()).then_some(resolvents)
    }
}
