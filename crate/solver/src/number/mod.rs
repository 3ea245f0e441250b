//! The arithmetic that every engine is generic over.
//!
//! An engine writes its [`Sum`] once, against [`Arithmetic`]. [`exact`] runs it modulo many primes
//! and rebuilds a rational; [`real`] runs it on balls, at rising precision, until the digits are sure.

mod arithmetic;
mod circuit;
mod erased;
mod long;
mod meter;
mod modular;
mod polynomials;
mod real;
mod recording;
mod scalar;
mod sparse;
mod sum;
#[cfg(test)]
mod tests;
mod value;
mod work;

pub use arithmetic::{Arithmetic, Of, power_by_squaring};
pub use circuit::{Circuit, Node, Replay};
pub use erased::Erased;
pub use long::{check_size, factorial, gcd, product};
pub use meter::Meter;
#[cfg(feature = "internals")]
pub use modular::Residues;
pub use modular::{Denominator, exact, numerators};
pub use polynomials::{Degree, Polynomial, Polynomials};
pub use real::{Ball, Balls, BigBall, BigBalls, real};
pub use recording::Recording;
pub use scalar::Scalar;
pub use sparse::{MOST_TIMES, Sparse};
pub use sum::Sum;
pub use value::Value;
