//! What ApproxWFOMC asks, and the oracle that answers from an exact histogram.

use super::space::{Point, Ranges, Space, ln_models};
use crate::bounds::interval::Interval;
use crate::control::Control;
use crate::error::Result;

/// A box of cardinalities, and what is known of the models in it.
#[derive(Clone, Debug)]
pub struct Region {
    pub ranges: Ranges,
    /// Their number, and their total weight.
    pub models: Interval,
    pub weight: Interval,
    /// All of them, or a sample; from these the effect of a split is predicted without a call.
    pub points: Vec<Point>,
}

impl Region {
    /// The paper's bounds: the number of models times the extreme weights.
    pub fn set_models(&mut self, models: Interval, space: &Space) {
        self.models = models.within(self.models);
        self.weight = self.models.times(space.weights(&self.ranges)).within(self.weight);
    }
}

pub trait Oracle {
    /// Narrows what is known of a region.
    fn weigh(&mut self, region: &mut Region, space: &Space, control: &Control) -> Result<()>;

    /// Bounds on all regions together, and whether they are final, from an oracle for which that is easier
    /// than one at a time. What it then says of each region may have changed.
    fn weigh_all(&mut self, _space: &Space, _control: &Control) -> Result<Option<(Interval, bool)>> {
        Ok(None)
    }
}

/// Its regions start with every point of the histogram, so it only has to add them up.
pub struct Exact;

impl Oracle for Exact {
    fn weigh(&mut self, region: &mut Region, space: &Space, _: &Control) -> Result<()> {
        (region.models, region.weight) = (Interval::ANYTHING, Interval::ANYTHING);
        region.set_models(Interval::point(ln_models(region.points.iter())), space);
        Ok(())
    }
}
