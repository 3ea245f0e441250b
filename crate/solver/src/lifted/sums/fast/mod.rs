//! FastWFOMC: Equation (5) of van Bremen and Kuželka, "Faster Lifting for Two-Variable Logic Using
//! Cell Graphs".
//!
//! The outer sum shares elements among the outer nodes. On the way down it carries x: for each node,
//! the weight that one more element of it would have, given the elements placed so far. The elements
//! that are left go to the independent nodes, whose sum is one coefficient of a product of series.

mod cliques;
mod layout;
mod middle;
mod series;

pub use cliques::Node;
use itertools::Itertools;
pub use layout::{Block, Layout, Optimisations};
use series::{Halves, Series, Twist, homogeneous};

use super::{Context, compositions, largest, pairs};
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
    factorials: Vec<A::Number>,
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
    /// That of I1 as a whole, if there is one, and then those of I2.
    series: Vec<Vec<A::Number>>,
}

/// How many elements each class leaves to its independent nodes, and what follows from that alone.
struct Division<'a, A: Arithmetic> {
    sizes: &'a [usize],
    inner: &'a [usize],
    /// Where there are two series: the terms of their product's coefficient.
    terms: Vec<Vec<A::Number>>,
    term_cost: f64,
}

impl<'a, A: Arithmetic> Tables<'a, A> {
    fn new(layout: &'a Layout, graph: &'a Graph, sizes: &[usize], context: &'a Context<'a, A>) -> Self {
        let (a, meter, blocks) = (context.weights.arithmetic, context.meter, &layout.blocks);
        let clique = |block: &Block| match block.only().map(|node| &layout.nodes[node]) {
            Some(Node::Clique { members, r }) => Some((members, *r as usize)),
            _ => None,
        };
        let lengths =
            blocks.iter().zip(sizes).filter(|(block, _)| block.has_tables() || clique(block).is_some());
        let (factorials, inverse_factorials) =
            a.factorials(lengths.map(|(_, &size)| size).max().unwrap_or(0));
        let w = graph.cells.iter().map(|cell| context.weights.of(&cell.w)).collect();
        let r = graph.weights.iter().map(|weight| context.weights.of(weight)).collect();
        let series = Series { a, meter, graph, w, r, inverse_factorials };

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
            let inner = blocks.iter().flat_map(|block| block.i1.iter().chain(&block.i2).copied());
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
            let twist = Twist::new(a, meter, rho, size);
            let i1 = (!block.i1.is_empty()).then(|| series.flat(rho, size));
            let all = i1.into_iter().chain(block.i2.iter().map(|&node| series.of(&layout.nodes[node], size)));
            Some(Independent { series: all.map(|series| twist.enter(series)).collect(), twist })
        };
        let independent = blocks.iter().zip(sizes).map(independent).collect();
        let halves = blocks.iter().zip(sizes).map(|(block, &size)| {
            clique(block).map(|(members, r)| series.halves(members, &series.r[r], size))
        });
        let halves = halves.collect();
        Self { layout, context, series, factorials, outer, powers, independent, halves }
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
                factor = a.mul(&factor, &self.factorials[size]);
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

    /// Sums over how many elements each class leaves to its independent nodes.
    fn divide(&self, sizes: &[usize], inner: &[usize], x: &[A::Number], share: f64) -> Result<A::Number> {
        let mut inner = inner.to_vec();
        for (block, &size) in self.layout.blocks.iter().zip(sizes).skip(inner.len()) {
            if block.series() > 0 && !block.outer.is_empty() {
                let each = self.layout.outer_terms(self.series.graph, sizes) * self.layout.term_cost(sizes)
                    / (size + 1) as f64;
                return self.context.sum(size, each, share, &|m, share| {
                    self.divide(sizes, &[inner.as_slice(), &[m]].concat(), x, share)
                });
            }
            inner.push(if block.series() > 0 { size } else { 0 });
        }

        let a = self.series.a;
        let (mut factor, mut terms) = (a.one(), Vec::new());
        for (class, (block, &m)) in self.layout.blocks.iter().zip(&inner).enumerate() {
            let two = self.independent[class].as_ref().filter(|independent| independent.series.len() == 2);
            terms.push(two.map_or(Vec::new(), |two| two.twist.terms(&two.series[0], &two.series[1], m)));
            let Some(node) = block.inner() else { continue };
            factor = match &self.independent[class] {
                Some(independent) => independent.twist.leave(factor, m),
                None if block.has_tables() => a.mul(
                    &factor,
                    &a.mul(&a.power(self.between(node, node), pairs(m)), &self.series.inverse_factorials[m]),
                ),
                None => a.mul(&factor, &a.power(self.between(node, node), pairs(m))),
            };
            for (other, &k) in self.layout.blocks[..class]
                .iter()
                .zip(&inner)
                .filter_map(|(block, k)| Some((block.inner()?, k)))
            {
                factor = a.mul(&factor, &a.power(self.between(node, other), m as u64 * k as u64));
            }
        }
        if a.is_zero(&factor) {
            return Ok(factor);
        }
        let division = Division { sizes, inner: &inner, terms, term_cost: self.layout.term_cost(sizes) };
        Ok(a.mul(&factor, &self.share_out(&division, 0, None, x, share)?))
    }

