//! What a hard formula that counts will need of the inputs that are still to be drawn.
//!
//! Its *outlook* is the chance that it will hold, given the sum so far, if the later literals are independent.
//! Particles are weighted by that, so that a witness is not left to the last moment, nor a quota used up at once.
//! The chance of each literal comes from belief propagation among these formulas (Lindsten, Helske and Vihola,
//! "Graphical Model Inference: Sequential Monte Carlo Meets Deterministic Approximations"). The outlook is 1 in
//! the end, so no choice of chances makes a run biased.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::bounds::factors::Factors;
use crate::bounds::interval::LN_ZERO;
use crate::error::Result;
use crate::ground::{Gate, Instance, Lists, Lit, Sum};
use crate::logic::{Comparator, Counting};
use crate::poller::Poller;
use crate::tuning::{
    BELIEF_ROUNDS, FORESEEN_CLAUSES, FORESEEN_LENGTH, LN_NEGLIGIBLE, OUTLOOK_ENTRIES, PARTICLE_LITERAL_BYTES,
    STRONGEST_BELIEF,
};

pub struct Counter {
    /// Each with its step and its coefficient, which is positive, in the order of the steps.
    pub terms: Vec<(u32, usize, Lit)>,
    /// For each sum, whether it is accepted. The last stands for all greater ones too.
    accepted: Vec<bool>,
    /// For each number of terms that have been read, a row like `accepted`.
    ln_outlooks: Vec<f64>,
}

impl Counter {
    /// Nothing if its table would be too large. `steps` says when each variable gets its value.
    pub fn new(sum: &Sum, steps: &[u32]) -> Option<Self> {
        let (mut coefficients, mut least) = (BTreeMap::<usize, i128>::new(), 0);
        for &(coefficient, literal) in &sum.terms {
            let (coefficient, sign) = (i128::from(coefficient), if literal.is_positive() { 1 } else { -1 });
            *coefficients.entry(literal.variable()).or_default() += sign * coefficient;
            least += if literal.is_positive() { 0 } else { coefficient };
        }
        least +=
            coefficients.remove(&0).unwrap_or(0) + coefficients.values().map(|&c| c.min(0)).sum::<i128>();
        let span = usize::try_from(coefficients.values().map(|c| c.abs()).sum::<i128>()).ok()?;
        let sums = (span <= OUTLOOK_ENTRIES).then_some(0..=span as i128)?;
        let mut accepted = sums.map(|above| sum.accepts(least + above)).collect_vec();
        while accepted.len() > 1 && accepted[accepted.len() - 1] == accepted[accepted.len() - 2] {
            accepted.pop();
        }
        let term =
            |(v, c): (usize, i128)| (steps[v], c.unsigned_abs() as usize, Lit::positive(v).signed(c > 0));
        let terms = coefficients.into_iter().filter(|&(_, c)| c != 0).map(term).sorted().collect_vec();
        let is_drawn = terms.last().is_some_and(|&(step, ..)| step != u32::MAX);
        let fits = terms.len().saturating_mul(accepted.len()) <= OUTLOOK_ENTRIES;
        (is_drawn && fits).then_some(Self { terms, accepted, ln_outlooks: Vec::new() })
    }

    /// For each long clause that shares its variables with few others, and for each that says "exactly one",
    /// as its literals exclude each other.
    pub fn of_clauses(clauses: &Lists<Lit>, steps: &[u32], poller: &Poller) -> Vec<Self> {
        let pairs = clauses.iter().filter(|clause| clause.len() == 2);
        let exclusive: FxHashSet<_> =
            pairs.map(|pair| (!pair[0].min(pair[1]), !pair[0].max(pair[1]))).collect();
        let mut uses = vec![0; steps.len()];
        let long = clauses.iter().filter(|clause| clause.len() >= FORESEEN_LENGTH);
        long.flatten().for_each(|literal| uses[literal.variable()] += 1);
        let counter = |clause: &[Lit]| {
            let excludes = |(&a, &b): (&Lit, &Lit)| exclusive.contains(&(a.min(b), a.max(b)));
            let is_alone = clause.iter().all(|literal| uses[literal.variable()] <= FORESEEN_CLAUSES);
            let comparator = match clause.len() {
                3.. if clause.iter().tuple_combinations().all(excludes) => Comparator::Equal,
                FORESEEN_LENGTH.. if is_alone => Comparator::AtLeast,
                _ => return None,
            };
            Self::new(&Sum::counting(clause, Counting::Compare(comparator, 1)), steps)
        };
        poller.watch(clauses.iter()).filter_map(counter).collect()
    }

    /// Whether no two accepted sums are neighbours, so that changing one literal always breaks it.
    pub fn is_rigid(&self) -> bool {
        let is_open_ended = self.accepted.len() <= self.terms.len() && self.accepted[self.accepted.len() - 1];
        !is_open_ended && !self.accepted.windows(2).any(|pair| pair[0] && pair[1])
    }

    /// The terms that have their values after this step, and the outlook at each sum of those.
    pub fn after(&self, step: u32) -> (&[(u32, usize, Lit)], &[f64]) {
        let (read, sums) = (self.terms.partition_point(|term| term.0 <= step), self.accepted.len());
        (&self.terms[..read], &self.ln_outlooks[read * sums..][..sums])
    }

