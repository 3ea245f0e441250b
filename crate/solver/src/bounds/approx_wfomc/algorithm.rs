//! Algorithm 1 of van Bremen and Kuželka, "Approximate Weighted First-Order Model Counting: Exploiting
//! Fast Approximate Model Counters and Symmetry".
//!
//! The regions R always partition the models, so Σ models(R) · least weight(R) ≤ count ≤ Σ models(R) ·
//! greatest weight(R). Each step takes the region with the widest gap, and splits it or asks about it again.

use std::f64::consts::{LN_2, LN_10};

use itertools::{Itertools, chain};

use super::oracle::{Oracle, Region};
use super::space::{Point, Ranges, Space, ln_models, support};
use crate::bounds::interval::{Interval, LN_ZERO};
use crate::control::Control;
use crate::error::Result;
use crate::ground::Instance;
use crate::options::Split;
use crate::report;
use crate::tuning::{HALVED_AXES, LN_UNSEEN, REPORTED_REGIONS, SHOWN_REGIONS};

/// The relative error of a count that enters as exact, with at least 37 sure bits, and of sums of such.
const COUNT_ERROR: f64 = 1e-11;
/// The roundings that a logarithm goes through outside the sums over axes and regions. See `docs/bounds.md`.
const ROUNDINGS: u32 = 24;

pub struct ApproxWfomc {
    pub space: Space,
    rule: Split,
    regions: Vec<Region>,
    /// A binary tree over the regions, with the root at 1: the weight under each node, and the region there
    /// with the widest gap. Updating a sum by subtraction, as the paper does, would lose every digit: the
    /// first upper bound can be 10^100 times the last.
    tree: Vec<(Interval, (f64, usize))>,
    /// From an oracle that bounds all regions together.
    together: Option<Interval>,
    pub calls: u64,
}

impl ApproxWfomc {
    /// One region that is the whole space, with at most e^`ln_most` models.
    pub fn new(rule: Split, space: Space, ln_most: f64, points: Vec<Point>) -> Self {
        let (ranges, unknown) = (space.axes.iter().map(|axis| [0, axis.size]).collect(), Interval::ANYTHING);
        let mut whole = Region { ranges, models: unknown, weight: unknown, points };
        whole.set_models(Interval::up_to(ln_most), &space);
        let mut algorithm =
            Self { space, rule, regions: Vec::new(), tree: Vec::new(), together: None, calls: 0 };
        algorithm.put(0, whole);
        algorithm
    }

    /// The same for an instance, whose models are at most its assignments.
    pub fn of(instance: &Instance, rule: Split, space: Space) -> Self {
        Self::new(rule, space, support(instance).len() as f64 * LN_2, Vec::new())
    }

    pub fn bounds(&self) -> Interval {
        self.together.unwrap_or(self.tree[1].0)
    }

    /// Allows for rounding. Each one errs by at most ε/2 of its result, and no logarithm on the way to an
    /// end is larger than that end and the space's magnitude together.
    pub fn rounded(&self, bounds: Interval) -> Interval {
        let depths = (2 * self.space.factors + 1).ilog2() + self.tree.len().ilog2();
        let relative = f64::from(ROUNDINGS + depths) * f64::EPSILON / 2.0;
        bounds.widened(COUNT_ERROR + relative * self.space.magnitude, relative)
    }

    /// Says whether the bounds are final: only rounding keeps them apart.
    pub fn step(&mut self, oracle: &mut dyn Oracle, control: &Control) -> Result<bool> {
        if let Some((together, is_final)) = oracle.weigh_all(&self.space, control)? {
            self.together = Some(together);
            return self.update_map(oracle, control).map(|()| is_final);
        }
        let (_, (_, slot)) = self.tree[1];
        let region = &self.regions[slot];
        if region.models.width() >= self.space.weights(&region.ranges).width() {
            self.ask(slot, oracle, control)?;
        } else {
            self.split(slot, oracle, control)?;
        }
        Ok(self.bounds().is_point())
    }

    /// For an oracle whose bounds do not rest on the regions. It counts as one call.
    fn update_map(&mut self, oracle: &mut dyn Oracle, control: &Control) -> Result<()> {
        let calls = self.calls + 1;
        (0..self.regions.len()).try_for_each(|slot| self.ask(slot, oracle, control))?;
        for _ in 0..2 {
            let may_split = |r: &Region| !r.points.is_empty() && self.space.divisible(&r.ranges).count() > 0;
            let divisible = self.regions.iter().positions(may_split);
            let heaviest = divisible.max_by_key(|&slot| self.regions[slot].points.len());
            let slot = heaviest.filter(|_| self.regions.len() < SHOWN_REGIONS);
            slot.map_or(Ok(()), |slot| self.split(slot, oracle, control))?;
        }
        self.calls = calls;
        Ok(())
    }

