//! Algorithm 1 of van Bremen and Kuželka, "Approximate Weighted First-Order Model Counting: Exploiting
//! Fast Approximate Model Counters and Symmetry".
//!
//! The regions always partition the models, so the sums of their bounds bound the count. Each step
//! takes the region with the widest gap, and splits it or asks about it again.

use itertools::Itertools;

use super::interval::{Interval, NOTHING};
use super::oracle::{Oracle, Region};
use super::space::{Point, Ranges, Space, ln_models};
use crate::control::Control;
use crate::error::Result;
use crate::options::Split;
use crate::report;

/// The most regions in a report.
const REPORTED: usize = 256;
/// The most regions of a map that is only there to be looked at.
const ILLUSTRATED: usize = 48;
/// The most axes that one split halves.
const HALVED: usize = 8;

pub struct ApproxWfomc {
    rule: Split,
    regions: Vec<Region>,
    /// A binary tree over the regions, with the root at 1. Updating a sum by subtraction, as the paper
    /// does, would lose every digit: the first upper bound can be 10^100 times the last.
    tree: Vec<Summary>,
    together: Interval,
    pub calls: u64,
}

#[derive(Clone, Copy)]
struct Summary {
    weight: Interval,
    /// The widest gap, and the region that has it.
    widest: (f64, usize),
}

const NO_REGION: Summary = Summary { weight: Interval::ZERO, widest: (NOTHING, 0) };

impl ApproxWfomc {
    /// One region that is the whole space, with at most e^`ln_most` models.
    pub fn new(rule: Split, space: &Space, ln_most: f64, points: Vec<Point>) -> Self {
        let unknown = Interval::ANYTHING;
        let mut whole = Region { ranges: space.whole(), models: unknown, weight: unknown, points, calls: 0 };
        whole.set_models(Interval::up_to(ln_most), space);
        let mut algorithm =
            Self { rule, regions: Vec::new(), tree: vec![NO_REGION; 2], together: unknown, calls: 0 };
        algorithm.put(0, whole);
        algorithm
    }

    pub fn bounds(&self) -> Interval {
        if self.together == Interval::ANYTHING { self.tree[1].weight } else { self.together }
    }

    pub fn step(&mut self, oracle: &mut dyn Oracle, space: &Space, control: &Control) -> Result<()> {
        if let Some(together) = oracle.weigh_all(space, control)? {
            self.together = together;
            return self.illustrate(oracle, space, control);
        }
        let slot = self.tree[1].widest.1;
        let region = &self.regions[slot];
        if region.calls == 0 || region.models.width() >= space.weights(&region.ranges).width() {
            self.ask(slot, region.clone(), oracle, space, control)
        } else {
            self.split(slot, oracle, space, control)
        }
    }

    /// Keeps the map up to date for an oracle whose bounds do not rest on it.
    fn illustrate(&mut self, oracle: &mut dyn Oracle, space: &Space, control: &Control) -> Result<()> {
        let calls = self.calls + 1;
        for slot in 0..self.regions.len() {
            self.ask(slot, self.regions[slot].clone(), oracle, space, control)?;
        }
        for _ in 0..2 {
            let divisible = (0..self.regions.len())
                .filter(|&slot| space.weights(&self.regions[slot].ranges).width() > 0.0);
            let heaviest = divisible.max_by_key(|&slot| self.regions[slot].points.len());
            if let Some(slot) = heaviest.filter(|&slot| !self.regions[slot].points.is_empty())
                && self.regions.len() < ILLUSTRATED
            {
                self.split(slot, oracle, space, control)?;
            }
        }
        self.calls = calls;
        Ok(())
    }

    fn ask(
        &mut self,
        slot: usize,
        mut region: Region,
        oracle: &mut dyn Oracle,
        space: &Space,
        control: &Control,
    ) -> Result<()> {
        oracle.weigh(&mut region, space, control)?;
        (region.calls, self.calls) = (region.calls + 1, self.calls + 1);
        self.put(slot, region);
        Ok(())
    }

