//! Importance sampling with a certificate as its cap, which closes the gap that the certificate leaves.
//!
//! A certificate with the bound U draws a structure x with the chance Q(x). The weight of x is at most U times the
//! geometric mean of Q over all renamings of x. So draw x, take some renamings of it, and let X be the geometric mean
//! of their Q over the arithmetic mean. Then X lies in [0, 1], and U times its mean is at least the count.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::certificate::Certificate;
use super::table::Table;
use crate::bounds::block::{Random, random};
use crate::bounds::confidence::Moments;
use crate::bounds::interval::{Interval, LN_ZERO, ln_sum};
use crate::bounds::method::{Finding, Method, Step};
use crate::control::Control;
use crate::error::Result;
use crate::poller::Poller;
use crate::report::{self, Guarantee};
use crate::tuning::*;

/// More than rounding does to the logarithms of X and U, and to the chance of any set of draws.
const LN_ROUNDING: f64 = 1e-6;
const CHANCE_ROUNDING: f64 = 1e-9;

pub struct Sampling {
    table: Table,
    n: usize,
    ln_cap: f64,
    delta: f64,
    seed: u64,
    moments: Moments,
    tasks: u64,
    seconds: f64,
}

impl Sampling {
    pub fn new(certificate: &Certificate, delta: f64, seed: u64, control: &Control) -> Result<Self> {
        control.afford(LABELLED_BYTES * certificate.classes.labelled(), "the structures to sample from")?;
        let ((table, ln_cap), n) =
            (Table::new(certificate, &Poller::new(control))?, certificate.classes.whole[0]);
        Ok(Self { table, n, ln_cap, delta, seed, moments: Moments::default(), tasks: 0, seconds: 0.0 })
    }

    /// One X, from every rotation of so many `orders`, of which the first is that of the draw; and the orders tried.
    fn sample(&self, orders: usize, random: &mut Random) -> (f64, usize) {
        let n = self.n;
        let Some(draw) = self.table.draw(n, random) else { return (0.0, 0) };
        let (mut order, mut tails, mut ln_chances) =
            ((0..n).collect_vec(), vec![0; n], Vec::with_capacity(n * orders));
        for _ in 0..orders {
            for _ in 0..n {
                order.rotate_left(1);
                if *ln_chances.push_mut(self.table.ln_chance(&draw, &order, &mut tails)) == LN_ZERO {
                    return (0.0, ln_chances.len());
                }
            }
            order.shuffle(random);
        }
        let count = ln_chances.len() as f64;
        let ln_ratio =
            ln_chances.iter().sum::<f64>() / count - ln_sum(ln_chances.iter().copied()) + count.ln();
        (ln_ratio.exp().min(1.0), ln_chances.len())
    }

    fn task_seconds(&self) -> f64 {
        (self.seconds / 64.0).clamp(SAMPLING_TASK_SECONDS / 8.0, 2.0 * SAMPLING_TASK_SECONDS)
    }
}

impl Method for Sampling {
    fn next_seconds(&self, _: Interval) -> Option<f64> {
        Some(self.task_seconds() * SAMPLING_TASKS as f64)
    }

    fn step(&mut self, _: Interval, control: &Control) -> Result<Step> {
        // Too few orders leave the mean too high, so they grow as its other error falls.
        let orders = 1 + (ORDERS_PER_HIT * self.moments.sum.sqrt()) as usize;
        let steps = self.table.steps(self.n).count() as f64;
        let task = |task| {
            control.report("sampling", None)?;
            let (random, mut moments, mut seconds) = (&mut random(!self.seed, task), Moments::default(), 0.0);
            while seconds < self.task_seconds() {
                control.check()?;
                let (x, tried) = self.sample(orders, random);
                moments = moments.plus(Moments { draws: 1.0, sum: x, squares: x * x });
                seconds += steps * (DRAWN_STEP + tried as f64 * WEIGHED_STEP);
            }
            Ok((moments, seconds))
        };
        let tasks: Vec<_> =
            (self.tasks..self.tasks + SAMPLING_TASKS).into_par_iter().map(task).collect::<Result<_>>()?;
        let seconds = tasks.iter().map(|task| task.1).sum();
        self.moments = tasks.into_iter().fold(self.moments, |all, task| all.plus(task.0));
        (self.tasks, self.seconds) = (self.tasks + SAMPLING_TASKS, self.seconds + seconds);

        let [_, mean] = self.moments.mean(self.delta);
        let bounds = Interval::up_to(self.ln_cap + LN_ROUNDING + (mean + CHANCE_ROUNDING).ln());
        let words = format!("sampling below entropy on {} elements", self.table.k);
        Ok(Step::finding(
            Finding::new(bounds, report::Method::EntropySampling, &words, Guarantee::Probable),
            seconds,
        ))
    }
}
