//! Property tests that cannot pass by skipping their cases.

use rayon::prelude::*;

/// Runs `check` on so many [seeds](super::seeds), and fails unless it compared at least this `share` of them.
#[track_caller]
pub fn compares(seeds: u64, share: f64, check: impl Fn(u64) -> bool + Sync) {
    let seeds = super::seeds(seeds);
    let compared = seeds.clone().into_par_iter().filter(|&seed| check(seed)).count();
    println!("{compared} of {} cases were compared", seeds.end);
    assert!(
        compared as f64 >= share * seeds.end as f64,
        "only {compared} of {} cases were compared",
        seeds.end
    );
}