    fn split(
        &mut self,
        slot: usize,
        oracle: &mut dyn Oracle,
        space: &Space,
        control: &Control,
    ) -> Result<()> {
        let parent = self.regions[slot].clone();
        let axes =
            (0..space.axes.len()).filter(|&axis| space.axes[axis].weights(parent.ranges[axis]).width() > 0.0);
        let axes = match self.rule {
            Split::All => axes.take(HALVED).collect_vec(),
            Split::Best => {
                let foreseen = axes.map(|axis| (foresee(&parent, axis, space), axis));
                foreseen.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).into_iter().collect()
            }
        };
        let boxes = axes.into_iter().fold(vec![parent.ranges.clone()], |boxes, axis| {
            boxes.iter().flat_map(|ranges| halves(ranges, axis)).collect()
        });
        // Every part is weighed before any is put in place, so that a stop leaves a partition.
        let mut parts = Vec::new();
        for ranges in boxes {
            let points = parent.points.iter().filter(|point| point.is_in(&ranges)).cloned().collect();
            let (models, weight) =
                (Interval::up_to(parent.models.upper), Interval::up_to(parent.weight.upper));
            let mut part = Region { ranges, models, weight, points, calls: 1 };
            oracle.weigh(&mut part, space, control)?;
            parts.push(part);
        }
        self.calls += parts.len() as u64;
        let slots = [slot].into_iter().chain(self.regions.len()..);
        slots.zip(parts).for_each(|(slot, part)| self.put(slot, part));
        Ok(())
    }

    fn put(&mut self, slot: usize, region: Region) {
        if slot < self.regions.len() {
            self.regions[slot] = region
        } else {
            self.regions.push(region)
        }
        if self.regions.len() > self.tree.len() / 2 {
            self.tree = vec![NO_REGION; 2 * self.tree.len()];
            (0..slot).for_each(|slot| self.summarise(slot));
        }
        self.summarise(slot);
    }

    fn summarise(&mut self, slot: usize) {
        let (mut node, weight) = (self.tree.len() / 2 + slot, self.regions[slot].weight);
        self.tree[node] = Summary { weight, widest: (weight.gap(), slot) };
        while node > 1 {
            node /= 2;
            let (left, right) = (self.tree[2 * node], self.tree[2 * node + 1]);
            let widest = if right.widest.0 > left.widest.0 { right.widest } else { left.widest };
            self.tree[node] = Summary { weight: left.weight.plus(right.weight), widest };
        }
    }

    pub fn report(&self, space: &Space) -> Vec<report::Region> {
        let regions = self.regions.iter().filter(|_| space.is_mapped());
        let heaviest =
            regions.k_largest_relaxed_by(REPORTED, |a, b| a.weight.upper.total_cmp(&b.weight.upper));
        heaviest.map(|region| space.report_region(&region.ranges, region.weight)).collect()
    }
}

fn halves(ranges: &Ranges, axis: usize) -> [Ranges; 2] {
    let [least, most] = ranges[axis];
    [[least, least.midpoint(most)], [least.midpoint(most) + 1, most]].map(|range| {
        let mut half = ranges.clone();
        half[axis] = range;
        half
    })
}

/// The paper's heuristic: ln upper − ln lower of a region after a split on `axis`.
fn foresee(region: &Region, axis: usize, space: &Space) -> f64 {
    // A sample may miss the few models that are heaviest, so neither half is taken to be quite empty.
    let unseen = if region.models.is_point() { NOTHING } else { ln_models(region.points.iter()) - 6.0 };
    let weight = |ranges: Ranges| {
        let inside = region.points.iter().filter(|point| point.is_in(&ranges));
        let models = if region.points.is_empty() { 0.0 } else { ln_models(inside).max(unseen) };
        Interval::point(models).times(space.weights(&ranges))
    };
    let [low, high] = halves(&region.ranges, axis).map(weight);
    low.plus(high).width()
}
