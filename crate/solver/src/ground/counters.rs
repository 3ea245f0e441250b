//! Counting quantifiers and cardinality constraints, as decision diagrams of gates.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Instance, Lit};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Comparator, Counting, Modulo};
use crate::tuning::SHORT_STRIDE;

/// A test of the sum of the coefficients of those literals that hold.
#[derive(Clone, Debug)]
pub struct Sum {
    pub terms: Vec<(i64, Lit)>,
    /// If set, the sum is reduced before it is compared.
    pub modulo: Option<Modulo>,
    pub comparator: Comparator,
    pub bound: i128,
}

impl Sum {
    /// Whether the number of true literals is one that `counting` accepts.
    pub fn counting(literals: &[Lit], counting: Counting) -> Self {
        let (modulo, comparator, bound) = match counting {
            Counting::Compare(comparator, bound) => (None, comparator, bound),
            Counting::Modulo { remainder, modulus } => {
                (Some(Modulo { shift: 0, modulus }), Comparator::Equal, remainder)
            }
        };
        let terms = literals.iter().map(|&literal| (1, literal)).collect();
        Self { terms, modulo, comparator, bound: bound.into() }
    }

    pub fn accepts(&self, sum: i128) -> bool {
        self.comparator.holds(self.modulo.map_or(sum, |modulo| modulo.reduce(sum)), self.bound)
    }
}

impl Instance {
    /// Whether the test is passed.
    pub fn sum(&mut self, sum: &Sum, control: &Control) -> Result<Lit> {
        let Sum { ref terms, modulo, comparator, bound } = *sum;
        if let Some(modulo) = modulo {
            let verdict = |read, total| (read == terms.len()).then(|| sum.accepts(total));
            return self.diagram(terms, |total| total.rem_euclid(modulo.modulus.into()), verdict, control);
        }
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
        terms: &[(i64, Lit)],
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
