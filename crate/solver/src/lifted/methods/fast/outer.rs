//! The outer sum, term by term.

use super::series::homogeneous;
use super::tables::{Independent, Outer, Tables};
use crate::error::Result;
use crate::lifted::combinatorics::{compositions, pairs};
use crate::number::{Arithmetic, Of};

/// How many elements each class leaves to its independent nodes, and what follows from that alone.
struct Division<'a, A: Arithmetic> {
    sizes: &'a [usize],
    inner: &'a [usize],
    /// Where there are two series: the terms of their product's coefficient.
    terms: Vec<Vec<Of<A>>>,
    term_cost: f64,
}

impl<A: Arithmetic> Division<'_, A> {
    /// The elements that a class has in its outer nodes.
    fn outside(&self, class: usize) -> usize {
        self.sizes[class] - self.inner[class]
    }
}

impl<A: Arithmetic> Tables<'_, A> {
    /// Sums over how many elements each class leaves to its independent nodes.
    pub(super) fn divide(&self, sizes: &[usize], inner: &[usize], x: &[Of<A>], share: f64) -> Result<Of<A>> {
        let mut inner = inner.to_vec();
        for (block, &size) in self.layout.blocks.iter().zip(sizes).skip(inner.len()) {
            if block.series() > 0 && !block.outer.is_empty() {
                let terms = self.layout.outer_terms(self.series.graph, sizes);
                let each = terms * self.layout.term_cost(sizes) / (size + 1) as f64;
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
            terms
                .push(two.map_or(Vec::new(), |two| two.convolution.terms(&two.series[0], &two.series[1], m)));
            let Some(node) = block.inner() else { continue };
            let within = || a.mul(&factor, &a.power(self.between(node, node), pairs(m)));
            factor = match &self.independent[class] {
                Some(independent) => independent.convolution.restored(factor, m),
                None if block.has_tables() => a.mul(&within(), &self.series.inverse_factorials[m]),
                None => within(),
            };
            let earlier = self.layout.blocks[..class].iter().zip(&inner);
            for (other, &k) in earlier.filter_map(|(block, k)| Some((block.inner()?, k))) {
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
        x: &[Of<A>],
        share: f64,
    ) -> Result<Of<A>> {
        let Some(outer) = self.outer.get(index).filter(|_| share > 0.0) else {
            return Ok(self.share_out_in_place(division, index, left, &mut x.to_vec()));
        };
        let (a, left) = (self.series.a, left.unwrap_or(division.outside(outer.class)));
        if left == 0 {
            return self.share_out(division, index + outer.after + 1, None, x, share);
        }
        let place = |k: usize, share| {
            let (mut x, rest) = (x.to_vec(), (outer.after > 0).then_some(left - k));
            let Some(factor) = self.fill(outer, k, &mut x) else { return Ok(a.zero()) };
            Ok(a.mul(&factor, &self.share_out(division, index + 1, rest, &x, share)?))
        };
        match outer.after {
            0 => place(left, share),
            _ if a.is_zero(&x[outer.node]) => place(0, share),
            after => {
                let later = self.layout.blocks.iter().enumerate().skip(outer.class + 1);
                let later = later.map(|(class, block)| (division.outside(class), block.outer.len()));
                let later: f64 = later.map(|(elements, nodes)| compositions(elements, nodes)).product();
                let each = compositions(left, after + 1) / (left + 1) as f64 * later * division.term_cost;
                self.context.sum(left, each, share, &place)
            }
        }
    }

    /// The same for a sum that is too short to share among threads. It overwrites the x on top of the `stack`.
    #[cfg_attr(for_size, optimize(speed))]
    fn share_out_in_place(
        &self,
        division: &Division<A>,
        index: usize,
        left: Option<usize>,
        stack: &mut Vec<Of<A>>,
    ) -> Of<A> {
        let (a, top) = (self.series.a, stack.len() - self.layout.nodes.len());
        let Some(outer) = self.outer.get(index) else { return self.independent_sum(division, &stack[top..]) };
        let left = left.unwrap_or(division.outside(outer.class));
        if left == 0 {
            return self.share_out_in_place(division, index + outer.after + 1, None, stack);
        }
        if outer.after == 0 {
            let Some(factor) = self.fill(outer, left, &mut stack[top..]) else { return a.zero() };
            return a.mul(&factor, &self.share_out_in_place(division, index + 1, None, stack));
        }
        let rest = |left: usize, stack: &mut Vec<Of<A>>| {
            stack.extend_from_within(top..);
            let sum = self.share_out_in_place(division, index + 1, Some(left), stack);
            stack.truncate(top + self.layout.nodes.len());
            sum
        };
        let (mut sum, mut power) = (rest(left, stack), a.one());
        for k in 1..=left {
            power = a.mul(&power, &stack[top + outer.node]);
            for &(node, r) in &outer.neighbours {
                stack[top + node] = a.mul(&stack[top + node], &self.series.r[r]);
            }
            let factor = a.mul(&outer.series[k], &power);
            if !a.is_zero(&factor) {
                sum = a.add(&sum, &a.mul(&factor, &rest(left - k, stack)));
            }
        }
        sum
    }

    /// The weight of `k` elements in an outer node, unless it is 0. It multiplies `x` by their r with each node.
    #[cfg_attr(for_size, optimize(speed))]
    pub(super) fn fill(&self, outer: &Outer<A>, k: usize, x: &mut [Of<A>]) -> Option<Of<A>> {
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

    #[cfg_attr(for_size, optimize(speed))]
    fn independent_sum(&self, division: &Division<A>, x: &[Of<A>]) -> Of<A> {
        let (a, mut product) = (self.series.a, None);
        for class in 0..self.layout.blocks.len() {
            if self.layout.blocks[class].series() > 0 {
                let sum = self.independent_sum_of(class, division, x);
                product = Some(if let Some(product) = product { a.mul(&product, &sum) } else { sum });
            }
        }
        product.unwrap_or_else(|| a.one())
    }

    #[cfg_attr(for_size, optimize(speed))]
    fn independent_sum_of(&self, class: usize, division: &Division<A>, x: &[Of<A>]) -> Of<A> {
        let (a, block, m) = (self.series.a, &self.layout.blocks[class], division.inner[class]);
        let base = |series: usize| {
            let family = block.family(series);
            let mut sum = x[family[0]].clone();
            for &node in &family[1..] {
                sum = a.add(&sum, &x[node]);
            }
            sum
        };
        let Some(Independent { convolution, series }) = &self.independent[class] else {
            return a.power(&base(0), m as u64);
        };
        if series.len() == 2 {
            return homogeneous(a, &division.terms[class], &base(0), &base(1));
        }
        let dilated = |index: usize| a.dilated(&series[index][..=m], &base(index));
        let product = (2..series.len())
            .fold(dilated(1), |product, next| convolution.product(&product, &dilated(next), m));
        convolution.coefficient(&product, &dilated(0), m)
    }
}
