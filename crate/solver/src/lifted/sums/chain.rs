//! The sum for `LEQ` alone: the order recursion without counters, neighbours or evidence.
//!
//! Every histogram is then a state, so they need not be found: they lie in arrays, along which each
//! step is a few products of vectors. Only one level is held at a time.
//!
//! The order does not matter within a clique. So it goes through the recursion as one cell with
//! w = s = 1, and the weight J of its elements among themselves is multiplied in at the end.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::fast::cliques::{self, Collapse, Node};
use super::fast::series::Series;
use super::recursion::histogram::each_composition;
use super::{Context, compositions};
use crate::error::Result;
use crate::lifted::cells::{Graph, WeightId};
use crate::lifted::weight::Weight;
use crate::number::Arithmetic;

pub struct Chain {
    /// Placed elements are told apart by their row of r. There are at least two rows, each with the clique
    /// that has it to itself, if any.
    rows: Vec<Option<Node>>,
    entrants: Vec<Entrant>,
}

/// Nodes that meet the placed elements alike, and then have the same row.
struct Entrant {
    row: usize,
    /// Nothing stands for 1.
    column: Vec<Option<WeightId>>,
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
        let (nodes, one) = (cliques::nodes(graph, Collapse::Alike), Weight::one());
        let row = |own: usize| {
            let clique = matches!(nodes[own], Node::Clique { .. }).then_some(own);
            let r = |other: usize| {
                let r = graph.between(nodes[own].cell(), nodes[other].cell());
                (clique != Some(other) && !graph.weights[r as usize].is_one()).then_some(r)
            };
            (clique, (0..nodes.len()).map(r).collect_vec())
        };
        // The first row's count is implied, and costs nothing if its weights are 1.
        let rows = (0..nodes.len()).map(row).sorted_by_cached_key(|(_, row)| row.iter().flatten().count());
        let (rows, mut merged) = (rows.collect::<IndexSet<_>>(), IndexMap::<_, Weight>::new());
        for (index, node) in nodes.iter().enumerate() {
            let column = rows.iter().map(|(_, row)| row[index]).collect_vec();
            let w = merged.entry((rows.get_index_of(&row(index))?, column)).or_default();
            *w = std::mem::take(w) + if let Node::Cell(cell) = node { &graph.cells[*cell].w } else { &one };
        }
        let entrants = merged.into_iter().map(|((row, column), w)| Entrant { row, column, w }).collect();
        let rows = rows.iter().map(|(clique, _)| clique.map(|node| nodes[node].clone())).collect_vec();
        (rows.len() > 1).then_some(Self { rows, entrants })
    }

    pub fn has_cliques(&self) -> bool {
        self.rows.iter().any(Option::is_some)
    }

    pub fn cost(&self, n: usize) -> f64 {
        self.entrants.len() as f64
            * (compositions(n, self.rows.len() + 1) + 20.0 * compositions(n, self.rows.len()))
    }

    pub fn footprint(&self, n: usize) -> f64 {
        3.0 * compositions(n, self.rows.len())
            + 8.0 * compositions(n, self.rows.len() - 1)
            + (2 * n * self.rows.len() * self.entrants.len()) as f64
    }

    fn lines(&self, n: usize, context: &Context<impl Arithmetic>) -> Result<Lines> {
        let mut tails = IndexSet::new();
        for total in 0..=n as u32 {
            each_composition(total, self.rows.len() - 2, |tail| {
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
        let table = |r: &Weight| {
            a.powers(&context.weights.of(r)).take(if r.is_one() { 0 } else { n + 1 }).collect_vec()
        };
        let rising = graph.weights.iter().map(table).collect_vec();
        let falling = rising.iter().map(|table| table.iter().rev().cloned().collect_vec()).collect_vec();
        let series = self.has_cliques().then(|| Series::new(graph, context, n));
        let within =
            |(clique, series): (&Node, &Series<A>)| a.pointwise(&series.of(clique, n), &series.factorials);
        let within = self.rows.iter().map(|row| row.as_ref().zip(series.as_ref()).map(within)).collect_vec();
        let w = self.entrants.iter().map(|entrant| context.weights.of(&entrant.w)).collect_vec();

        let (mut level, mut next, mut totals) = (vec![vec![a.one()]], Vec::new(), Vec::new());
        for placed in 0..=n {
            if runs.iter().any(|sizes| sizes[0] == placed) {
                let lines = level.iter().zip(&tails).map(|(line, tail)| total(a, line, tail, &within));
                totals.push(lines.fold(a.zero(), |sum, line| a.add(&sum, &line)));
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
                        .filter_map(|(&r, &k)| Some(&rising[r? as usize][k as usize]));
                    let scale = powers.fold(w.clone(), |scale, power| a.mul(&scale, power));
                    let first = column[0].map(|r| &falling[r as usize][n + 1 - values.len()..]);
                    let sums = &mut sums[usize::from(*row == 1)..];
                    match (first, column[1].map(|r| rising[r as usize].as_slice())) {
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
                context.share * compositions(placed, self.rows.len())
                    / compositions(n - 1, self.rows.len() + 1),
            )?;
        }
        Ok(totals)
    }
}

/// The sum along a line, with J for each row that is a clique's.
fn total<A: Arithmetic>(
    a: &A,
    line: &[A::Number],
    tail: &[u32],
    within: &[Option<Vec<A::Number>>],
) -> A::Number {
    let second = within[1].as_ref().map(|j| a.pointwise(line, j));
    let line = second.as_deref().unwrap_or(line);
    let sum = match &within[0] {
        Some(j) => a.dot_reversed(line, &j[..line.len()]),
        None => line.iter().fold(a.zero(), |sum, value| a.add(&sum, value)),
    };
    let others = within[2..].iter().zip(tail).filter_map(|(j, &k)| Some(&j.as_ref()?[k as usize]));
    others.fold(sum, |sum, j| a.mul(&sum, j))
}
