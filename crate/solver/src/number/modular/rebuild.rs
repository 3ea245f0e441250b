//! The Chinese remainder theorem, along a product tree.
//!
//! With M the product of the primes, the result is Σ cᵢ · M/pᵢ, where cᵢ = rᵢ / (M/pᵢ) modulo pᵢ.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use rayon::prelude::*;

use super::vector::LANES;
use super::{Residues, primes};
use crate::control::Control;
use crate::error::Result;
use crate::number::long::{div_rem, halves, multiply};
use crate::tuning::DIRECT_PRIMES;

/// Each leaf is a batch of primes.
struct Tree {
    product: BigInt,
    children: Option<Box<[Tree; 2]>>,
}

/// The first or the second half of a list with an item for each prime, in whole batches.
fn half(list: &[u32], side: usize) -> &[u32] {
    <[_; 2]>::from(list.split_at(list.len() / LANES / 2 * LANES))[side]
}

impl Tree {
    fn new(primes: &[u32], control: &Control) -> Result<Self> {
        if primes.len() == LANES {
            return Ok(Self { product: primes.iter().product(), children: None });
        }
        let children = Box::new(halves(primes.len(), |side| Self::new(half(primes, side), control))?);
        let product = multiply(&children[0].product, &children[1].product, control)?;
        Ok(Self { product, children: Some(children) })
    }

    /// The reciprocal of `value` modulo each prime.
    fn inverses(&self, value: &BigInt, primes: &[u32], control: &Control) -> Result<Vec<u32>> {
        let value = div_rem(value, &self.product, control)?.1;
        let Some(children) = &self.children else {
            let invert = |&p: &u32| primes::power((&value % p).to_u32().expect("below a prime"), p - 2, p);
            return Ok(primes.iter().map(invert).collect());
        };
        let of = |side: usize| children[side].inverses(&value, half(primes, side), control);
        Ok(halves(primes.len(), of)?.concat())
    }

    /// Σ `coefficients[i]` · M/pᵢ.
    fn combine(&self, coefficients: &[u32], primes: &[u32], control: &Control) -> Result<BigInt> {
        let Some(children) = &self.children else {
            let step = |(sum, product): (BigInt, BigInt), (c, p)| (sum * p + &product * c, product * p);
            return Ok(coefficients.iter().zip(primes).fold((BigInt::ZERO, BigInt::one()), step).0);
        };
        let [low, high] = halves(primes.len(), |side| {
            let sum = children[side].combine(half(coefficients, side), half(primes, side), control)?;
            multiply(&sum, &children[1 - side].product, control)
        })?;
        Ok(low + high)
    }
}

pub struct Moduli {
    primes: Vec<u32>,
    tree: Tree,
    inverse_cofactors: Vec<u32>,
}

impl Moduli {
    /// For whole batches of primes.
    pub fn new(primes: Vec<u32>, control: &Control) -> Result<Self> {
        let tree = Tree::new(&primes, control)?;
        let inverse_cofactors = if primes.len() <= DIRECT_PRIMES {
            let invert = |batch| Residues::new(batch, &BigInt::ZERO).inverse_cofactors(&primes);
            let batches = primes.as_chunks().0.par_iter().map(|&own| control.check().map(|()| invert(own)));
            batches.collect::<Result<Vec<_>>>()?.into_flattened()
        } else {
            // Each prime divides every term of Σ M/pᵢ but its own.
            tree.inverses(&tree.combine(&vec![1; primes.len()], &primes, control)?, &primes, control)?
        };
        Ok(Self { primes, tree, inverse_cofactors })
    }

    /// The integer of least size with these residues.
    pub fn rebuild(&self, residues: impl Iterator<Item = u32>, control: &Control) -> Result<BigInt> {
        let coefficients: Vec<u32> = itertools::izip!(residues, &self.inverse_cofactors, &self.primes)
            .map(|(r, &inverse, &p)| (u64::from(r) * u64::from(inverse) % u64::from(p)) as u32)
            .collect();
        let modulus = &self.tree.product;
        let value = div_rem(&self.tree.combine(&coefficients, &self.primes, control)?, modulus, control)?.1;
        Ok(if &value << 1u8 > *modulus { value - modulus } else { value })
    }
}
