//! What the benchmark needs to reach inside for. This is no part of the API, and may change at any time.

use std::hint::black_box;

use crate::control::{Control, Host};
use crate::error::Result;
use crate::lifted::{Lifted, Optimisations, Purpose};
use crate::number::{Arithmetic, Residues};
use crate::options::Options;

/// The count by FastWFOMC as a decimal, with or without each of its optimisations.
pub fn ablation(
    source: &str,
    n: usize,
    independent_sets: bool,
    cliques: bool,
    host: &dyn Host,
) -> Result<String> {
    let (problem, control) =
        (crate::syntax::fol::read(source, &Options::default())?, Control::new(host, None, None));
    let purpose =
        Purpose { optimisations: Optimisations { independent_sets, cliques }, ..Purpose::default() };
    Ok(Lifted::new(&problem, &[n], purpose, &control)?.count(&[vec![n]], &control)?[0].decimal())
}

/// Runs the dot product, or else the reduced product, `rounds` times on vectors of `length`.
pub fn kernel(is_dot: bool, length: usize, rounds: usize) {
    let one = 1.into();
    let residues = Residues::new([2_147_483_647; 8], &one);
    let (table, _) = residues.factorials(length - 1);
    let mut sums = table.clone();
    for _ in 0..rounds {
        match is_dot {
            true => _ = black_box(residues.dot(black_box(&table), &sums)),
            false => residues.accumulate(black_box(&mut sums), &table, &table[length - 1]),
        }
    }
}
