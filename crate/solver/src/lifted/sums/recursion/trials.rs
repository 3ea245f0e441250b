//! What a recursion will cost: it is run at ever larger sizes while that is quick, and its growth is
//! followed from there.

use itertools::Itertools;

use super::Recursion;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::lifted::cells::Graph;
use crate::lifted::sums::Cost;

/// The steps that one trial may take.
const TRIAL: u64 = 10_000;
/// Steps so few that a better estimate would cost a good part of them.
const SHORT: f64 = 200_000.0;

impl Recursion {
    pub fn cost(&self, graph: &Graph, sizes: &[usize], control: &Control) -> Result<Cost> {
        let n: usize = sizes.iter().sum();
        let (mut trials, mut products) = (vec![(0, 1.0)], 1.0f64);
        // Even sizes, as some problems have next to no states at odd ones.
        for size in std::iter::successors(Some(n.min(2)), |&size| {
            (size < n).then(|| n.min(size + size.div_ceil(4) * 2))
        }) {
            let scaled = scaled(sizes, size);
            let mut trial = Self::new(graph, self.structure.clone(), &scaled, self.spare_tally)?;
            trial.moves = self.moves.clone();
            let outcome = trial.build(graph, &[scaled], control, TRIAL);
            let cost = Cost { states: trial.tables.work as f64 + 1.0, products: trial.products() as f64 };
            match outcome {
                Ok(()) if size == n => return Ok(cost),
                Ok(()) => {
                    trials.push((size, cost.states));
                    products = (cost.products / cost.states).max(0.25);
                    if size >= 8 && extrapolate(&trials, n) < SHORT {
                        break;
                    }
                }
                Err(error) if error.kind != ErrorKind::Limit => return Err(error),
                Err(_) => {
                    // All that is known here is that it took longer than a trial.
                    let least = 2.0 * TRIAL as f64 * if trials.len() == 1 { 10.0 } else { 1.0 };
                    trials.extend(
                        (trials.len() == 1 || extrapolate(&trials, size) < least).then_some((size, least)),
                    );
                    break;
                }
            }
        }
        let states = extrapolate(&trials, n);
        Ok(Cost { states, products: states * products })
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

/// Histograms of d + 1 kinds number C(n + d, d). This finds the d that fits the last two trials.
fn extrapolate(trials: &[(usize, f64)], n: usize) -> f64 {
    let [(small, before), (large, after)] = [trials[trials.len() - 2], trials[trials.len() - 1]];
    let growth =
        |from: usize, to: usize, d: f64| (from + 1..=to).map(|k| (d / k as f64).ln_1p()).sum::<f64>();
    let d = std::iter::successors(Some(1.0), |d| Some(d * 1.04))
        .find(|&d| growth(small, large, d) >= (after / before).ln());
    after * growth(large, n, d.unwrap_or(1.0)).exp()
}