    /// A bound on the size of its logarithms.
    pub fn magnitude(&self) -> f64 {
        self.ln_outlooks.iter().filter(|ln| ln.is_finite()).fold(0.0, |most, ln| ln.abs().max(most))
    }

    /// The outlooks if each term holds with its chance. Each row is divided by its greatest entry, and an outlook
    /// that is positive stays so.
    fn backward(&self, chances: &[f64]) -> Vec<f64> {
        let sums = self.accepted.len();
        let mut table = vec![0.0; self.terms.len() * sums];
        table.extend(self.accepted.iter().map(|&is_accepted| f64::from(is_accepted)));
        for (read, (&(_, coefficient, _), chance)) in self.terms.iter().zip(chances).enumerate().rev() {
            let (row, next) = table[read * sums..].split_at_mut(sums);
            for (sum, outlook) in row.iter_mut().enumerate() {
                let (with, without) = (next[(sum + coefficient).min(sums - 1)], next[sum]);
                let floor = if with + without > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
                *outlook = (chance * with + (1.0 - chance) * without).max(floor);
            }
            normalise(row);
        }
        table
    }

    /// For each term, the logarithm of how much likelier the sum is to be accepted with it than without.
    fn messages(&self, chances: &[f64]) -> Vec<f64> {
        let (sums, table) = (self.accepted.len(), self.backward(chances));
        let mut reached = vec![0.0; sums];
        reached[0] = 1.0;
        let rows = self.terms.iter().zip(chances).zip(table.chunks(sums).skip(1));
        let messages = rows.map(|((&(_, coefficient, _), chance), outlooks)| {
            let (mut next, mut with, mut without) = (vec![0.0; sums], f64::MIN_POSITIVE, f64::MIN_POSITIVE);
            for (sum, &reach) in reached.iter().enumerate() {
                let greater = (sum + coefficient).min(sums - 1);
                (with, without) = (with + reach * outlooks[greater], without + reach * outlooks[sum]);
                next[greater] += reach * chance;
                next[sum] += reach * (1.0 - chance);
            }
            reached = next;
            (with.ln() - without.ln()).clamp(-STRONGEST_BELIEF, STRONGEST_BELIEF)
        });
        messages.collect()
    }
}

fn normalise(row: &mut [f64]) {
    let top = row.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    row.iter_mut().for_each(|entry| *entry /= top);
}

fn chance(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit.clamp(-STRONGEST_BELIEF, STRONGEST_BELIEF)).exp())
}

fn sign(literal: Lit) -> f64 {
    if literal.is_positive() { 1.0 } else { -1.0 }
}

/// The logit of each variable by its own weights alone, and that of each gate if its inputs are independent.
fn priors(instance: &Instance, factors: &Factors) -> Vec<f64> {
    let mut logits = vec![0.0; instance.variables + 1];
    for (term, ln_ratio) in factors.iter() {
        if let ([literal], true) = (term, ln_ratio != LN_ZERO) {
            logits[literal.variable()] += sign(*literal) * ln_ratio;
        }
    }
    for (gate, output) in &instance.gates {
        let of = |&literal: &Lit| chance(sign(literal) * logits[literal.variable()]);
        let holds: f64 = match gate {
            Gate::And(inputs) => inputs.iter().map(of).product(),
            Gate::Choice([test, then, otherwise]) => of(test) * of(then) + of(&!*test) * of(otherwise),
        };
        logits[output.variable()] += (holds / (1.0 - holds)).ln().clamp(-STRONGEST_BELIEF, STRONGEST_BELIEF);
    }
    logits
}

/// Fills in the outlooks.
pub fn foresee(
    counters: &mut [Counter],
    instance: &Instance,
    factors: &Factors,
    poller: &Poller,
) -> Result<()> {
    let entries: f64 =
        counters.iter().map(|counter| (counter.terms.len() * counter.accepted.len()) as f64).sum();
    poller.control().afford(PARTICLE_LITERAL_BYTES * entries, "the outlooks of the particles")?;
    let mut beliefs = priors(instance, factors);
    let mut sent = counters.iter().map(|counter| vec![0.0; counter.terms.len()]).collect_vec();
    for round in 0..=BELIEF_ROUNDS {
        for (counter, sent) in counters.iter_mut().zip(&mut sent) {
            poller.spend(counter.terms.len() * counter.accepted.len())?;
            let literals = counter.terms.iter().map(|term| term.2);
            let without_own = |(l, sent): (Lit, &f64)| chance(sign(l) * beliefs[l.variable()] - sent);
            let chances = literals.clone().zip(&*sent).map(without_own).collect_vec();
            if round == BELIEF_ROUNDS {
                // An outlook near 1 is taken as 1, so that a row of those costs nothing.
                let ln = |outlook: f64| Some(outlook.ln()).filter(|&ln| ln < -LN_NEGLIGIBLE).unwrap_or(0.0);
                counter.ln_outlooks = counter.backward(&chances).into_iter().map(ln).collect();
                continue;
            }
            for ((literal, sent), message) in literals.zip(sent).zip(counter.messages(&chances)) {
                // Half a step damps the swings between counters that share their literals.
                let change = (message - *sent) / 2.0;
                *sent += change;
                beliefs[literal.variable()] += sign(literal) * change;
            }
        }
    }
    Ok(())
}
