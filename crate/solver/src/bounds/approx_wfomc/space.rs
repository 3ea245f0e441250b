//! The space of cardinalities. A model's weight depends only on its point in it.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::bounds::interval::{Interval, ln_of, ln_power, ln_size, ln_sum, pairwise_sum};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{self, Factor, FactorId, Instance};
use crate::number::Scalar;
use crate::report;
use crate::tuning::MAPPED_AXES;

/// A weighted predicate or a soft formula.
#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    pub size: u64,
    /// The logarithms of the weights of a grounding that is counted, and of one that is not.
    ln_weights: [f64; 2],
    /// The functions of a ground instance that it counts.
    pub factor: FactorId,
    /// Whether those hold where the user's formula is false.
    is_negated: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Space {
    pub axes: Vec<Axis>,
    /// The logarithm of what every model's weight is multiplied by besides.
    ln_scale: f64,
    /// The number of logarithms that add up to a weight's, and a bound on the sum of their sizes.
    pub factors: usize,
    pub magnitude: f64,
}

/// The least and the greatest cardinality on each axis.
pub type Ranges = SmallVec<[[u64; 2]; 3]>;

/// Some models at one point of the space.
#[derive(Clone, Debug)]
pub struct Point {
    pub cardinalities: Vec<u64>,
    /// The logarithm of their number, or of an estimate of it.
    pub ln_models: f64,
}

impl Point {
    pub fn is_in(&self, ranges: &Ranges) -> bool {
        self.cardinalities.iter().zip(ranges).all(|(k, [least, most])| (least..=most).contains(&k))
    }
}

/// The logarithm of the number of models at some points.
pub fn ln_models<'a>(points: impl Iterator<Item = &'a Point> + Clone) -> f64 {
    ln_sum(points.map(|point| point.ln_models))
}

impl Axis {
    pub fn new(name: String, size: u64, w: &Scalar, w_bar: &Scalar) -> Self {
        Self { name, size, ln_weights: [ln_of(w), ln_of(w_bar)], factor: 0, is_negated: false }
    }

    fn ln_weight(&self, cardinality: u64) -> f64 {
        ln_power(self.ln_weights[0], cardinality as f64)
            + ln_power(self.ln_weights[1], (self.size - cardinality) as f64)
    }

    /// A range in terms of the user's formula.
    pub fn as_written(&self, [least, most]: [u64; 2]) -> [u64; 2] {
        if self.is_negated { [self.size - most, self.size - least] } else { [least, most] }
    }

    /// Weights are monotone along an axis, so the extremes are at the ends.
    pub fn weights(&self, range: [u64; 2]) -> Interval {
        let [a, b] = range.map(|cardinality| self.ln_weight(cardinality));
        Interval { lower: a.min(b), upper: a.max(b) }
    }
}

impl Space {
    pub fn new(axes: Vec<Axis>) -> Self {
        let magnitude = |axis: &Axis| axis.size as f64 * axis.ln_weights.map(ln_size).iter().sum::<f64>();
        Self { magnitude: axes.iter().map(magnitude).sum(), factors: axes.len(), axes, ln_scale: 0.0 }
    }

    /// An axis for each of `named`, and for each other factor that has two values.
    pub fn of(instance: &Instance, named: &[(String, ground::Axis)], control: &Control) -> Result<Self> {
        let mut axes = Vec::new();
        for (factor, Factor { holds, fails, .. }) in instance.factors.iter().enumerate() {
            control.check()?;
            let axis = axes.push_mut(Axis { factor, ..Axis::new(String::new(), 0, holds, fails) });
            let [w, w_bar] = axis.ln_weights.map(f64::exp);
            axis.name.extend((holds != fails).then(|| format!("weights {w:.4}, {w_bar:.4}")));
        }
        instance.functions().for_each(|(_, factor)| axes[factor].size += 1);
        for (name, axis) in named {
            (axes[axis.factor].name, axes[axis.factor].is_negated) = (name.clone(), axis.is_turned);
        }
        let mut space = Self::new(axes);
        let constant = space.axes.extract_if(.., |axis| axis.name.is_empty());
        space.ln_scale = pairwise_sum(constant.map(|axis| axis.ln_weight(0)));
        Ok(space)
    }

    pub fn is_mapped(&self) -> bool {
        self.axes.len() <= MAPPED_AXES
    }

    /// The least and the greatest weight that a model in these ranges could have.
    pub fn weights(&self, ranges: &Ranges) -> Interval {
        let weights = self.axes.iter().zip(ranges).map(|(axis, &range)| axis.weights(range));
        weights.tree_reduce(Interval::times).into_iter().fold(Interval::point(self.ln_scale), Interval::times)
    }

    /// The axes along which weights vary within these ranges.
    pub fn divisible(&self, ranges: &Ranges) -> impl Iterator<Item = usize> {
        self.axes.iter().zip(ranges).positions(|(axis, &range)| !axis.weights(range).is_point())
    }

    pub fn ln_weight(&self, cardinalities: &[u64]) -> f64 {
        self.ln_scale + pairwise_sum(self.axes.iter().zip(cardinalities).map(|(axis, &k)| axis.ln_weight(k)))
    }

    pub fn report_axes(&self) -> Vec<report::Axis> {
        let axes = self.axes.iter().filter(|_| self.is_mapped());
        axes.map(|axis| report::Axis { name: axis.name.clone(), size: axis.size }).collect()
    }
}

/// The independent support: the variables that are neither gates nor hidden.
pub fn support(instance: &Instance) -> Vec<usize> {
    let (defined, hidden) = (instance.defined(), instance.hidden());
    (1..=instance.variables).filter(|&v| !defined[v] && !hidden[v]).collect()
}