    /// Sums over the sizes of the outer nodes from `index` on. Its class has `left` elements to place,
    /// or all of its outer ones.
    fn share_out(
        &self,
        division: &Division<A>,
        index: usize,
        left: Option<usize>,
        x: &[A::Number],
        share: f64,
    ) -> Result<A::Number> {
        let a = self.series.a;
        let Some(outer) = self.outer.get(index) else { return Ok(self.independent_sum(division, x)) };
        let outside = |class: usize| division.sizes[class] - division.inner[class];
        let left = left.unwrap_or(outside(outer.class));
        if left == 0 {
            return self.share_out(division, index + outer.after + 1, None, x, share);
        }
        let place = |k: usize, share| {
            let rest = (outer.after > 0).then_some(left - k);
            if k == 0 {
                return self.share_out(division, index + 1, rest, x, share);
            }
            let mut x = x.to_vec();
            let Some(factor) = self.fill(outer, k, &mut x) else { return Ok(a.zero()) };
            Ok(a.mul(&factor, &self.share_out(division, index + 1, rest, &x, share)?))
        };
        match outer.after {
            0 => place(left, share),
            _ if a.is_zero(&x[outer.node]) => place(0, share),
            _ if share == 0.0 => self.context.sum(left, 0.0, 0.0, &place),
            after => {
                let later = self.layout.blocks.iter().enumerate().skip(outer.class + 1);
                let later: f64 =
                    later.map(|(class, block)| compositions(outside(class), block.outer.len())).product();
                self.context.sum(
                    left,
                    compositions(left, after + 1) / (left + 1) as f64 * later * division.term_cost,
                    share,
                    &place,
                )
            }
        }
    }

    /// The weight of `k` elements in an outer node, unless it is 0. They leave their mark on `x`.
    fn fill(&self, outer: &Outer<A>, k: usize, x: &mut [A::Number]) -> Option<A::Number> {
        let a = self.series.a;
        if k == 0 {
            return Some(a.one());
        }
        let factor = a.mul(&outer.series[k], &a.power(&x[outer.node], k as u64));
        if a.is_zero(&factor) {
            return None;
        }
        outer.neighbours.iter().for_each(|&(node, r)| x[node] = a.mul(&x[node], &self.powers[r][k]));
        Some(factor)
    }

    fn independent_sum(&self, division: &Division<A>, x: &[A::Number]) -> A::Number {
        let a = self.series.a;
        let of_class = |(class, block): (usize, &Block)| {
            let i1 = block.i1.iter().map(|&node| x[node].clone()).reduce(|sum, x| a.add(&sum, &x));
            let (m, mut bases) =
                (division.inner[class], i1.iter().chain(block.i2.iter().map(|&node| &x[node])));
            let Some(Independent { twist, series }) = &self.independent[class] else {
                return Some(a.power(bases.next()?, m as u64));
            };
            if series.len() == 2 {
                return Some(homogeneous(a, &division.terms[class], bases.next()?, bases.next()?));
            }
            let mut dilated = series.iter().zip(bases).map(|(series, x)| a.dilated(&series[..=m], x));
            let last = dilated.next()?;
            Some(twist.coefficient(
                &dilated.reduce(|product, series| twist.product(&product, &series, m))?,
                &last,
                m,
            ))
        };
        self.layout
            .blocks
            .iter()
            .enumerate()
            .filter_map(of_class)
            .reduce(|product, sum| a.mul(&product, &sum))
            .unwrap_or_else(|| a.one())
    }
}
