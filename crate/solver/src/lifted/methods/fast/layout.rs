//! Choosing the cliques and the independent sets I1 and I2, by the cost that they leave.
//!
//! The paper asks for r = 1 between independent cells. Any common weight ρ does as well, since it
//! then contributes ρ^(m(m−1)/2) however the m elements are shared among them.

use std::cmp::Reverse;

use itertools::Itertools;

use super::cliques::{self, Collapse, Node};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Graph, WeightId};
use crate::lifted::combinatorics::{compositions, power_cost};
use crate::lifted::methods::method::Restriction;
use crate::lifted::weight::{Variable, Weight};
use crate::tuning::POINTS;

#[derive(Clone, Debug)]
pub struct Layout {
    pub nodes: Vec<Node>,
    /// For each class. Between the independent nodes of any two, r is the same throughout.
    pub blocks: Vec<Block>,
    /// Whether the outer sum is evaluated as in `middle.rs`.
    pub meets_in_the_middle: bool,
}

/// Indices into [`Layout::nodes`].
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub outer: Vec<usize>,
    /// Independent cells with s = ρ as well, so that their w add up.
    pub i1: Vec<usize>,
    /// In families of cells that only outer nodes can tell apart, so that their w add up too.
    pub i2: Vec<Vec<usize>>,
    pub rho: WeightId,
}

impl Block {
    /// The node that has all the elements, if there is no other.
    pub fn only(&self) -> Option<usize> {
        self.outer.first().copied().filter(|_| self.outer.len() == 1 && self.series() == 0)
    }

    /// The number of series in the product over the independent nodes.
    pub fn series(&self) -> usize {
        usize::from(!self.i1.is_empty()) + self.i2.len()
    }

    /// The nodes that share one of those series.
    pub fn family(&self, series: usize) -> &[usize] {
        series.checked_sub(usize::from(!self.i1.is_empty())).map_or(&self.i1, |index| &self.i2[index])
    }

    pub fn independent(&self) -> impl Iterator<Item = usize> {
        self.i1.iter().chain(self.i2.iter().flatten()).copied()
    }

    /// One of the independent nodes.
    pub fn inner(&self) -> Option<usize> {
        self.independent().next()
    }

    /// Whether its elements are ever shared out, which takes tables as long as the class is large.
    pub fn has_tables(&self) -> bool {
        self.outer.len() + self.series() > 1
    }

    /// The multiplications in the sum over the independent nodes, with their average share of the `elements`.
    fn inner_cost(&self, elements: usize) -> f64 {
        let m = elements / (self.outer.len() + 1);
        let size = m as f64;
        match self.series() {
            0 => 0.0,
            1 => power_cost(m as u64),
            2 => size / 2.5 + 6.0 * size.sqrt(),
            many => (many - 2) as f64 * convolution_cost(m) + 2.0 * many as f64 * size,
        }
    }
}

fn convolution_cost(length: usize) -> f64 {
    (length as f64).powi(2) / 5.0
}

