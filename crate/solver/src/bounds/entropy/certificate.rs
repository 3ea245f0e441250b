//! The bound from one distribution μ on the classes, and the search for a better one.
//!
//! With q(S | rest) = μ(S)/μ(rest), let h(S) = energy(S) − Σ times(cut) · ln q(S | rest under that cut). Then
//! Z ≤ Σ exp h(S) for every μ, as `docs/bounds.md` shows. At the best μ, h − ln μ is constant; so each step moves
//! ln μ towards h, with Nesterov's momentum.

use std::iter::zip;

use itertools::izip;

use super::classes::Classes;
use super::relaxation::Relaxation;
use crate::bounds::interval::LN_ZERO;
use crate::control::Control;
use crate::error::Result;
use crate::tuning::{DESCENT_CLASS, DESCENT_GAP, DESCENT_LINK, DESCENT_STEPS};

/// The least ln μ, below the greatest. No chance underflows, so every q is positive.
const LN_FLOOR: f64 = -600.0;

pub struct Certificate {
    pub classes: Classes,
    /// The best bound so far, the part of it that does not depend on μ, and its ln μ.
    pub ln_upper: f64,
    pub ln_scale: f64,
    pub best: Vec<f64>,
    /// The greatest that the bound could fall to with the best μ.
    ln_least: f64,
    /// ln μ of a labelled structure in each class: where the next step starts, and where the last one ended.
    ahead: Vec<f64>,
    reached: Vec<f64>,
    steps: usize,
    /// The steps since momentum was last dropped, and the objective before the last of them.
    streak: f64,
    objective: f64,
}

impl Certificate {
    pub fn new(classes: Classes, relaxation: &Relaxation) -> Self {
        // A rest's chance is a sum of at most one term for each link, and h adds up one logarithm for each cut.
        let times = 1.0 + classes.cuts.iter().map(|cut| cut.times).sum::<f64>();
        let roundings =
            (classes.rests.len() + classes.len()) as f64 - 4.0 * LN_FLOOR * (classes.cuts.len() + 8) as f64;
        let rounding = f64::EPSILON * times * roundings + relaxation.weights.rounding(classes.summands);
        let start = vec![0.0; classes.len()];
        Self {
            classes,
            ln_upper: f64::INFINITY,
            ln_scale: relaxation.ln_scale + rounding,
            best: Vec::new(),
            ln_least: LN_ZERO,
            ahead: start.clone(),
            reached: start,
            steps: 0,
            streak: 0.0,
            objective: LN_ZERO,
        }
    }

    pub fn has_settled(&self) -> bool {
        self.ln_upper <= self.ln_least + DESCENT_GAP || self.steps >= DESCENT_STEPS
    }

    /// Takes steps for about so many `seconds`, and returns what they took.
    pub fn descend(&mut self, seconds: f64, control: &Control) -> Result<f64> {
        let each =
            (1 + self.classes.len()) as f64 * DESCENT_CLASS + self.classes.rests.len() as f64 * DESCENT_LINK;
        let before = self.steps;
        while (self.steps - before) as f64 * each < seconds && !self.has_settled() {
            control.check()?;
            self.step();
        }
        Ok((self.steps - before) as f64 * each)
    }

    /// h of each class, and the weight that μ gives to the whole class.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn exponents(&self, ln_chances: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let Classes { cuts, linked, rests, labellings, .. } = &self.classes;
        let rests = (0..linked.len()).map(|class| &rests[class * cuts.len()..][..cuts.len()]);
        let masses: Vec<_> = zip(linked, ln_chances).map(|(class, ln)| class.size * ln.exp()).collect();
        let mut marginals = vec![0.0; labellings.len()];
        for (rests, mass) in zip(rests.clone(), &masses) {
            rests.iter().for_each(|&rest| marginals[rest as usize] += mass);
        }
        zip(&mut marginals, labellings)
            .for_each(|(marginal, labellings)| *marginal = (*marginal / labellings).ln());
        let exponents = izip!(linked, ln_chances, rests).map(|(class, ln, rests)| {
            class.energy
                + zip(cuts, rests)
                    .map(|(cut, &rest)| cut.times * (marginals[rest as usize] - ln))
                    .sum::<f64>()
        });
        (exponents.collect(), masses)
    }

    #[cfg_attr(for_size, optimize(speed))]
    fn step(&mut self) {
        let (exponents, masses) = self.exponents(&self.ahead);
        let top = exponents.iter().copied().fold(LN_ZERO, f64::max);
        let sum: f64 =
            zip(&self.classes.linked, &exponents).map(|(class, h)| class.size * (h - top).exp()).sum();
        let ln_upper = self.ln_scale + top + sum.ln();
        if ln_upper < self.ln_upper {
            (self.ln_upper, self.best) = (ln_upper, self.ahead.clone());
        }
        // Entropy plus energy under μ itself, which the best bound equals at the best μ.
        let total: f64 = masses.iter().sum();
        let mean =
            izip!(&masses, &exponents, &self.ahead).map(|(mass, h, ln)| mass * (h - ln)).sum::<f64>() / total;
        let objective = self.ln_scale + mean + total.ln();
        self.streak = if objective < self.objective { 0.0 } else { self.streak + 1.0 };
        (self.objective, self.ln_least, self.steps) =
            (objective, self.ln_least.max(objective), self.steps + 1);

        let rate = 1.0 / (1.0 + self.classes.cuts.iter().map(|cut| cut.times).sum::<f64>());
        let momentum = self.streak / (self.streak + 3.0);
        for (ahead, reached, h) in izip!(&mut self.ahead, &mut self.reached, exponents) {
            let next = (*ahead + rate * (h - *ahead - mean)).max(LN_FLOOR);
            (*ahead, *reached) = (next + momentum * (next - *reached), next);
        }
        let top = self.ahead.iter().copied().fold(LN_ZERO, f64::max);
        self.ahead.iter_mut().chain(&mut self.reached).for_each(|ln| *ln = (*ln - top).max(LN_FLOOR));
    }
}
