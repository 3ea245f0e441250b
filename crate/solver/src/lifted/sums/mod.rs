//! The ways to sum over a cell graph. Each runs in any arithmetic, and at several sizes in one go.

pub mod chain;
pub mod fast;
pub mod recursion;
pub mod rows;

use fast::Layout;
use rayon::prelude::*;
use recursion::{Recursion, Structure};

use super::cells::{Graph, Placing};
use super::weight::Valuation;
use crate::control::Control;
use crate::error::Result;
use crate::number::{Arithmetic, Meter};

pub enum Method {
    /// FastWFOMC.
    Fast(Layout),
    /// A product of rows for each histogram of profiles.
    Rows(rows::Rows),
    /// The order recursion, in arrays.
    Chain(chain::Chain),
    /// A recursion over histograms, for counters, orders and axioms.
    Recursion(Box<Recursion>),
}

/// The work of a sum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Steps taken once, to find a recursion's states.
    pub states: f64,
    /// Multiplications in each evaluation.
    pub products: f64,
}

impl Method {
    /// What it imposes beside the cell graph; nothing for the two sums that are not recursions.
    pub fn structure(&self) -> Option<Structure> {
        match self {
            Self::Fast(_) | Self::Rows(_) => None,
            Self::Chain(_) => Some(Structure::Order(vec![Placing { distance: None, wraps: false }])),
            Self::Recursion(recursion) => Some(recursion.structure.clone()),
        }
    }

    /// At these sizes of the classes.
    pub fn cost(&self, graph: &Graph, sizes: &[usize], control: &Control) -> Result<Cost> {
        let products = match self {
            Self::Fast(layout) => layout.cost(graph, sizes),
            Self::Rows(rows) => rows.cost(graph, sizes),
            Self::Chain(chain) => chain.cost(sizes[0]),
            Self::Recursion(recursion) => return recursion.cost(graph, sizes, 0.0, control),
        };
        Ok(Cost { states: 0.0, products })
    }

    /// Does whatever all evaluations at these sizes have in common.
    pub fn prepare(&mut self, graph: &Graph, runs: &[Vec<usize>], control: &Control) -> Result<()> {
        let Self::Recursion(recursion) = self else { return Ok(()) };
        recursion.prepare(graph, runs, control)
    }

    /// The numbers that one evaluation holds at once.
    pub fn footprint(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        match self {
            Self::Fast(layout) => layout.footprint(graph, sizes),
            Self::Rows(rows) => rows.footprint(graph, sizes),
            Self::Chain(chain) => chain.footprint(sizes[0]),
            Self::Recursion(recursion) => recursion.footprint(),
        }
    }

    pub fn evaluate<A: Arithmetic>(
        &self,
        graph: &Graph,
        runs: &[Vec<usize>],
        context: &Context<A>,
    ) -> Result<Vec<A::Number>> {
        match self {
            Self::Fast(layout) => fast::evaluate(layout, graph, runs, context),
            Self::Rows(rows) => rows.evaluate(graph, runs, context),
            Self::Chain(chain) => chain.evaluate(graph, runs, context),
            Self::Recursion(recursion) => recursion.evaluate(runs, context),
        }
    }
}

/// One evaluation.
pub struct Context<'a, A: Arithmetic> {
    pub weights: Valuation<'a, A>,
    pub meter: &'a Meter<'a>,
    /// Its share of the meter.
    pub share: f64,
    /// What a multiplication costs, in plain ones.
    pub unit: f64,
}

/// Multiplications that are worth a task and a look at the clock.
const GRAIN: f64 = 30_000.0;

impl<A: Arithmetic> Context<'_, A> {
    /// Σ `term(i, share)` for i up to `last`, where each costs about `each`. Long sums use the threads,
    /// in chunks that do not depend on their number, so that rounding is the same for any.
    fn sum(
        &self,
        last: usize,
        each: f64,
        share: f64,
        term: &(dyn Fn(usize, f64) -> Result<A::Number> + Sync),
    ) -> Result<A::Number> {
        let (a, terms, each) = (self.weights.arithmetic, last + 1, each * self.unit);
        let run = |mut range: std::ops::Range<usize>, share| {
            range.try_fold(a.zero(), |sum, i| Ok(a.add(&sum, &term(i, share)?)))
        };
        if share == 0.0 {
            return run(0..terms, 0.0);
        }
        let length = ((GRAIN / each) as usize).clamp(1, terms);
        let chunk = |chunk: usize| {
            let (range, share) = (chunk * length..terms.min((chunk + 1) * length), share / terms as f64);
            // A term that is long keeps the meter itself.
            let (inside, after) = if each > GRAIN {
                (share.max(f64::MIN_POSITIVE), 0.0)
            } else {
                (0.0, share * range.len() as f64)
            };
            let sum = run(range, inside)?;
            self.meter.advance(after).map(|()| sum)
        };
        let sums: Vec<_> = (0..terms.div_ceil(length)).into_par_iter().map(chunk).collect::<Result<_>>()?;
        Ok(sums.iter().fold(a.zero(), |sum, part| a.add(&sum, part)))
    }
}

/// The number of ways to share `elements` among `places`.
pub fn compositions(elements: usize, places: usize) -> f64 {
    let (few, many) = (elements.min(places.saturating_sub(1)), elements.max(places.saturating_sub(1)));
    (1..=few).map(|k| (many + k) as f64 / k as f64).product()
}

pub fn pairs(elements: usize) -> u64 {
    elements as u64 * (elements as u64).saturating_sub(1) / 2
}

/// Roughly the multiplications in one power.
fn log_cost(exponent: usize) -> f64 {
    1.5 * (exponent as f64 + 2.0).log2()
}

/// The most elements that each class has in any of the `runs`.
fn largest(runs: &[Vec<usize>]) -> Vec<usize> {
    (0..runs[0].len()).map(|class| runs.iter().map(|sizes| sizes[class]).max().unwrap_or(0)).collect()
}