    fn ask(&mut self, slot: usize, oracle: &mut dyn Oracle, control: &Control) -> Result<()> {
        oracle.weigh(&mut self.regions[slot], &self.space, control)?;
        self.calls += 1;
        self.sum_up(slot);
        Ok(())
    }

    fn split(&mut self, slot: usize, oracle: &mut dyn Oracle, control: &Control) -> Result<()> {
        let (parent, space) = (&self.regions[slot], &self.space);
        // The points of a histogram are shared out among the regions, but each has a sample of its own.
        let sample = if parent.models.is_point() { 0 } else { parent.points.len() };
        let bytes = (sample + 4) as f64 * (48 + 8 * space.axes.len()) as f64;
        control.afford(bytes * self.regions.len() as f64, "the regions")?;
        let axes = space.divisible(&parent.ranges);
        let axes = match self.rule {
            Split::All => axes.take(HALVED_AXES).collect_vec(),
            Split::Best => {
                let widths =
                    axes.map(|axis| control.check().map(|()| (width_after(parent, axis, space), axis)));
                let best = widths.process_results(|widths| widths.min_by(|a, b| a.0.total_cmp(&b.0)))?;
                best.map(|(_, axis)| axis).into_iter().collect()
            }
        };
        let halve = |boxes: Vec<Ranges>, axis| boxes.iter().flat_map(|ranges| halves(ranges, axis)).collect();
        let [models, weight] = [parent.models, parent.weight].map(|known| Interval::up_to(known.upper));
        // Every part is weighed before any is put in place, so that a stop leaves a partition.
        let mut parts = Vec::new();
        for ranges in axes.into_iter().fold(vec![parent.ranges.clone()], halve) {
            control.check()?;
            let points = parent.points.iter().filter(|point| point.is_in(&ranges)).cloned().collect();
            oracle.weigh(parts.push_mut(Region { ranges, models, weight, points }), space, control)?;
        }
        self.calls += parts.len() as u64;
        chain([slot], self.regions.len()..).zip(parts).for_each(|(slot, part)| self.put(slot, part));
        Ok(())
    }

    fn put(&mut self, slot: usize, region: Region) {
        match self.regions.get_mut(slot) {
            Some(old) => *old = region,
            None => self.regions.push(region),
        }
        if 2 * self.regions.len() > self.tree.len() {
            self.tree = vec![(Interval::ZERO, (LN_ZERO, 0)); 2 * self.regions.len().next_power_of_two()];
            (0..slot).for_each(|slot| self.sum_up(slot));
        }
        self.sum_up(slot);
    }

    fn sum_up(&mut self, slot: usize) {
        let (mut node, weight) = (self.tree.len() / 2 + slot, self.regions[slot].weight);
        self.tree[node] = (weight, (weight.gap(), slot));
        while node > 1 {
            node /= 2;
            let ((left, a), (right, b)) = (self.tree[2 * node], self.tree[2 * node + 1]);
            self.tree[node] = (left.plus(right), if b.0 > a.0 { b } else { a });
        }
    }

    /// The heaviest regions, with their weights times 10^`exponent`.
    pub fn report(&self, exponent: i64) -> Vec<report::Region> {
        let log10 = |ln: f64| (ln != LN_ZERO).then_some(ln / LN_10 + exponent as f64);
        let report = |Region { ranges, weight, .. }: &Region| report::Region {
            ranges: self.space.axes.iter().zip(ranges).map(|(axis, &range)| axis.as_written(range)).collect(),
            lower: log10(weight.lower),
            upper: log10(weight.upper),
        };
        let regions = self.regions.iter().filter(|_| self.space.is_mapped());
        let by_weight = |a: &&Region, b: &&Region| a.weight.upper.total_cmp(&b.weight.upper);
        regions.k_largest_relaxed_by(REPORTED_REGIONS, by_weight).map(report).collect()
    }
}

fn halves(ranges: &Ranges, axis: usize) -> [Ranges; 2] {
    let (mut halves, [least, most]) = ([ranges.clone(), ranges.clone()], ranges[axis]);
    (halves[0][axis][1], halves[1][axis][0]) = (least.midpoint(most), least.midpoint(most) + 1);
    halves
}

/// The paper's heuristic: ln upper − ln lower of a region after a split on `axis`.
fn width_after(region: &Region, axis: usize, space: &Space) -> f64 {
    // A sample may miss the few models that are heaviest, so neither half is taken to be quite empty.
    let unseen = if region.models.is_point() { LN_ZERO } else { ln_models(region.points.iter()) + LN_UNSEEN };
    let weight = |ranges: Ranges| {
        let inside = region.points.iter().filter(|point| point.is_in(&ranges));
        let models = if region.points.is_empty() { 0.0 } else { ln_models(inside).max(unseen) };
        Interval::point(models).times(space.weights(&ranges))
    };
    let [low, high] = halves(&region.ranges, axis).map(weight);
    low.plus(high).width()
}
