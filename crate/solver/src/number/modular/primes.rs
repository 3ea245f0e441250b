//! Primes between 2^30 and 2^31.

use std::sync::{LazyLock, Mutex};

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::vector::LANES;
use crate::control::Control;
use crate::error::Result;
use crate::number::power_by_squaring;
use crate::tuning::SIEVE_WINDOW;

/// A number-theoretic transform of length 2^s needs 2^s to divide p − 1. Such primes are scarce, so
/// those with the highest s are taken first.
const TWO_ADICITIES: [u32; 8] = [20, 17, 14, 12, 10, 8, 5, 1];

/// The primes k · 2^s + 1 found so far, descending, and the k below which none has been sought.
struct Sieve {
    s: u32,
    primes: Vec<u32>,
    next: u32,
}

static SIEVES: LazyLock<Mutex<[Sieve; TWO_ADICITIES.len()]>> =
    LazyLock::new(|| Mutex::new(TWO_ADICITIES.map(|s| Sieve { s, primes: Vec::new(), next: 1 << (31 - s) })));

/// The odd primes up to the square root of 2^31.
static SMALL_PRIMES: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let mut is_prime = vec![true; 46_342];
    for q in (3..216).step_by(2) {
        (q * q..is_prime.len()).step_by(2 * q).for_each(|multiple| is_prime[multiple] = false);
    }
    (3..46_342).step_by(2).filter(|&q| is_prime[q as usize]).collect()
});

impl Sieve {
    fn get(&mut self, index: usize) -> Option<u32> {
        let floor = 1 << (30 - self.s);
        while index >= self.primes.len() && self.next > floor {
            let low = self.next.saturating_sub(SIEVE_WINDOW).max(floor);
            let mut is_prime = vec![true; (self.next - low) as usize];
            for &q in SMALL_PRIMES.iter() {
                // q divides k · 2^s + 1 when k = −1/2^s modulo q.
                let root = (0..self.s).fold(q - 1, |x, _| (x + (x & 1) * q) / 2);
                let first = (root + q - low % q) % q;
                is_prime.iter_mut().skip(first as usize).step_by(q as usize).for_each(|flag| *flag = false);
            }
            let found = (low..self.next).zip(is_prime).rev().filter(|&(_, is_prime)| is_prime);
            self.primes.extend(found.map(|(k, _)| (k << self.s) + 1));
            self.next = low;
        }
        self.primes.get(index).copied()
    }
}

/// Whole batches of allowed primes, whose product exceeds 2^`bits`. More bits only add further batches.
pub fn covering(bits: f64, allowed: impl Fn(u32) -> bool, control: &Control) -> Result<Vec<u32>> {
    let (mut chosen, mut covered, mut above) = (Vec::new(), 0.0, u32::BITS);
    for sieve in SIEVES.lock().unwrap_or_else(std::sync::PoisonError::into_inner).iter_mut() {
        let s = sieve.s;
        let primes = (0..).map_while(|index| sieve.get(index));
        for prime in control.polled(primes.filter(|&p| (p - 1).trailing_zeros() < above && allowed(p)), 64) {
            let prime = prime?;
            chosen.push(prime);
            covered += f64::from(prime).log2();
            if covered > bits && chosen.len().is_multiple_of(LANES) {
                return Ok(chosen);
            }
        }
        above = s;
    }
    unreachable!("the limit on results leaves primes to spare")
}

/// Distinct random primes 2q + 1 with q prime too. Every residue but 0 and ±1 then has an order of at
/// least q, so two powers of a random point coincide only if q divides the difference of their exponents.
pub fn safe(seed: u64) -> impl Iterator<Item = u32> {
    let mut random = Pcg64::seed_from_u64(seed);
    let candidates = std::iter::repeat_with(move || random.random_range(1u32 << 30..1 << 31) | 3);
    // A small prime divides p or q where it leaves p the remainder 0 or 1.
    candidates.filter(|&p| SMALL_PRIMES.iter().all(|&small| p % small > 1)).unique()
}

/// For a `base` below the `prime`.
pub fn power(base: u32, exponent: u32, prime: u32) -> u32 {
    power_by_squaring(&u64::from(base), exponent.into(), |a, b| a * b % u64::from(prime)).unwrap_or(1) as u32
}
