//! FastWFOMC: Equation (5) of van Bremen and Kuželka, "Faster Lifting for Two-Variable Logic Using
//! Cell Graphs".
//!
//! The outer sum shares elements among the outer nodes. On the way down it carries x: for each node,
//! the weight that one more element of it would have, given the elements placed so far. The elements
//! that are left go to the independent nodes, whose sum is one coefficient of a product of series.

pub mod cliques;
mod layout;
mod middle;
mod outer;
pub mod series;

pub use cliques::Node;
use itertools::Itertools;
pub use layout::{Block, Layout, Optimisations};
use series::{Halves, Series, Twist};

use super::{Context, largest, pairs};
use crate::error::Result;
use crate::lifted::cells::Graph;
use crate::number::Arithmetic;

pub fn evaluate<A: Arithmetic>(
    layout: &Layout,
    graph: &Graph,
    runs: &[Vec<usize>],
    context: &Context<A>,
) -> Result<Vec<A::Number>> {
    let tables = Tables::new(layout, graph, &largest(runs), context);
    runs.iter().map(|sizes| tables.count(sizes, context.share / runs.len() as f64)).collect()
}

/// All that does not depend on the sizes, but for its length.
struct Tables<'a, A: Arithmetic> {
    layout: &'a Layout,
    context: &'a Context<'a, A>,
    series: Series<'a, A>,
    /// The outer nodes whose sizes are enumerated, class by class.
    outer: Vec<Outer<A>>,
    /// r^k, by the weight's number.
    powers: Vec<Vec<A::Number>>,
    /// By class.
    independent: Vec<Option<Independent<'a, A>>>,
    halves: Vec<Option<Halves<'a, A>>>,
}

struct Outer<A: Arithmetic> {
    node: usize,
    class: usize,
    /// The outer nodes of its class that come after it.
    after: usize,
    series: Vec<A::Number>,
    /// The nodes that are still to be filled, with their weight to it, unless that is 1.
    neighbours: Vec<(usize, usize)>,
}

struct Independent<'a, A: Arithmetic> {
    twist: Twist<'a, A>,
    /// That of I1 as a whole, if there is one, and then one for each family of I2.
    series: Vec<Vec<A::Number>>,
}

impl<'a, A: Arithmetic> Tables<'a, A> {
    fn new(layout: &'a Layout, graph: &'a Graph, sizes: &[usize], context: &'a Context<'a, A>) -> Self {
        let (a, blocks) = (context.weights.arithmetic, &layout.blocks);
        let clique = |block: &Block| match block.only().map(|node| &layout.nodes[node]) {
            Some(Node::Clique { members, r }) => Some((members, *r as usize)),
            _ => None,
        };
        let lengths =
            blocks.iter().zip(sizes).filter(|(block, _)| block.has_tables() || clique(block).is_some());
        let series = Series::new(graph, context, lengths.map(|(_, &size)| size).max().unwrap_or(0));

        let enumerated = blocks.iter().enumerate().filter(|(_, block)| block.has_tables());
        let enumerated = enumerated.flat_map(|(class, block)| {
            block
                .outer
                .iter()
                .zip((0..block.outer.len()).rev())
                .map(move |(&node, after)| (class, node, after))
        });
        let (enumerated, mut outer, mut powers) =
            (enumerated.collect_vec(), Vec::new(), vec![Vec::new(); graph.weights.len()]);
        for (index, &(class, node, after)) in enumerated.iter().enumerate() {
            let inner = blocks.iter().flat_map(Block::independent);
            let later = enumerated[index + 1..].iter().map(|&(_, node, _)| node).chain(inner);
            let neighbours = later.map(|other| (other, layout.between(graph, node, other) as usize));
            let neighbours = neighbours.filter(|&(_, r)| !graph.weights[r].is_one()).collect_vec();
            for &(_, r) in &neighbours {
                if powers[r].len() <= sizes[class] {
                    powers[r] = a.powers(&series.r[r]).take(sizes[class] + 1).collect();
                }
            }
            outer.push(Outer {
                node,
                class,
                after,
                series: series.of(&layout.nodes[node], sizes[class]),
                neighbours,
            });
        }

        let independent = |(block, &size): (&Block, &usize)| {
            let rho = series.r.get(block.rho as usize).filter(|_| block.series() > 1)?;
            let twist = Twist::new(context, rho, size);
            let i1 = (!block.i1.is_empty()).then(|| series.flat(rho, size));
            let all =
                i1.into_iter().chain(block.i2.iter().map(|family| series.of(&layout.nodes[family[0]], size)));
            Some(Independent { series: all.map(|series| twist.enter(series)).collect(), twist })
        };
        let independent = blocks.iter().zip(sizes).map(independent).collect();
        let halves = blocks.iter().zip(sizes).map(|(block, &size)| {
            clique(block).map(|(members, r)| series.halves(members, &series.r[r], size))
        });
        let halves = halves.collect();
        Self { layout, context, series, outer, powers, independent, halves }
    }

    fn between(&self, first: usize, second: usize) -> &A::Number {
        &self.series.r[self.layout.between(self.series.graph, first, second) as usize]
    }

    fn count(&self, sizes: &[usize], share: f64) -> Result<A::Number> {
        let (a, nodes) = (self.series.a, &self.layout.nodes);
        let mut x = nodes.iter().map(|node| self.series.w(node)).collect_vec();
        let mut factor = a.one();
        for (class, (block, &size)) in
            self.layout.blocks.iter().zip(sizes).enumerate().filter(|(_, (_, size))| **size > 0)
        {
            if block.outer.len() + block.series() == 0 {
                return Ok(a.zero());
            }
            if block.has_tables() || self.halves[class].is_some() {
                factor = a.mul(&factor, &self.series.factorials[size]);
            }
            let Some(only) = block.only() else { continue };
            let within = match &self.halves[class] {
                Some(halves) => halves.coefficient(size),
                None => a.power(self.between(only, only), pairs(size)),
            };
            factor = a.mul(&a.mul(&factor, &within), &a.power(&x[only], size as u64));
            for other in (0..nodes.len()).filter(|&other| other != only) {
                x[other] = a.mul(&x[other], &a.power(self.between(only, other), size as u64));
            }
        }
        let shared = match self.layout.meets_in_the_middle {
            true => self.meet_in_the_middle(sizes, &x, share)?,
            false => self.divide(sizes, &[], &x, share)?,
        };
        Ok(a.mul(&factor, &shared))
    }
}
