//! The series and powers that the sum reads. They serve every size up to their length.

use itertools::Itertools;

use super::cliques::Node;
use super::layout::{Block, Layout};
use super::series::{Convolution, Halves, Series};
use crate::lifted::cells::Graph;
use crate::lifted::methods::context::Context;
use crate::number::Arithmetic;

pub struct Tables<'a, A: Arithmetic> {
    pub layout: &'a Layout,
    pub context: &'a Context<'a, A>,
    pub series: Series<'a, A>,
    /// The outer nodes whose sizes are enumerated, class by class.
    pub outer: Vec<Outer<A>>,
    /// r^k, by the weight's index.
    pub powers: Vec<Vec<A::Number>>,
    /// By class.
    pub independent: Vec<Option<Independent<'a, A>>>,
    pub halves: Vec<Option<Halves<'a, A>>>,
}

pub struct Outer<A: Arithmetic> {
    pub node: usize,
    pub class: usize,
    /// The outer nodes of its class that come after it.
    pub after: usize,
    pub series: Vec<A::Number>,
    /// The nodes that are still to be filled, with their weight to it, unless that is 1.
    pub neighbours: Vec<(usize, usize)>,
}

pub struct Independent<'a, A: Arithmetic> {
    pub convolution: Convolution<'a, A>,
    /// That of I1 as a whole, if there is one, and then one for each family of I2.
    pub series: Vec<Vec<A::Number>>,
}

impl<'a, A: Arithmetic> Tables<'a, A> {
    pub fn new(layout: &'a Layout, graph: &'a Graph, sizes: &[usize], context: &'a Context<'a, A>) -> Self {
        let (a, blocks) = (context.weights.arithmetic, &layout.blocks);
        let clique = |block: &Block| match block.only().map(|node| &layout.nodes[node]) {
            Some(Node::Clique { members, r }) => Some((members, *r as usize)),
            _ => None,
        };
        let lengths = blocks.iter().zip(sizes).filter(|(b, _)| b.has_tables() || clique(b).is_some());
        let series = Series::new(graph, context, lengths.map(|(_, &size)| size).max().unwrap_or(0));

        let enumerated = blocks.iter().enumerate().filter(|(_, block)| block.has_tables());
        let enumerated = enumerated.flat_map(|(class, block)| {
            block.outer.iter().enumerate().map(move |(i, &node)| (class, node, block.outer.len() - 1 - i))
        });
        let enumerated = enumerated.collect_vec();
        let (mut outer, mut powers) = (Vec::new(), vec![Vec::new(); graph.weights.len()]);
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
            let series = series.of(&layout.nodes[node], sizes[class]);
            outer.push(Outer { node, class, after, series, neighbours });
        }

        let independent = |(block, &size): (&Block, &usize)| {
            let rho = series.r.get(block.rho as usize).filter(|_| block.series() > 1)?;
            let convolution = Convolution::new(context, rho, size);
            let i1 = (!block.i1.is_empty()).then(|| series.flat(rho, size));
            let i2 = block.i2.iter().map(|family| series.of(&layout.nodes[family[0]], size));
            let series = i1.into_iter().chain(i2).map(|series| convolution.normalised(series)).collect();
            Some(Independent { series, convolution })
        };
        let independent = blocks.iter().zip(sizes).map(independent).collect();
        let halves = blocks.iter().zip(sizes).map(|(block, &size)| {
            clique(block).map(|(members, r)| series.halves(members, &series.r[r], size))
        });
        let halves = halves.collect();
        Self { layout, context, series, outer, powers, independent, halves }
    }

    pub fn between(&self, first: usize, second: usize) -> &A::Number {
        &self.series.r[self.layout.between(self.series.graph, first, second) as usize]
    }
}
