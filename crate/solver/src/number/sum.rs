//! What an engine hands to the arithmetics.

use super::{Arithmetic, Balls, Meter};
use crate::error::Result;

/// A computation that can be run in any arithmetic. It must give the same list of values in each.
pub trait Sum: Sync {
    fn evaluate<A: Arithmetic>(&self, arithmetic: &A, meter: &Meter) -> Result<Vec<A::Number>>;

    /// An upper bound on the binary logarithm of every value's size.
    fn log2_bound(&self, meter: &Meter) -> Result<f64> {
        Ok(Balls::log2_bound(&self.evaluate(&Balls::REAL.polling(meter), meter)?))
    }

    /// Roughly the number of values that one evaluation holds at once.
    fn footprint(&self) -> f64 {
        0.0
    }
}
