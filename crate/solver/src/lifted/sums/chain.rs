//! The sum for `LEQ` alone: the order recursion without counters, neighbours or evidence.
//!
//! Every histogram is then a state, so they need not be found: they lie in arrays, along which each
//! step is a few products of vectors. Only one level is held at a time.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::recursion::histogram::each_composition;
use super::{Context, compositions};
use crate::error::Result;
use crate::lifted::cells::{Graph, WeightId};
use crate::lifted::weight::Weight;
use crate::number::Arithmetic;

pub struct Chain {
    /// Placed elements are told apart by their row of r. There are at least two rows.
    rows: usize,
    entrants: Vec<Entrant>,
}

/// Cells that meet the placed elements alike, and then have the same row.
struct Entrant {
    row: usize,
    column: Vec<WeightId>,
    w: Weight,
}

/// A *line* holds the histograms that agree from the third row on, by their count in the second.
struct Lines {
    /// What they agree on, in ascending order of its sum.
    tails: IndexSet<Vec<u32>>,
    /// For each line and row, the line that has one element fewer there.
    before: Vec<Vec<Option<usize>>>,
}

impl Chain {
    pub fn new(graph: &Graph) -> Option<Self> {
        let alike = graph.representatives(|profile| graph.row(0, profile));
        // The first row's count is implied, and costs nothing if its weights are 1.
        let busy = |&profile: &usize| {
            (0..graph.profiles).filter(|&other| !graph.r(0, profile, other).is_one()).count()
        };
        let rows: IndexSet<usize> = alike.iter().copied().sorted_by_cached_key(busy).collect();
        let mut merged = IndexMap::<_, Weight>::new();
        for cell in &graph.cells {
            let column = rows.iter().map(|&row| graph.id(0, row, cell.profile)).collect_vec();
            let w = merged.entry((rows.get_index_of(&alike[cell.profile])?, column)).or_default();
            *w = std::mem::take(w) + &cell.w;
        }
        let entrants = merged.into_iter().map(|((row, column), w)| Entrant { row, column, w }).collect();
        (rows.len() > 1).then_some(Self { rows: rows.len(), entrants })
    }

    pub fn cost(&self, n: usize) -> f64 {
        self.entrants.len() as f64 * (compositions(n, self.rows + 1) + 20.0 * compositions(n, self.rows))
    }

    pub fn footprint(&self, n: usize) -> f64 {
        3.0 * compositions(n, self.rows)
            + 8.0 * compositions(n, self.rows - 1)
            + (2 * n * self.rows * self.entrants.len()) as f64
    }

    fn lines(&self, n: usize, context: &Context<impl Arithmetic>) -> Result<Lines> {
        let mut tails = IndexSet::new();
        for total in 0..=n as u32 {
            each_composition(total, self.rows - 2, |tail| {
                tails.insert(tail.to_vec());
                if tails.len().is_multiple_of(4096) { context.meter.advance(0.0) } else { Ok(()) }
            })?;
        }
        let before = |tail: &Vec<u32>| {
            let lower = |row: usize| {
                let mut lower = tail.clone();
                lower[row] = lower[row].checked_sub(1)?;
                tails.get_index_of(&lower)
            };
            (0..tail.len()).map(lower).collect()
        };
        Ok(Lines { before: tails.iter().map(before).collect(), tails })
    }

    pub fn evaluate<A: Arithmetic>(
        &self,
        graph: &Graph,
        runs: &[Vec<usize>],
        context: &Context<A>,
    ) -> Result<Vec<A::Number>> {
        let (a, n) = (context.weights.arithmetic, runs[runs.len() - 1][0]);
        let Lines { tails, before } = self.lines(n, context)?;
        let table =
            |r: &Weight| (!r.is_one()).then(|| a.powers(&context.weights.of(r)).take(n + 1).collect_vec());
        let rising = graph.weights.iter().map(table).collect_vec();
        let falling = rising
            .iter()
            .map(|table| Some(table.as_ref()?.iter().rev().cloned().collect_vec()))
            .collect_vec();
        let w = self.entrants.iter().map(|entrant| context.weights.of(&entrant.w)).collect_vec();

        let (mut level, mut next, mut totals) = (vec![vec![a.one()]], Vec::new(), Vec::new());
        for placed in 0..=n {
            if runs.iter().any(|sizes| sizes[0] == placed) {
                totals.push(level.iter().flatten().fold(a.zero(), |sum, value| a.add(&sum, value)));
            }
            if placed == n {
                break;
            }
            let fill = |(line, sums): (usize, &mut Vec<A::Number>)| {
                sums.clear();
                sums.resize(placed + 2 - tails[line].iter().sum::<u32>() as usize, a.zero());
                for (Entrant { row, column, .. }, w) in self.entrants.iter().zip(&w) {
                    let from = if *row < 2 { Some(line) } else { before[line][row - 2] };
                    let Some((from, values)) = from.and_then(|from| Some((from, level.get(from)?))) else {
                        continue;
                    };
                    let powers = column[2..]
                        .iter()
                        .zip(&tails[from])
                        .filter_map(|(&r, &k)| Some(&rising[r as usize].as_ref()?[k as usize]));
                    let scale = powers.fold(w.clone(), |scale, power| a.mul(&scale, power));
                    let first =
                        falling[column[0] as usize].as_ref().map(|powers| &powers[n + 1 - values.len()..]);
                    let sums = &mut sums[usize::from(*row == 1)..];
                    match (first, rising[column[1] as usize].as_deref()) {
                        (None, None) => a.accumulate(sums, values, &scale),
                        (Some(powers), None) | (None, Some(powers)) => {
                            a.accumulate_products(sums, values, powers, &scale)
                        }
                        (Some(first), Some(second)) => {
                            a.accumulate_products(sums, &a.pointwise(values, first), second, &scale)
                        }
                    }
                }
                if line % 16 == 0 || context.unit > 1.0 { context.meter.control().check() } else { Ok(()) }
            };
            next.resize(
                tails.partition_point(|tail| tail.iter().sum::<u32>() as usize <= placed + 1),
                Vec::new(),
            );
            next.par_iter_mut().enumerate().with_min_len(64).try_for_each(fill)?;
            std::mem::swap(&mut level, &mut next);
            context.meter.advance(
                context.share * compositions(placed, self.rows) / compositions(n - 1, self.rows + 1),
            )?;
        }
        Ok(totals)
    }
}
