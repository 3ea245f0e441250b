mod scalar;
pub use scalar::Scalar;
