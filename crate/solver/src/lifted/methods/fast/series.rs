//! The exponential generating function of a node: at index k, the weight of k elements in it, over k!.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::cliques::Node;
use crate::lifted::cells::Graph;
use crate::lifted::methods::context::Context;
use crate::number::Arithmetic;
use crate::tuning::{HORNER_TERMS, KEPT_PRODUCTS, PRODUCT_TASKS, TASK_PRODUCTS};

/// Products of series whose elements have the weight ρ with each other: the coefficient of m is
/// Σ a[k] b[m−k] ρ^(k(m−k)). With a[k] divided by ρ^(k(k−1)/2) that is a plain convolution.
/// The paper always divides; here ρ may be 0, or a polynomial, and then each term gets its power of ρ.
pub struct Convolution<'a, A: Arithmetic> {
    a: &'a A,
    context: &'a Context<'a, A>,
    rho: A::Number,
    /// ρ^(k(k−1)/2) and its reciprocal.
    normalisers: Option<[Vec<A::Number>; 2]>,
}

impl<'a, A: Arithmetic> Convolution<'a, A> {
    pub fn new(context: &'a Context<'a, A>, rho: &A::Number, last: usize) -> Self {
        let a = context.weights.arithmetic;
        let normalisers = a.invert(rho).map(|inverse| [rho, &inverse].map(|x| a.triangular_powers(x, last)));
        Self { a, context, rho: rho.clone(), normalisers }
    }

    /// A series divided by those powers of ρ, as the other functions take it.
    pub fn normalised(&self, series: Vec<A::Number>) -> Vec<A::Number> {
        if let Some([_, down]) = &self.normalisers { self.a.pointwise(&series, down) } else { series }
    }

    /// Undoes that for the coefficient of `m`.
    pub fn restored(&self, value: A::Number, m: usize) -> A::Number {
        if let Some([up, _]) = &self.normalisers { self.a.mul(&value, &up[m]) } else { value }
    }

    /// The terms of the product's coefficient of `m`.
    pub fn terms(&self, left: &[A::Number], right: &[A::Number], m: usize) -> Vec<A::Number> {
        let term = |k: usize| {
            let product = self.a.mul(&left[k], &right[m - k]);
            let is_done = self.normalisers.is_some() || self.a.is_zero(&product);
            let across = || self.a.power(&self.rho, k as u64 * (m - k) as u64);
            if is_done { product } else { self.a.mul(&product, &across()) }
        };
        (0..=m).map(term).collect()
    }

    pub fn coefficient(&self, left: &[A::Number], right: &[A::Number], m: usize) -> A::Number {
        match self.normalisers {
            Some(_) => self.a.dot_reversed(&left[..=m], &right[..=m]),
            None => self.terms(left, right, m).iter().fold(self.a.zero(), |sum, term| self.a.add(&sum, term)),
        }
    }

    pub fn product(&self, left: &[A::Number], right: &[A::Number], last: usize) -> Vec<A::Number> {
        let (a, meter) = (self.a, self.context.meter);
        let is_long = self.context.unit * (last as f64).powi(2) > 8.0 * TASK_PRODUCTS;
        if self.normalisers.is_some() && (!is_long || a.has_fast_convolution(last + 1)) {
            return a.convolve(left, right, last + 1);
        }
        if self.normalisers.is_some() {
            let coefficient = |m| if meter.halted() { a.zero() } else { a.convolved(left, right, m) };
            return (0..last + 1).into_par_iter().with_max_len(8).map(coefficient).collect();
        }
        // The number of tasks does not depend on the threads, so neither does the rounding.
        let steps = a.powers(&self.rho).take(last + 1).collect_vec();
        let tasks = if is_long { PRODUCT_TASKS } else { 1 };
        let task = |first: usize| {
            let mut product = vec![a.zero(); last + 1];
            for k in (first..=last).step_by(tasks).take_while(|_| !meter.halted()) {
                let reach = if a.is_zero(&steps[k]) { 0 } else { last - k };
                a.accumulate(&mut product[k..], &a.dilated(&right[..=reach], &steps[k]), &left[k]);
            }
            product
        };
        let tasks: Vec<_> = (0..tasks).into_par_iter().with_max_len(1).map(task).collect();
        let add = |sums: Vec<_>, more: Vec<_>| sums.iter().zip(&more).map(|(x, y)| a.add(x, y)).collect();
        tasks.into_iter().reduce(add).expect("there is a task")
    }
}

/// The weights of a graph, and factorials, in one arithmetic.
pub struct Series<'a, A: Arithmetic> {
    pub a: &'a A,
    pub context: &'a Context<'a, A>,
    pub graph: &'a Graph,
    pub w: Vec<A::Number>,
    pub r: Vec<A::Number>,
    pub factorials: Vec<A::Number>,
    pub inverse_factorials: Vec<A::Number>,
}

/// A clique's series, short of its last convolution.
pub struct Halves<'a, A: Arithmetic> {
    convolution: Convolution<'a, A>,
    halves: [Shared<A>; 2],
}

