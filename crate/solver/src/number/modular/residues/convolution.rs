//! Products of series, by number-theoretic transforms.
//!
//! A transform of length 2^s needs 2^s to divide p − 1, and a long result takes more primes than allow
//! a large s. So a series is cut into blocks that a shorter transform can take, and their products overlap.

use std::sync::Arc;

use super::batch::{Residues, outlined, vectorised};
use crate::number::arithmetic::{Arithmetic, convolve_directly};
use crate::number::modular::vector::Lanes;
use crate::number::modular::{kernels, primes};
use crate::tuning::{BUTTERFLY_COST, REDUCED_PRODUCT_COST, SHORTEST_TRANSFORM, TABLE_STRIDE};

/// The products that the first `len` coefficients take, for series no longer than that.
fn products(a: usize, b: usize, len: usize) -> f64 {
    let dropped = (a + b).saturating_sub(len + 1) as f64;
    a as f64 * b as f64 - dropped * (dropped + 1.0) / 2.0
}

impl Residues<'_> {
    /// The greatest s for which 2^s divides each p − 1.
    pub(super) fn two_adicity(&self) -> u32 {
        self.moduli.primes.0.iter().fold(0, |bits, p| bits | (p - 1)).trailing_zeros()
    }

    /// The twiddles for transforms up to this `size`.
    fn twiddles(&self, size: usize) -> Arc<[Lanes]> {
        let mut cached = self.twiddles.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if cached.len() < size {
            let root = self.each(|p| {
                // As p ≡ 1 (mod 4), reciprocity lets a small prime be tested by its own small modulus.
                let is_prime = |q: u32| (3..q).step_by(2).all(|d| !q.is_multiple_of(d));
                let is_non_residue = |&q: &u32| is_prime(q) && primes::power(p % q, q / 2, q) == q - 1;
                (3..).step_by(2).find(is_non_residue).unwrap_or(0)
            });
            let root = self.power_by_lane(&root, self.moduli.primes.0.map(|p| (p - 1) / size as u32));
            let mut table = self.dilated(&vec![self.one; size / 2], &root).repeat(2);
            (1..size / 2).rev().for_each(|i| table[i] = table[2 * i]);
            *cached = table.into();
        }
        cached.clone()
    }

    /// With the length of transform that costs least, or with none.
    pub(super) fn convolve_in_blocks(&self, a: &[Lanes], b: &[Lanes], len: usize) -> Vec<Lanes> {
        let is_square = std::ptr::eq(a, b);
        let (mut least, mut best) =
            (products(a.len(), b.len(), len) / if is_square { 2.0 } else { 1.0 }, None);
        for s in (SHORTEST_TRANSFORM..=self.two_adicity()).take_while(|s| 1 << s < 4 * a.len().min(b.len())) {
            let block = 1 << (s - 1);
            let [left, right, all] = [a.len(), b.len(), len].map(|length| length.div_ceil(block));
            let transforms = left + if is_square { 0 } else { right } + all.min(left + right - 1);
            let each = BUTTERFLY_COST * f64::from(s) * transforms as f64
                + 2.0 * REDUCED_PRODUCT_COST * products(left, right, all);
            if each * (block as f64) < least {
                (least, best) = (each * block as f64, Some(block));
            }
        }
        let Some(block) = best else { return convolve_directly(self, a, b, len) };
        self.overlap_and_add(a, b, len, block)
    }

    fn overlap_and_add(&self, a: &[Lanes], b: &[Lanes], len: usize, block: usize) -> Vec<Lanes> {
        let (size, twiddles) = (2 * block, self.twiddles(2 * block));
        let goes_on = || len < TABLE_STRIDE / 4 || !self.halted();
        let transformed = |series: &[Lanes]| {
            let mut blocks = vec![Lanes::default(); series.len().div_ceil(block) * size];
            let pieces = series.chunks(block);
            for (values, piece) in blocks.chunks_mut(size).zip(pieces).take_while(|_| goes_on()) {
                values[..piece.len()].copy_from_slice(piece);
                vectorised!(self, |v, m| kernels::transform(v, m, values, &twiddles));
            }
            blocks
        };
        let (left, other) = (transformed(a), (!std::ptr::eq(a, b)).then(|| transformed(b)));
        let right = other.as_ref().unwrap_or(&left);
        let scale = self.each(|p| p - (p - 1) / size as u32);
        let (mut product, mut sums) = (vec![Lanes::default(); len], vec![Lanes::default(); size]);
        let places = len.div_ceil(block).min((left.len() + right.len()) / size - 1);
        for place in (0..places).take_while(|_| goes_on()) {
            sums.fill(Lanes::default());
            for (i, x) in left.chunks(size).enumerate().take(place + 1) {
                let y = right.chunks(size).nth(place - i).unwrap_or_default();
                vectorised!(self, |v, m| kernels::add_products(v, m, &mut sums, x, y));
            }
            vectorised!(self, |v, m| kernels::transform_back(v, m, &mut sums, &twiddles));
            sums[1..].reverse();
            self.accumulate(&mut product[place * block..], &sums, &scale);
        }
        product
    }
}
