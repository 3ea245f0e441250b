//! Between functions and the weighted literals that other counters expect.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Factor, Instance, Lit};
use crate::number::Scalar;

impl Instance {
    /// The same count with functions of at most one literal: a gate stands for each longer term.
    pub fn with_parameters(&self) -> Self {
        let mut with = self.without_functions();
        for (term, factor) in self.functions() {
            let parameter = with.and(term.iter().copied());
            with.function([parameter], factor);
        }
        with
    }

    /// The same functions without marks, where those of x and of ¬x are merged into one, the constants
    /// into a scaling factor, and those that are 1 everywhere are gone.
    pub fn merged(&self) -> Self {
        let mut merged = self.without_functions();
        merged.factors.clear();
        let (weights, scale) = self.literal_weights();
        for (variable, [w, w_bar]) in weights {
            merged.weigh([Lit::positive(variable)], w, w_bar);
        }
        for (term, factor) in self.functions().filter(|(term, _)| term.len() > 1) {
            let Factor { holds, fails, .. } = self.factors[factor].clone();
            merged.weigh(term.iter().copied(), holds, fails);
        }
        merged.scale(scale);
        merged
    }

    /// From the functions of at most one literal: the weights of each weighted variable, true and
    /// false, and the scaling factor.
    pub fn literal_weights(&self) -> (BTreeMap<usize, [Scalar; 2]>, Scalar) {
        let short = self.functions().filter(|(term, _)| term.len() <= 1);
        let short = short.map(|(term, factor)| (term.first().copied().unwrap_or(Lit::TRUE), factor));
        let mut weights = BTreeMap::new();
        for (times, (literal, factor)) in short.sorted_unstable().dedup_with_count() {
            let both = weights.entry(literal.variable()).or_insert_with(|| [Scalar::one(), Scalar::one()]);
            let side = usize::from(!literal.is_positive());
            both[side].multiply(&self.factors[factor].holds, times);
            both[1 - side].multiply(&self.factors[factor].fails, times);
        }
        let scale = weights.remove(&0).map_or_else(Scalar::one, |[when_true, _]| when_true);
        (weights, scale)
    }
}
