//! One finite structure at a time: what holds in it, and which others are isomorphic to it.
//!
//! The elements of all sorts are numbered in one row, and such a number is called a *point*.

mod class;
mod evaluation;
mod labelling;
mod partition;
mod tables;
#[cfg(test)]
mod tests;

pub use class::{Class, class_of};
pub use evaluation::Evaluation;
pub use labelling::{Group, Labelling, mapping};
pub use partition::recolour;
pub use tables::{Point, Structure};
