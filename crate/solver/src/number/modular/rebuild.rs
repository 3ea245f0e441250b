//! The Chinese remainder theorem, along a product tree.
//!
//! With M the product of the primes, the result is Σ cᵢ · M/pᵢ, where cᵢ = rᵢ / (M/pᵢ) modulo pᵢ.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;
use rayon::prelude::*;

use super::{Residues, primes};

/// Subtrees over fewer primes are not worth a task of their own.
const PARALLEL: usize = 256;
/// Up to so many primes, k²/8 products of vectors are quicker than dividing long integers, whose digits
/// have only 32 bits in WebAssembly.
const DIRECT: usize = if cfg!(target_family = "wasm") { 16_384 } else { 4096 };

struct Tree {
    product: BigUint,
    primes: usize,
    halves: Option<Box<(Tree, Tree)>>,
}

fn join<T: Send>(primes: usize, left: impl FnOnce() -> T + Send, right: impl FnOnce() -> T + Send) -> (T, T) {
    if primes < PARALLEL { (left(), right()) } else { rayon::join(left, right) }
}

impl Tree {
    fn new(primes: &[u32]) -> Self {
        if let &[prime] = primes {
            return Self { product: prime.into(), primes: 1, halves: None };
        }
        let (low, high) = primes.split_at(primes.len() / 2);
        let (low, high) = join(primes.len(), || Self::new(low), || Self::new(high));
        Self {
            product: &low.product * &high.product,
            primes: primes.len(),
            halves: Some(Box::new((low, high))),
        }
    }

    /// `value` modulo each prime.
    fn remainders(&self, value: &BigUint, into: &mut [u32]) {
        let value = value % &self.product;
        let Some((low, high)) = self.halves.as_deref() else {
            into[0] = value.to_u32().expect("reduced modulo a prime");
            return;
        };
        let (first, second) = into.split_at_mut(low.primes);
        join(self.primes, || low.remainders(&value, first), || high.remainders(&value, second));
    }

    /// Σ `coefficients[i]` · M/pᵢ.
    fn combine(&self, coefficients: &[u32]) -> BigUint {
        let Some((low, high)) = self.halves.as_deref() else { return coefficients[0].into() };
        let (first, second) = coefficients.split_at(low.primes);
        let (a, b) =
            join(self.primes, || low.combine(first) * &high.product, || high.combine(second) * &low.product);
        a + b
    }
}

pub struct Moduli {
    primes: Vec<u32>,
    tree: Tree,
    inverse_cofactors: Vec<u32>,
}

impl Moduli {
    /// For whole batches of primes.
    pub fn new(primes: Vec<u32>) -> Self {
        let tree = Tree::new(&primes);
        let invert = |(&cofactor, &p)| primes::power(cofactor, p - 2, p);
        let inverse_cofactors = if primes.len() <= DIRECT {
            let batch = |&batch| Residues::new(batch, &BigInt::ZERO).inverse_cofactors(&primes);
            primes.as_chunks().0.par_iter().map(batch).collect::<Vec<_>>().into_flattened()
        } else {
            // Each prime divides every term of Σ M/pᵢ but its own.
            let mut cofactors = vec![1; primes.len()];
            tree.remainders(&tree.combine(&cofactors), &mut cofactors);
            cofactors.iter().zip(&primes).map(invert).collect()
        };
        Self { primes, tree, inverse_cofactors }
    }

    /// The integer of least size with these residues.
    pub fn rebuild(&self, residues: &[u32]) -> BigInt {
        let coefficients: Vec<u32> = itertools::izip!(residues, &self.inverse_cofactors, &self.primes)
            .map(|(&r, &inverse, &p)| (u64::from(r) * u64::from(inverse) % u64::from(p)) as u32)
            .collect();
        let modulus = &self.tree.product;
        let value = self.tree.combine(&coefficients) % modulus;
        if &value << 1u8 > *modulus { -BigInt::from(modulus - value) } else { value.into() }
    }
}
