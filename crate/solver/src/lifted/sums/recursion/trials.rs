//! What a recursion will cost: it is run at ever larger sizes while that is quick, and its growth is
//! followed from there.

use itertools::Itertools;

use super::{Recursion, Structure};
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::lifted::cells::Graph;
use crate::lifted::sums::{Cost, compositions};

/// The steps that one trial may take: a hundredth of the estimate so far, within these bounds.
const TRIAL: [f64; 2] = [10_000.0, 150_000.0];
/// Steps so few that a better estimate would cost a good part of them.
const SHORT: f64 = 200_000.0;
/// The steps that a start is worth, with its gates.
const START: f64 = 25.0;

impl Recursion {
    /// A `rival` method takes so many steps. Small trials err on the low side, so they go further if they
    /// only just promise to beat it.
    pub fn cost(&self, graph: &Graph, sizes: &[usize], rival: f64, control: &Control) -> Result<Cost> {
        let n: usize = sizes.iter().sum();
        // Growth begins only once there are enough elements to meet any needs; trials count from there.
        let (mut origin, mut trials) = (0, vec![(0, 1.0)]);
        let (mut products, mut budget) = (1.0f64, TRIAL[0]);
        let needs = graph.cells.iter().flat_map(|cell| &cell.needs);
        let settled = needs.map(|need| need.tally(0).len() as usize).fold(4, usize::max).saturating_mul(2);
        let mut size = n.min(2);
        loop {
            let scaled = scaled(sizes, size);
            let mut trial = Self::new(graph, self.structure.clone(), &scaled, self.spare_tally)?;
            trial.moves = self.moves.clone();
            let outcome = trial.build(graph, &[scaled], control, budget as u64);
            let cost = Cost { states: trial.tables.work as f64 + 1.0, products: trial.products() as f64 };
            match outcome {
                Ok(()) if size == n => return Ok(cost),
                Ok(()) if trial.trellis.is_some_and(|trellis| trellis.terms == 0) => {
                    (origin, trials) = (size, vec![(0, cost.states)]);
                }
                Ok(()) => {
                    trials.push((size - origin, cost.states));
                    products = (cost.products / cost.states).max(0.25);
                    let estimate = extrapolate(&trials, n - origin);
                    let is_close = (estimate..100.0 * estimate).contains(&rival);
                    budget = if is_close { rival / 30.0 } else { estimate / 100.0 }.clamp(TRIAL[0], TRIAL[1]);
                    if size >= settled && estimate < SHORT {
                        break;
                    }
                }
                Err(error) if error.kind != ErrorKind::Limit => return Err(error),
                Err(_) if n == 0 => return Ok(cost),
                Err(_) => {
                    // All that is known here is that it took longer than a trial.
                    if trials.len() == 1 {
                        trials.push((size - origin, 20.0 * budget));
                    } else if extrapolate(&trials, size - origin) < budget {
                        trials.push((size - origin, 1.5 * budget));
                    }
                    break;
                }
            }
            // Even sizes, as some problems have next to no states at odd ones.
            size = n.min(size + (size - origin).div_ceil(4).max(size.div_ceil(16)) * 2);
        }
        let states = extrapolate(&trials, n - origin);
        Ok(Cost { states: states.max(START * self.starts(graph, sizes)), products: states * products })
    }

    /// The counter recursion starts from every histogram of a class's cells, whatever the symmetries.
    fn starts(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        let cells = |class| graph.cells.iter().filter(|cell| cell.class == class).count();
        let starts = sizes.iter().enumerate().map(|(class, &size)| compositions(size, cells(class)));
        if matches!(self.structure, Structure::Plain) { starts.fold(0.0, f64::max) } else { 0.0 }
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
