//! The outer sum where there are many nodes and no useful independent set: a meet-in-the-middle algorithm.
//!
//! Split the nodes into halves. Each choice of sizes for the first half gives a weight and a *point* x, with
//! a coordinate for each node of the second half. The sum over the second half is one polynomial in x,
//! whatever the choice, so it is evaluated at many points at once, in loops over vectors.

use itertools::Itertools;

use super::tables::{Outer, Tables};
use crate::error::Result;
use crate::lifted::combinatorics::compositions;
use crate::number::{Arithmetic, Of};
use crate::tuning::POINTS;

type Point<A> = (Of<A>, Vec<Of<A>>);

impl<A: Arithmetic> Tables<'_, A> {
    /// All the outer nodes belong to one class.
    pub fn meet_in_the_middle(&self, sizes: &[usize], x: &[Of<A>], share: f64) -> Result<Of<A>> {
        let (a, size) = (self.series.a, sizes[self.outer[0].class]);
        let (first, second) = self.outer.split_at(self.outer.len() / 2);
        let leaving = |left: usize, share: f64| {
            let share = share / (compositions(size - left, first.len()) / POINTS as f64).ceil();
            let (mut sum, mut points) = (a.zero(), Vec::new());
            self.each_point(first, size - left, (a.one(), x.into()), &mut |point| {
                points.push(point);
                if points.len() == POINTS {
                    sum = a.add(&sum, &self.at_points(second, left, &std::mem::take(&mut points), share)?);
                }
                Ok(())
            })?;
            Ok(a.add(&sum, &self.at_points(second, left, &points, share)?))
        };
        self.context.sum(size, compositions(size, self.outer.len()) / (size + 1) as f64, share, &leaving)
    }

    /// Calls `found` on each way to go on from a point, by sharing `left` elements among `nodes`.
    fn each_point(
        &self,
        nodes: &[Outer<A>],
        left: usize,
        (weight, x): Point<A>,
        found: &mut dyn FnMut(Point<A>) -> Result<()>,
    ) -> Result<()> {
        let Some((outer, later)) = nodes.split_first().filter(|_| left > 0) else {
            return found((weight, x));
        };
        for k in if later.is_empty() { left } else { 0 }..=left {
            let mut x = x.clone();
            if let Some(factor) = self.fill(outer, k, &mut x) {
                self.each_point(later, left - k, (self.series.a.mul(&weight, &factor), x), found)?;
            }
        }
        Ok(())
    }

    /// The weight of all ways to share `left` elements among `nodes`, summed over the `points`.
    fn at_points(&self, nodes: &[Outer<A>], left: usize, points: &[Point<A>], share: f64) -> Result<Of<A>> {
        let a = self.series.a;
        self.context.meter.control().check()?;
        let powers = |outer: &Outer<A>| {
            let x = points.iter().map(|(_, x)| x[outer.node].clone()).collect_vec();
            let mut powers = vec![vec![a.one(); points.len()]];
            (0..left).for_each(|k| powers.push(a.pointwise(&powers[k], &x)));
            powers
        };
        let weights = points.iter().map(|(weight, _)| weight.clone()).collect_vec();
        let ones = vec![a.one(); self.layout.nodes.len()];
        self.polynomial(nodes, &nodes.iter().map(powers).collect_vec(), left, &ones, &weights, share)
    }

    /// Here `x` is what the points have in common, and `powers[i][k]` holds their own x^k for the i-th node.
    fn polynomial(
        &self,
        nodes: &[Outer<A>],
        powers: &[Vec<Vec<Of<A>>>],
        left: usize,
        x: &[Of<A>],
        weights: &[Of<A>],
        share: f64,
    ) -> Result<Of<A>> {
        let a = self.series.a;
        let place = |k: usize, share| {
            let mut x = x.to_vec();
            let Some(factor) = self.fill(&nodes[0], k, &mut x) else { return Ok(a.zero()) };
            let later = |weights| self.polynomial(&nodes[1..], &powers[1..], left - k, &x, weights, share);
            let rest = match k {
                _ if k == left => a.dot(weights, &powers[0][k]),
                0 => later(weights)?,
                _ => later(&a.pointwise(weights, &powers[0][k]))?,
            };
            Ok(a.mul(&factor, &rest))
        };
        if nodes.len() == 1 {
            return place(left, share);
        }
        let each = compositions(left, nodes.len()) / (left + 1) as f64 * (weights.len() + 32) as f64;
        self.context.sum(left, each, share, &place)
    }
}
