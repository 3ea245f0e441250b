//! What the benchmark needs to reach inside for. This is no part of the API, and may change at any time.

use std::hint::black_box;

use crate::control::Control;
use crate::error::Result;
use crate::lifted::{Compilation, Lifted, Restriction};
use crate::number::{Arithmetic, Residues};
pub use crate::testing::generator::generated;

/// The count by FastWFOMC as a decimal, with or without each of its optimisations.
pub fn ablation(source: &str, n: usize, independent_sets: bool, cliques: bool) -> Result<String> {
    let problem = crate::testing::problem(source);
    let control = Control::new(&(), None, None);
    let mut lifted = Lifted::new(&problem, &[n], &[], true, &control)?;
    let (no_independent_sets, no_cliques) = (!independent_sets, !cliques);
    lifted.restriction = Restriction { method: Some("fast"), no_independent_sets, no_cliques };
    Ok(lifted.count(&[vec![n]], &control)?[0].decimal())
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

/// Runs eight AVX2 multiplications that wait for nothing, `rounds` times, if the processor has them.
#[cfg(target_arch = "x86_64")]
pub fn multiplier(rounds: usize) -> Option<()> {
    let simd = pulp::x86::V3::try_new()?;
    let mut chains: [std::arch::x86_64::__m256i; 8] = black_box(bytemuck::cast([3u64; 32]));
    simd.vectorize(
        #[inline(always)]
        || {
            let mut squares = chains;
            for _ in 0..rounds {
                for x in &mut squares {
                    *x = simd.avx2._mm256_mul_epu32(*x, *x);
                }
            }
            chains = squares;
        },
    );
    black_box(chains);
    Some(())
}

/// Other processors are not measured.
#[cfg(not(target_arch = "x86_64"))]
pub fn multiplier(_rounds: usize) -> Option<()> {
    None
}
