//! Counting quantifiers and cardinality constraints, as decision diagrams of gates.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Instance, Lit};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Comparator, Counting, Modulo};
use crate::tuning::SHORT_STRIDE;

/// Literals, each with its coefficient.
type Terms<'a> = &'a [(i64, Lit)];

impl Instance {
    /// Whether the number of true literals is one that `counting` accepts.
    pub(super) fn count(&mut self, literals: &[Lit], counting: Counting, control: &Control) -> Result<Lit> {
        let terms: Vec<_> = literals.iter().map(|&literal| (1, literal)).collect();
        match counting {
            Counting::Compare(comparator, bound) => self.compare(&terms, (comparator, bound.into()), control),
            Counting::Modulo { remainder, modulus } => self.remainder(
                &terms,
                Modulo { shift: 0, modulus },
                (Comparator::Equal, remainder.into()),
                control,
            ),
        }
    }

    /// [`compare`](Self::compare), for what `modulo` makes of the sum.
    pub fn remainder(
        &mut self,
        terms: Terms,
        modulo: Modulo,
        test: (Comparator, i128),
        control: &Control,
    ) -> Result<Lit> {
        let reduce = |sum: i128| sum.rem_euclid(modulo.modulus.into());
        let verdict = |read, sum| (read == terms.len()).then(|| test.0.holds(modulo.reduce(sum), test.1));
        self.diagram(terms, reduce, verdict, control)
    }

    /// Whether the sum of the coefficients of the true literals passes this comparison with a bound.
    pub fn compare(&mut self, terms: Terms, test: (Comparator, i128), control: &Control) -> Result<Lit> {
        let (comparator, bound) = test;
        // The least and the most that the terms from each place on can add.
        let mut reach = vec![(0, 0); terms.len() + 1];
        for (i, &(coefficient, _)) in terms.iter().enumerate().rev() {
            let (least, most) = reach[i + 1];
            reach[i] = (least + i128::from(coefficient.min(0)), most + i128::from(coefficient.max(0)));
        }
        let verdict = |read: usize, sum: i128| {
            let (least, most) = (sum + reach[read].0, sum + reach[read].1);
            let [a, b, c] = [least, most, bound.clamp(least, most)].map(|end| comparator.holds(end, bound));
            (a == b && b == c).then_some(a)
        };
        self.diagram(terms, |sum| sum, verdict, control)
    }

    /// A gate for each partial sum that has no `verdict` yet, given the number of terms read.
    fn diagram(
        &mut self,
        terms: Terms,
        reduce: impl Fn(i128) -> i128,
        verdict: impl Fn(usize, i128) -> Option<bool>,
        control: &Control,
    ) -> Result<Lit> {
        let mut layers: Vec<Vec<i128>> = Vec::with_capacity(terms.len());
        let mut sums = vec![0];
        for term in control.polled(terms.iter().enumerate(), SHORT_STRIDE) {
            let (read, &(coefficient, literal)) = term?;
            sums.retain(|&sum| verdict(read, sum).is_none());
            let with = sums.iter().filter(|_| literal != Lit::FALSE);
            let with = with.map(|sum| reduce(sum + i128::from(coefficient)));
            let without = sums.iter().filter(|_| literal != Lit::TRUE).copied();
            let next = with.chain(without).sorted().dedup().collect();
            layers.push(std::mem::replace(&mut sums, next));
        }
        let node = |gates: &FxHashMap<i128, Lit>, read: usize, sum: i128| {
            gates.get(&sum).copied().unwrap_or_else(|| Lit::constant(verdict(read, sum) == Some(true)))
        };
        let mut below = FxHashMap::default();
        for layer in control.polled(terms.iter().zip(layers).enumerate().rev(), SHORT_STRIDE) {
            let (read, (&(coefficient, literal), sums)) = layer?;
            let gate = |sum: i128| {
                let with = node(&below, read + 1, reduce(sum + i128::from(coefficient)));
                (sum, self.choice(literal, with, node(&below, read + 1, sum)))
            };
            below = sums.into_iter().map(gate).collect();
        }
        Ok(node(&below, 0, 0))
    }
}
