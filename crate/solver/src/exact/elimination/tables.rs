//! Dense tables. The first variable of a scope changes fastest.

use itertools::{Itertools, merge};
use rayon::prelude::*;

use super::ProjectJoinTree;
use crate::error::Result;
use crate::exact::semiring::{ONE, Pass, Semiring};
use crate::tuning::{PARALLEL_BLOCKS, TABLE_BLOCK};

pub type Entries<S> = Vec<<S as Semiring>::Value>;

#[derive(Clone, Copy)]
pub struct Table<'a, V> {
    pub scope: &'a [u32],
    pub entries: &'a [V],
}

impl ProjectJoinTree {
    fn values_of(&self, variable: u32) -> usize {
        self.domains.sizes[variable as usize] as usize
    }

    /// How far apart the entries for two successive values of `variable` lie; 0 if it is not in `scope`.
    fn stride(&self, scope: &[u32], variable: u32) -> usize {
        let before = |place: usize| scope[..place].iter().map(|&other| self.values_of(other)).product();
        scope.binary_search(&variable).map_or(0, before)
    }

    pub(super) fn entry(&self, scope: &[u32], assignment: &[u32]) -> usize {
        scope.iter().rfold(0, |entry, &v| entry * self.values_of(v) + assignment[v as usize] as usize)
    }

    /// The entries of a table over its own `scope` at which a function's term holds, in ascending order.
    pub(super) fn matching(&self, scope: &[u32], function: u32) -> Vec<usize> {
        let conditions = self.part.terms[function as usize].iter().map(|&l| self.domains.condition(l));
        scope.iter().rfold(vec![0], |entries, &variable| {
            let own = conditions.clone().filter(|condition| condition.variable == variable).collect_vec();
            let size = self.values_of(variable);
            let named = own.iter().find(|condition| condition.has).map(|c| c.value..c.value + 1);
            let is_allowed = |&value: &u32| own.iter().all(|c| (c.value == value) == c.has);
            let values = named.unwrap_or(0..size as u32).filter(is_allowed).map(|value| value as usize);
            entries.iter().flat_map(|entry| values.clone().map(move |value| entry * size + value)).collect()
        })
    }

    pub fn leaf<S: Semiring>(&self, scope: &[u32], functions: &[u32], pass: &Pass<S>) -> Result<Entries<S>> {
        let size = scope.iter().map(|&variable| self.values_of(variable)).product();
        let mut table: Vec<Option<S::Value>> = vec![None; size];
        for &function in functions {
            let [holds, fails] = self.part.values[function as usize];
            let mut scale = |entry: usize, weight: u32| {
                let weight = &pass.values[weight as usize];
                let scaled = table[entry].as_ref().map(|value| pass.semiring.mul(value, weight));
                table[entry] = Some(scaled.unwrap_or_else(|| weight.clone()));
            };
            let matching = self.matching(scope, function);
            matching.iter().filter(|_| holds != ONE).for_each(|&entry| scale(entry, holds));
            if fails != ONE {
                let others = (0..size).filter(|entry| matching.binary_search(entry).is_err());
                others.for_each(|entry| scale(entry, fails));
            }
            if size > TABLE_BLOCK {
                pass.record(&[], 0)?;
            }
        }
        let one = || pass.values[ONE as usize].clone();
        let table = table.into_iter().map(|entry| entry.unwrap_or_else(one)).collect_vec();
        pass.record(&table, size + functions.len())?;
        Ok(table)
    }

    /// For each assignment to `variables`, how far it moves in each of two tables.
    fn offsets(&self, variables: &[u32], scopes: [&[u32]; 2]) -> Vec<[u32; 2]> {
        variables.iter().fold(vec![[0, 0]], |offsets, &variable| {
            let [s, t] = scopes.map(|scope| self.stride(scope, variable) as u32);
            let moved = |value: u32| offsets.iter().map(move |[a, b]| [a + value * s, b + value * t]);
            (0..self.values_of(variable) as u32).flat_map(moved).collect()
        })
    }

    /// The product of two tables, with every variable that is not in `scope` summed out.
    pub(super) fn contract<S: Semiring>(
        &self,
        [a, b]: [Table<S::Value>; 2],
        scope: &[u32],
        pass: &Pass<S>,
    ) -> Result<Entries<S>> {
        let semiring = pass.semiring;
        let scopes = [a.scope, b.scope];
        let summed = merge(a.scope, b.scope).dedup().copied().filter(|v| !scope.contains(v)).collect_vec();
        let exists = summed.iter().any(|&variable| self.domains.hidden[variable as usize]);
        let terms = self.offsets(&summed, scopes);
        let mut block = terms.len();
        let fits = |&&variable: &&u32| {
            block = block.saturating_mul(self.values_of(variable));
            block <= 4 * TABLE_BLOCK
        };
        let (inner, outer) = scope.split_at(scope.iter().take_while(fits).count());
        let (inner, outer) = (self.offsets(inner, scopes), self.offsets(outer, scopes));

        let fill = |(out, &[i, j]): (&mut [S::Value], &[u32; 2])| {
            for (out, &[k, l]) in out.iter_mut().zip(&inner) {
                let (a, b) = (&a.entries[(i + k) as usize..], &b.entries[(j + l) as usize..]);
                let pairs = terms.iter().map(|&[m, n]| (&a[m as usize], &b[n as usize]));
                let nonzero = pairs.filter(|(x, y)| !semiring.is_zero(x) && !semiring.is_zero(y));
                let mut products = nonzero.map(|(x, y)| semiring.mul(x, y));
                if let Some(first) = products.next() {
                    *out = if exists { first } else { products.fold(first, |x, y| semiring.add(&x, &y)) };
                }
            }
            pass.record(out, inner.len() * terms.len())
        };
        let mut table = vec![semiring.integer(0); inner.len() * outer.len()];
        if outer.len() < PARALLEL_BLOCKS {
            table.chunks_mut(inner.len()).zip(&outer).try_for_each(fill)?;
        } else {
            table.par_chunks_mut(inner.len()).zip(&outer).try_for_each(fill)?;
        }
        Ok(table)
    }
}
