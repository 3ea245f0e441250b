//! The sum for `LEQ` or `<` alone: IncrementalWFOMC of Tóth and Kuželka, "Lifted Inference with Linear Order Axiom".
//!
//! The elements are added in order. Let T(h) be the weight of those so far, when hᵢ of them are in cell i:
//!
//! ```text
//! T(h) = Σ[j] wⱼ · T(h − eⱼ) · Π[i] rᵢⱼ^((h − eⱼ)ᵢ)
//! ```
//!
//! Every histogram h is a state, so the states lie in arrays, and each step is a few products of vectors.
//! Cells with the same row of r share a count. The order does not matter within a clique, so it goes through
//! the recurrence as one cell with w = s = 1, and FastWFOMC's J is multiplied in at the end.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::context::Context;
use super::fast::cliques::{self, Collapse, Node};
use super::fast::series::Series;
use super::method::{Cost, Explanation, Input, Method};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Graph, Structure, WeightId};
use crate::lifted::combinatorics::{compositions, each_composition};
use crate::lifted::weight::Weight;
use crate::number::{Arithmetic, Of};

pub struct Incremental {
    graph: Arc<Graph>,
    /// Placed elements are told apart by their row of r. There are at least two rows, each with the clique
    /// that has it to itself, if any.
    rows: Vec<Option<Node>>,
    steps: Vec<Step>,
}

/// A term j of the recurrence: nodes with the same column of r, and the same row.
struct Step {
    row: usize,
    /// Its r with each row; nothing where that is 1.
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

impl Method for Incremental {
    fn new(input: &mut Input) -> Attempt<Self> {
        let graph = input.atoms.cell_graph(input.cells)?;
        let is_ordered = matches!(input.atoms.structure, Structure::Order(_));
        let is_simple = graph.matrices.len() <= 1 && input.sizes.len() <= 1 && !graph.has_counters();
        if !is_ordered || !is_simple || graph.is_undirected() {
            let message = "the weight of a pair does not depend on `LEQ` and its cells alone";
            return Err(Failure::obstacle(None, message));
        }
        input.atoms.counter.spend(8.0 * (graph.cells.len() as f64).powi(2))?;
        let nodes = cliques::nodes(&graph, Collapse::Alike, &input.atoms.counter.control)?;
        let one = Weight::one();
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
            let w = merged.entry((rows.get_index_of(&row(index)).expect("listed"), column)).or_default();
            *w = std::mem::take(w) + if let Node::Cell(cell) = node { &graph.cells[*cell].w } else { &one };
        }
        let steps = merged.into_iter().map(|((row, column), w)| Step { row, column, w }).collect();
        let rows = rows.iter().map(|(clique, _)| clique.map(|node| nodes[node].clone())).collect_vec();
        if rows.len() < 2 {
            return Err(Failure::obstacle(None, "all placed elements are alike"));
        }
        Ok(Self { graph, rows, steps })
    }

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn cost(&mut self, sizes: &[usize], _: &Control) -> Attempt<Cost> {
        let [states, lines] = [1, 0].map(|more| compositions(sizes[0], self.rows.len() + more));
        Ok(Cost::of_products(self.steps.len() as f64 * (states + 20.0 * lines)))
    }

    fn footprint(&self, sizes: &[usize]) -> f64 {
        let (n, rows) = (sizes[0], self.rows.len());
        let powers = 2.0 * n as f64 * (rows * self.steps.len()) as f64;
        3.0 * compositions(n, rows) + 8.0 * compositions(n, rows - 1) + powers
    }

    fn summary(&self) -> &'static str {
        "the elements are added in order, each from one of"
    }

    fn explain(&self, _: &Atoms) -> Result<Explanation> {
        Ok(explanation("The elements are added in order, keeping the histogram of their cells."))
    }

    fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<Of<A>>> {
        let (graph, a, n) = (&self.graph, context.weights.arithmetic, runs[runs.len() - 1][0]);
        let Lines { tails, before } = self.lines(n, context)?;
        let table = |r: &Weight| {
            a.powers(&context.weights.of(r)).take(if r.is_one() { 0 } else { n + 1 }).collect_vec()
        };
        let rising = graph.weights.iter().map(table).collect_vec();
        let falling = rising.iter().map(|table| table.iter().rev().cloned().collect_vec()).collect_vec();
        let series = self.has_cliques().then(|| Series::new(graph, context, n));
        let within = |(node, series): (_, &Series<A>)| a.pointwise(&series.of(node, n), &series.factorials);
        let within = self.rows.iter().map(|row| row.as_ref().zip(series.as_ref()).map(within)).collect_vec();
        let w = self.steps.iter().map(|step| context.weights.of(&step.w)).collect_vec();

        let (mut level, mut next, mut totals) = (vec![vec![a.one()]], Vec::new(), Vec::new());
        for placed in 0..=n {
            for _ in runs.iter().filter(|sizes| sizes[0] == placed) {
                let lines = level.iter().zip(&tails).map(|(line, tail)| total(a, line, tail, &within));
                totals.push(lines.fold(a.zero(), |sum, line| a.add(&sum, &line)));
            }
            if placed == n {
                break;
            }
            let fill = |(line, sums): (usize, &mut Vec<Of<A>>)| {
                sums.clear();
                sums.resize(placed + 2 - tails[line].iter().sum::<u32>() as usize, a.zero());
                for (Step { row, column, .. }, w) in self.steps.iter().zip(&w) {
                    let from = if *row < 2 { Some(line) } else { before[line][row - 2] };
                    let Some((from, values)) = from.and_then(|from| Some((from, level.get(from)?))) else {
                        continue;
                    };
                    let counts = column[2..].iter().zip(&tails[from]);
                    let powers = counts.filter_map(|(&r, &k)| Some(&rising[r? as usize][k as usize]));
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
            let lines = tails.partition_point(|tail| tail.iter().sum::<u32>() as usize <= placed + 1);
            next.resize(lines, Vec::new());
            next.par_iter_mut().enumerate().with_min_len(64).try_for_each(fill)?;
            std::mem::swap(&mut level, &mut next);
            let done = compositions(placed, self.rows.len()) / compositions(n - 1, self.rows.len() + 1);
            context.meter.advance(context.share * done)?;
        }
        Ok(totals)
    }
}

impl Incremental {
    pub fn has_cliques(&self) -> bool {
        self.rows.iter().any(Option::is_some)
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
}

/// The recurrence, which the order recursion generalises.
pub fn explanation(caption: &str) -> Explanation {
    Explanation::new(
        caption,
        "Σ[h] T(h),  T(h) = Σ[j] wⱼ · T(h − eⱼ) · Π[i] rᵢⱼ^((h − eⱼ)ᵢ)",
        r"\sum_{h} T(h), \quad T(h) = \sum_j w_j\, T(h - e_j) \prod_i r_{ij}^{(h - e_j)_i}",
    )
}

/// The sum along a line, with J for each row that is a clique's.
fn total<A: Arithmetic>(a: &A, line: &[Of<A>], tail: &[u32], within: &[Option<Vec<Of<A>>>]) -> Of<A> {
    let second = within[1].as_ref().map(|j| a.pointwise(line, j));
    let line = second.as_deref().unwrap_or(line);
    let sum = match &within[0] {
        Some(j) => a.dot_reversed(line, &j[..line.len()]),
        None => line.iter().fold(a.zero(), |sum, value| a.add(&sum, value)),
    };
    let others = within[2..].iter().zip(tail).filter_map(|(j, &k)| Some(&j.as_ref()?[k as usize]));
    others.fold(sum, |sum, j| a.mul(&sum, j))
}