impl Layout {
    pub fn new(graph: &Graph, sizes: &[usize], off: Restriction, control: &Control) -> Result<Self> {
        let collapses = [Collapse::Symmetric, Collapse::Alike, Collapse::Nothing];
        // Products of polynomials gain nothing from loops over vectors.
        let has_cardinality =
            graph.all_weights().flat_map(Weight::powers).any(|(v, _)| matches!(v, Variable::Cardinality(_)));
        let mut layouts = Vec::new();
        for &collapse in &collapses[if off.no_cliques { 2 } else { 0 }..] {
            let mut layout = Self::plain(graph, cliques::nodes(graph, collapse, control)?, sizes.len());
            let may_meet = !off.no_cliques
                && !off.no_independent_sets
                && !has_cardinality
                && layout.can_meet_in_the_middle();
            let halved = may_meet.then(|| Self { meets_in_the_middle: true, ..layout.clone() });
            if !off.no_independent_sets {
                let mut classes = (0..sizes.len()).sorted_by_key(|&class| Reverse(sizes[class]));
                classes.try_for_each(|class| layout.choose(graph, class, sizes[class], control))?;
            }
            // Where the costs are close, the paper's cliques and independent sets are the easiest to follow.
            layouts.push((if collapse == Collapse::Symmetric { 1.0 } else { 1.2 }, layout));
            layouts.extend(halved.map(|layout| (1.5, layout)));
        }
        let cost = |layout: &Self| layout.cost(graph, sizes).max(1e4);
        let costs = layouts.into_iter().map(|(bias, layout)| (bias * cost(&layout), layout));
        Ok(costs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are candidates").1)
    }

    /// With every node an outer one.
    fn plain(graph: &Graph, nodes: Vec<Node>, classes: usize) -> Self {
        let mut blocks = vec![Block::default(); classes];
        for (index, node) in nodes.iter().enumerate() {
            blocks[graph.cells[node.cell()].class].outer.push(index);
        }
        Self { nodes, blocks, meets_in_the_middle: false }
    }

    /// Whether there is no independent node, and just one class has a choice of nodes.
    pub fn can_meet_in_the_middle(&self) -> bool {
        self.blocks.iter().all(|block| block.series() == 0)
            && self.blocks.iter().filter(|block| block.has_tables()).count() == 1
    }

    /// The elements and the nodes of that class, if its sum does meet in the middle.
    fn halved_class(&self, sizes: &[usize]) -> Option<(usize, usize)> {
        let class = self.blocks.iter().position(Block::has_tables).filter(|_| self.meets_in_the_middle)?;
        Some((sizes[class], self.blocks[class].outer.len()))
    }

    pub fn between(&self, graph: &Graph, a: usize, b: usize) -> WeightId {
        graph.between(self.nodes[a].cell(), self.nodes[b].cell())
    }

    fn is_cell(&self, node: usize) -> bool {
        matches!(self.nodes[node], Node::Cell(_))
    }

    fn is_zero(&self, graph: &Graph, a: usize, b: usize) -> bool {
        graph.weights[self.between(graph, a, b) as usize].is_zero()
    }

    /// Moves the best independent set that it finds out of the outer nodes of `class`.
    fn choose(&mut self, graph: &Graph, class: usize, size: usize, control: &Control) -> Result<()> {
        let all = self.blocks[class].outer.clone();
        if all.len() < 2 || size < 2 {
            return Ok(());
        }
        // Its r with the independent nodes of each other class, which must be the same for all of them.
        let across = |&node: &usize| -> Option<Vec<WeightId>> {
            let r = |other| self.between(graph, node, other);
            let of_block = |block: &Block| block.independent().map(r).all_equal_value().ok();
            self.blocks.iter().filter(|block| block.series() > 0).map(of_block).collect()
        };
        let groups = all.iter().filter_map(|node| Some((across(node)?, *node))).into_group_map();
        let mut candidates = vec![self.blocks[class].clone()];
        for group in groups.into_values().sorted_by_key(|group| (Reverse(group.len()), group[0])).take(3) {
            let mut times = vec![0u32; graph.weights.len()];
            for &a in &group {
                control.check()?;
                group.iter().for_each(|&b| times[self.between(graph, a, b) as usize] += 1);
            }
            let present = (0..).zip(times).filter(|&(_, times)| times > 0);
            for (rho, _) in present.sorted_by_key(|&(_, times)| Reverse(times)).take(4) {
                let is_flat = |&node: &usize| self.is_cell(node) && self.between(graph, node, node) == rho;
                let (flat, others): (Vec<usize>, Vec<usize>) = group.iter().copied().partition(is_flat);
                let flat = self.independent(graph, &flat, &[], rho);
                for i1 in [flat, Vec::new()] {
                    let i2 = self.independent(graph, &others, &i1, rho);
                    for taken in [0, 1, 2, i2.len()].into_iter().filter(|&taken| taken <= i2.len()) {
                        control.check()?;
                        let i2 = i2[..taken].iter().map(|&node| vec![node]).collect();
                        let mut block = Block { outer: Vec::new(), i1: i1.clone(), i2, rho };
                        self.grow_families(graph, &mut block, &others);
                        block.outer =
                            all.iter().copied().filter(|n| !block.independent().contains(n)).collect();
                        candidates.push(block);
                    }
                }
            }
        }
        let cost = |block: &Block| {
            let each = block.inner_cost(size) + 2.0 * power_cost(size as u64);
            self.terms(graph, block, size) * each * if block.i1.is_empty() { 1.01 } else { 1.0 }
        };
        candidates.retain(|block| block.series() != 1 || block.i2.is_empty());
        let best = candidates.into_iter().map(|block| (cost(&block), block));
        self.blocks[class] = best.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the present block is one").1;
        Ok(())
    }

    /// Some of `nodes` that have the weight `rho` with each other and with `beside`; best connected first.
    fn independent(&self, graph: &Graph, nodes: &[usize], beside: &[usize], rho: WeightId) -> Vec<usize> {
        let fits = |a: usize, b: &usize| self.between(graph, a, *b) == rho;
        let mut chosen = Vec::new();
        let degree = |node: usize| nodes.iter().filter(|other| fits(node, other)).count();
        for &node in nodes.iter().sorted_by_cached_key(|&&node| Reverse(degree(node))) {
            if beside.iter().chain(&chosen).all(|other| fits(node, other)) {
                chosen.push(node);
            }
        }
        chosen
    }

    /// Adds each of the `cells` that it can to a family of I2: one in which every r and s equals its own s.
    fn grow_families(&self, graph: &Graph, block: &mut Block, cells: &[usize]) {
        for &node in cells.iter().filter(|&&node| self.is_cell(node)) {
            let s = self.between(graph, node, node);
            let fits = |family: &Vec<usize>| {
                let weight = |other| if family.contains(&other) { s } else { block.rho };
                let agrees = |other| other != node && self.between(graph, node, other) == weight(other);
                let has_same_s = self.is_cell(family[0]) && self.between(graph, family[0], family[0]) == s;
                has_same_s && block.independent().all(agrees)
            };
            if let Some(family) = block.i2.iter().position(fits) {
                block.i2[family].push(node);
            }
        }
    }

    /// The terms of the outer sum over one class that can be other than 0.
    fn terms(&self, graph: &Graph, block: &Block, size: usize) -> f64 {
        // A cell with s = 0 has at most one element.
        let is_solitary = |&node: &usize| self.is_cell(node) && self.is_zero(graph, node, node);
        let (solitary, others): (Vec<usize>, Vec<usize>) = block.outer.iter().copied().partition(is_solitary);
        // Of nodes that exclude each other, only one at a time has elements.
        let mut exclusive: Vec<Vec<usize>> = Vec::new();
        for node in others {
            let excludes = |&other: &usize| self.is_zero(graph, node, other);
            match exclusive.iter_mut().find(|group| group.iter().all(excludes)) {
                Some(group) => group.push(node),
                None => exclusive.push(vec![node]),
            }
        }
        let inner = usize::from(block.series() > 0);
        let choices = exclusive.iter().map(|group| group.len() as f64).product::<f64>()
            * 2f64.powi(solitary.len() as i32);
        (choices * compositions(size, exclusive.len() + inner))
            .min(compositions(size, block.outer.len() + inner))
    }

    /// The terms of the whole outer sum.
    pub fn outer_terms(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        self.blocks.iter().zip(sizes).map(|(block, &size)| self.terms(graph, block, size)).product()
    }

    /// Those, and the terms of every inner sum and convolution.
    pub fn all_terms(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        let (mut inner, mut series) = (1.0, 0.0);
        for (block, &size) in self.blocks.iter().zip(sizes) {
            let (m, is_only) = (size / (block.outer.len() + 1), block.only().is_some());
            if block.series() > 1 {
                inner += m as f64 + (block.series() - 2) as f64 * compositions(m, 3);
            }
            let convolutions = self.convolutions(graph, block);
            series += convolutions.saturating_sub(usize::from(is_only)) as f64 * compositions(size, 3);
            series += if is_only && convolutions > 0 { size as f64 } else { 0.0 };
        }
        self.outer_terms(graph, sizes) * inner + series
    }

    fn convolutions(&self, graph: &Graph, block: &Block) -> usize {
        let nodes = block.outer.iter().chain(block.i2.iter().flatten());
        nodes.map(|&node| self.nodes[node].convolutions(graph)).sum()
    }

    /// The multiplications in each term of the outer sum.
    pub fn term_cost(&self, sizes: &[usize]) -> f64 {
        let inner: f64 = self.blocks.iter().zip(sizes).map(|(block, &size)| block.inner_cost(size)).sum();
        let largest = sizes.iter().copied().max().unwrap_or(0);
        inner + 4.0 + self.nodes.len() as f64 + power_cost(largest as u64)
    }

    pub fn cost(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        let convolutions = |(block, &size): (&Block, &usize)| {
            let whole = self.convolutions(graph, block);
            // Of the last convolution of a node that has all the elements, one coefficient is wanted.
            whole.saturating_sub(usize::from(block.only().is_some())) as f64 * convolution_cost(size)
        };
        let series: f64 = self.blocks.iter().zip(sizes).map(convolutions).sum();
        let terms = match self.halved_class(sizes) {
            Some((size, nodes)) => {
                let (first, second, terms) = (nodes / 2, nodes - nodes / 2, compositions(size, nodes));
                let steps =
                    compositions(size, first + 1) + compositions(size, second + 1) + terms / POINTS as f64;
                terms + second as f64 * compositions(size, first + 2) + self.term_cost(sizes) * steps
            }
            None => self.outer_terms(graph, sizes) * self.term_cost(sizes),
        };
        terms + series + 2.0 * self.footprint(graph, sizes)
    }

    pub fn footprint(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        let tables = |(block, &size): (&Block, &usize)| match block.only().map(|node| &self.nodes[node]) {
            Some(Node::Clique { .. }) => 16.0 * size as f64,
            _ if block.has_tables() => {
                let powers = graph.weights.len().min(block.outer.len() * self.nodes.len());
                (4 + block.outer.len() + block.series() + powers) as f64 * size as f64
            }
            _ => 0.0,
        };
        let points = |(size, nodes): (usize, usize)| (POINTS * nodes) as f64 * (size as f64 / 2.0 + 2.0);
        self.blocks.iter().zip(sizes).map(tables).sum::<f64>()
            + self.halved_class(sizes).map_or(0.0, points)
            + (graph.weights.len() + self.nodes.len()) as f64
    }
}
