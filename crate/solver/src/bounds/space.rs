//! The space of cardinalities. A model's weight depends only on its point in it.

use smallvec::SmallVec;

use super::interval::{Interval, NOTHING, ln_of, ln_sum};
use crate::ground::{self, FactorId, Instance};
use crate::number::Scalar;
use crate::report;

/// With more axes than this there is no map, and no histogram.
const MAPPED_AXES: usize = 12;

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
    is_turned: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Space {
    pub axes: Vec<Axis>,
    /// The logarithm of what every model's weight is multiplied by besides.
    ln_scale: f64,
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
        Self { name, size, ln_weights: [ln_of(w), ln_of(w_bar)], factor: 0, is_turned: false }
    }

    fn ln_weight(&self, cardinality: u64) -> f64 {
        let power = |ln: f64, times: u64| if times == 0 { 0.0 } else { ln * times as f64 };
        power(self.ln_weights[0], cardinality) + power(self.ln_weights[1], self.size - cardinality)
    }

    /// Weights are monotone along an axis, so the extremes are at the ends.
    pub fn weights(&self, range: [u64; 2]) -> Interval {
        let [a, b] = range.map(|cardinality| self.ln_weight(cardinality));
        Interval { lower: a.min(b), upper: a.max(b) }
    }
}

impl Space {
    pub fn new(axes: Vec<Axis>) -> Self {
        Self { axes, ln_scale: 0.0 }
    }

    /// An axis for each of `named`, and for each other factor that has two values.
    pub fn of(instance: &Instance, named: &[(String, ground::Axis)]) -> Self {
        let mut sizes = vec![0; instance.factors.len()];
        instance.functions().for_each(|(_, factor)| sizes[factor] += 1);
        let mut axes: Vec<Axis> = Vec::new();
        for (id, (factor, size)) in instance.factors.iter().zip(sizes).enumerate() {
            axes.push(Axis { factor: id, ..Axis::new(String::new(), size, &factor.holds, &factor.fails) });
        }
        for (name, axis) in named {
            (axes[axis.factor].name, axes[axis.factor].is_turned) = (name.clone(), axis.is_turned);
        }
        let is_flat =
            |axis: &Axis| instance.factors[axis.factor].holds == instance.factors[axis.factor].fails;
        let (flat, mut axes): (Vec<_>, Vec<_>) =
            axes.into_iter().partition(|a| a.name.is_empty() && is_flat(a));
        for axis in axes.iter_mut().filter(|axis| axis.name.is_empty()) {
            let [w, w_bar] = axis.ln_weights.map(f64::exp);
            axis.name = format!("weights {w:.4}, {w_bar:.4}");
        }
        Self { axes, ln_scale: flat.iter().map(|axis| axis.ln_weight(0)).sum() }
    }

    pub fn is_mapped(&self) -> bool {
        self.axes.len() <= MAPPED_AXES
    }

    pub fn whole(&self) -> Ranges {
        self.axes.iter().map(|axis| [0, axis.size]).collect()
    }

    /// The least and the greatest weight that a model in these ranges could have.
    pub fn weights(&self, ranges: &Ranges) -> Interval {
        let weights = self.axes.iter().zip(ranges).map(|(axis, &range)| axis.weights(range));
        weights.fold(Interval::point(self.ln_scale), Interval::times)
    }

    pub fn ln_weight(&self, cardinalities: &[u64]) -> f64 {
        self.ln_scale + self.axes.iter().zip(cardinalities).map(|(axis, &k)| axis.ln_weight(k)).sum::<f64>()
    }

    /// The logarithms that enter a weight can be this large, however small their sum.
    pub fn magnitude(&self) -> f64 {
        let size = |ln: f64| if ln == NOTHING { 0.0 } else { 1.0 + ln.abs() };
        let axes =
            self.axes.iter().map(|axis| axis.size as f64 * axis.ln_weights.map(size).iter().sum::<f64>());
        size(self.ln_scale) + axes.sum::<f64>()
    }

    pub fn report_axes(&self) -> Vec<report::Axis> {
        let axes = self.axes.iter().filter(|_| self.is_mapped());
        axes.map(|axis| report::Axis { name: axis.name.clone(), size: axis.size }).collect()
    }

    pub fn report_region(&self, ranges: &Ranges, weight: Interval) -> report::Region {
        let range = |(axis, &[least, most]): (&Axis, &[u64; 2])| {
            if axis.is_turned { [axis.size - most, axis.size - least] } else { [least, most] }
        };
        let log10 = |ln: f64| (ln != NOTHING).then_some(ln / std::f64::consts::LN_10);
        let ranges = self.axes.iter().zip(ranges).map(range).collect();
        report::Region { ranges, lower: log10(weight.lower), upper: log10(weight.upper) }
    }
}