type Shared<A> = Arc<Vec<<A as Arithmetic>::Number>>;

/// The products of some members of one clique that have been found.
type Known<'n, A> = Vec<(&'n [Node], Shared<A>)>;

impl<A: Arithmetic> Halves<'_, A> {
    pub fn coefficient(&self, m: usize) -> A::Number {
        self.convolution.restored(self.convolution.coefficient(&self.halves[0], &self.halves[1], m), m)
    }
}

impl<'a, A: Arithmetic> Series<'a, A> {
    /// For series up to the index `last`.
    pub fn new(graph: &'a Graph, context: &'a Context<'a, A>, last: usize) -> Self {
        let a = context.weights.arithmetic;
        let (factorials, inverse_factorials) = a.factorials(last);
        let w = graph.cells.iter().map(|cell| context.weights.of(&cell.w)).collect();
        let r = graph.weights.iter().map(|weight| context.weights.of(weight)).collect();
        Self { a, context, graph, w, r, factorials, inverse_factorials }
    }

    /// s^(k(k−1)/2) / k!.
    pub fn flat(&self, s: &A::Number, last: usize) -> Vec<A::Number> {
        self.a.pointwise(&self.a.triangular_powers(s, last), &self.inverse_factorials)
    }

    /// The factor of each element that [`of`](Self::of) leaves out.
    pub fn w(&self, node: &Node) -> A::Number {
        if let Node::Cell(cell) = node { self.w[*cell].clone() } else { self.a.one() }
    }

    pub fn of(&self, node: &Node, last: usize) -> Vec<A::Number> {
        match node {
            Node::Cell(cell) => self.flat(&self.r[self.graph.between(*cell, *cell) as usize], last),
            Node::Clique { members, r } => {
                let convolution = Convolution::new(self.context, &self.r[*r as usize], last);
                let product = self.product(members, &convolution, last, &mut Vec::new());
                product.iter().enumerate().map(|(m, value)| convolution.restored(value.clone(), m)).collect()
            }
        }
    }

    pub fn halves(&self, members: &[Node], r: &A::Number, last: usize) -> Halves<'a, A> {
        let convolution = Convolution::new(self.context, r, last);
        Halves { halves: self.split(members, &convolution, last, &mut Vec::new()), convolution }
    }

    fn split<'n>(
        &self,
        members: &'n [Node],
        convolution: &Convolution<A>,
        last: usize,
        known: &mut Known<'n, A>,
    ) -> [Shared<A>; 2] {
        <[_; 2]>::from(members.split_at(members.len() / 2))
            .map(|half| self.product(half, convolution, last, known))
    }

    /// The paper's J is a convolution power, so equal lists of members are multiplied out once.
    fn product<'n>(
        &self,
        members: &'n [Node],
        convolution: &Convolution<A>,
        last: usize,
        known: &mut Known<'n, A>,
    ) -> Shared<A> {
        let equal = known.iter().find(|(other, _)| Node::are_equal(members, other, self.graph));
        if let Some((_, product)) = equal {
            return product.clone();
        }
        let product = Arc::new(if let [only] = members {
            convolution.normalised(self.a.dilated(&self.of(only, last), &self.w(only)))
        } else {
            let [left, right] = self.split(members, convolution, last, known);
            convolution.product(&left, &right, last)
        });
        known.truncate(KEPT_PRODUCTS - 1);
        known.insert(0, (members, product.clone()));
        product
    }
}

/// Σ `terms[k]` · x^k · y^(m−k), without division: dot products with a short table, joined by Horner's rule.
#[cfg_attr(for_size, optimize(speed))]
pub fn homogeneous<A: Arithmetic>(a: &A, terms: &[A::Number], x: &A::Number, y: &A::Number) -> A::Number {
    if terms.len() <= HORNER_TERMS {
        let (mut sum, mut power) = (terms[terms.len() - 1].clone(), y.clone());
        for k in (0..terms.len() - 1).rev() {
            sum = a.dot(&[sum, terms[k].clone()], &[x.clone(), power.clone()]);
            if k > 0 {
                power = a.mul(&power, y);
            }
        }
        return sum;
    }
    let block = (terms.len() / 2).isqrt();
    let [xs, ys] = [x, y].map(|base| a.powers(base).take(block + 1).collect_vec());
    let table = |length: usize| (0..length).map(|k| a.mul(&xs[k], &ys[length - 1 - k])).collect_vec();
    let (whole, top) = terms.split_at((terms.len() - 1) / block * block);
    let (full, mut sum, mut scale) =
        (table(block), a.dot(top, &table(top.len())), Cow::Borrowed(&ys[top.len()]));
    for chunk in whole.chunks(block).rev() {
        sum = a.sum_of_products([(&sum, &xs[block]), (&a.dot(chunk, &full), &*scale)].into_iter());
        scale = Cow::Owned(a.mul(&scale, &ys[block]));
    }
    sum
}
