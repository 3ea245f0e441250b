//! The clauses and the functions of an instance in one form, with their weights as logarithms.

use super::interval::{LN_ZERO, ln_of, ln_size, pairwise_sum};
use crate::error::Result;
use crate::ground::{Factor, Instance, Lists, Lit};
use crate::poller::Poller;

/// An assignment weighs e^`ln_scale`, times the ratio of each term that holds in it. A clause is a term with
/// the ratio 0.
#[derive(Default)]
pub struct Factors {
    pub terms: Lists<Lit>,
    pub ln_ratios: Vec<f64>,
    pub ln_scale: f64,
    /// A bound on the size of any sum of these logarithms.
    pub magnitude: f64,
}

impl Factors {
    /// Without the clauses that are `left_out`.
    pub fn of(instance: &Instance, left_out: impl Fn(&[Lit]) -> bool, poller: &Poller) -> Result<Self> {
        let mut factors = Self::default();
        for clause in poller.watch(instance.clauses.iter()).filter(|clause| !left_out(clause)) {
            factors.add(clause.iter().map(|&literal| !literal), LN_ZERO);
        }
        let ln_values = |factor: &Factor| [ln_of(&factor.holds), ln_of(&factor.fails)];
        let ln_values: Vec<_> = poller.watch(instance.factors.iter()).map(ln_values).collect();
        let scales = poller.watch(instance.functions()).map(|(term, factor)| {
            let [holds, fails] = ln_values[factor];
            factors.magnitude += 2.0 * (ln_size(holds) + ln_size(fails));
            if fails == LN_ZERO {
                term.iter().for_each(|&literal| factors.add([!literal], LN_ZERO));
                return holds;
            }
            if holds != fails {
                factors.add(term.iter().copied(), holds - fails);
            }
            fails
        });
        factors.ln_scale = pairwise_sum(scales);
        poller.spend(0).map(|()| factors)
    }

    fn add(&mut self, term: impl IntoIterator<Item = Lit>, ln_ratio: f64) {
        self.terms.push(term);
        self.ln_ratios.push(ln_ratio);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Lit], f64)> + Clone {
        self.terms.iter().zip(self.ln_ratios.iter().copied())
    }

    /// Those that every assignment of positive weight satisfies, apart from the definitions of gates.
    pub fn clauses(&self) -> Lists<Lit> {
        let forbidden = self.iter().filter(|&(_, ln_ratio)| ln_ratio == LN_ZERO);
        forbidden.map(|(term, _)| term.iter().map(|&literal| !literal)).collect()
    }
}
