//! What a recursion will cost. It is run at ever larger sizes while the budget lasts, and its growth is
//! extrapolated from there. If it gets as far as the real sizes, those states are kept.

use itertools::Itertools;

use super::states::{Rules, States};
use crate::candidate::{Attempt, Failure, trial_budget};
use crate::control::Control;
use crate::lifted::cells::Structure;
use crate::lifted::combinatorics::{compositions, total};
use crate::lifted::methods::method::Cost;
use crate::tuning::{BUDGET_GROWTH, LONGEST_TRIAL, START_STEPS, STATE_STEP, TRIAL_STEPS};

#[derive(Default)]
pub struct Trials {
    /// The number of elements in the last trial, and its steps and multiplications.
    last: (usize, f64, f64),
    /// The size up to which there are too few elements for their witnesses. Growth is counted from there.
    origin: usize,
    /// The degree of that growth, once it has been seen.
    degree: Option<f64>,
    /// The seconds of all trials so far.
    spent: f64,
}

impl Trials {
    pub fn cost(
        &mut self,
        rules: &mut Rules,
        kept: &mut States,
        sizes: &[usize],
        control: &Control,
    ) -> Attempt<Cost> {
        // However few states follow, each histogram of a class's cells is a start.
        let starts = |class: usize| compositions(sizes[class], rules.graph.cells_of(class).len());
        let least = match rules.structure {
            Structure::Plain => START_STEPS * (0..sizes.len()).map(starts).fold(0.0, f64::max),
            _ => 0.0,
        };
        if least * STATE_STEP > control.budget() {
            return Err(Failure::OverBudget);
        }
        let (n, spent_before) = (total(sizes) as usize, self.spent);
        while self.degree.is_none() || self.last.0 < n {
            // Even sizes, as some problems have next to no states at odd ones.
            let ((last, ..), left) = (self.last, trial_budget(control) - self.spent);
            let next = last + 2 * (last - self.origin).div_ceil(4).max(last.div_ceil(16)).max(1);
            let is_real =
                next >= n || self.degree.is_some() && self.steps(n).max(least) * STATE_STEP < left / 2.0;
            let size = if is_real { n } else { next };
            if self.degree.is_some() && (TRIAL_STEPS + self.steps(size)) * STATE_STEP > left {
                break;
            }
            let mut states = States::default();
            match states.find(
                rules,
                &[if is_real { sizes.to_vec() } else { scaled(sizes, size) }],
                &control.within(left),
            ) {
                Err(Failure::OverBudget) if self.degree.is_some() => {
                    self.degree = self.degree.map(|degree| degree.max(self.fit(size, left / STATE_STEP)));
                    break;
                }
                // No trial will ever be let finish, so all that is known is that the first is long.
                Err(Failure::OverBudget) if trial_budget(control) >= LONGEST_TRIAL => {
                    let growth = self.growth(size, n, rules.graph.cells.len() as f64);
                    let states = least.max(BUDGET_GROWTH * LONGEST_TRIAL / STATE_STEP * growth);
                    let doubt = BUDGET_GROWTH * growth;
                    return Ok(Cost { states, products: states, doubt, spent: LONGEST_TRIAL });
                }
                outcome => outcome?,
            }
            self.spent += (TRIAL_STEPS + states.tables.steps as f64) * STATE_STEP;
            self.record(size, &states, is_real);
            if is_real {
                *kept = states;
            }
        }
        let (_, steps, products) = self.last;
        let states = self.degree.map(|_| self.steps(n)).ok_or(Failure::OverBudget)?;
        // The further it is extrapolated, the less it can be trusted.
        let doubt = (states / steps).sqrt();
        let states = if self.last.0 < n { states.max(least) } else { states };
        let products = states * (products / steps).max(0.25);
        Ok(Cost { states, products, doubt, spent: self.spent - spent_before })
    }

    fn record(&mut self, size: usize, states: &States, is_real: bool) {
        let steps = states.tables.steps as f64 + 1.0;
        if states.trellis.as_ref().is_some_and(|trellis| trellis.terms == 0) && !is_real {
            (self.origin, self.degree) = (size, None);
        } else if self.last.0 > 0 || is_real {
            self.degree = Some(self.fit(size, steps));
        }
        self.last = (size, steps, states.products());
    }

    /// The least degree by which the last trial grows to so many `steps` at this `size`.
    fn fit(&self, size: usize, steps: f64) -> f64 {
        let degrees = std::iter::successors(Some(1.0), |degree| Some(degree * 1.04)).take(200);
        let suffices = |&degree: &f64| self.last.1 * self.growth(self.last.0, size, degree) >= steps;
        degrees.find_or_last(suffices).unwrap_or(1.0)
    }

    fn steps(&self, size: usize) -> f64 {
        self.last.1 * self.growth(self.last.0, size, self.degree.unwrap_or(1.0))
    }

    /// There are C(n + d, d) histograms of d + 1 kinds, which is about (n + (d + 1)/2)^d / d!.
    fn growth(&self, from: usize, to: usize, degree: f64) -> f64 {
        let shifted = |size: usize| (size - self.origin) as f64 + (degree + 1.0) / 2.0;
        (shifted(to) / shifted(from)).powf(degree)
    }
}

/// `size` elements, taken from the classes in turn: each class adds states, however small it is.
fn scaled(sizes: &[usize], size: usize) -> Vec<usize> {
    let mut taken = vec![0; sizes.len()];
    for _ in 0..size {
        let behind =
            |&class: &usize| (taken[class] > 0, (taken[class] as u64 + 1) * (1 << 32) / sizes[class] as u64);
        let open = (0..sizes.len()).rev().filter(|&class| taken[class] < sizes[class]).collect_vec();
        open.into_iter().min_by_key(behind).into_iter().for_each(|class| taken[class] += 1);
    }
    taken
}
