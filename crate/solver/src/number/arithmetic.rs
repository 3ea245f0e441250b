//! What an engine may ask of numbers.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::{Balls, Meter, Scalar, Sparse};
use crate::error::Result;

/// A commutative ring that holds the weights and the reciprocals of integers below 2^30.
///
/// The methods on slices are where the time goes; an arithmetic overrides them with tuned loops.
pub trait Arithmetic: Sync {
    type Number: Clone + Send + Sync + 'static;

    fn integer(&self, value: i64) -> Self::Number;
    fn big_integer(&self, value: &BigInt) -> Self::Number;
    fn exp(&self, exponent: &BigRational) -> Self::Number;
    fn add(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn sub(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn mul(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// The reciprocal, if there surely is one. Callers need a way round when there is not.
    fn invert(&self, a: &Self::Number) -> Option<Self::Number>;
    /// Whether `a` surely is zero.
    fn is_zero(&self, a: &Self::Number) -> bool;

    /// Roughly what a multiplication costs, in those of a batch of primes.
    fn cost(&self) -> f64 {
        1.0
    }

    fn zero(&self) -> Self::Number {
        self.integer(0)
    }

    fn one(&self) -> Self::Number {
        self.integer(1)
    }

    /// A weight. Its denominator must divide a power of the sum's [`Denominator`](super::Denominator).
    fn scalar(&self, scalar: &Scalar) -> Self::Number {
        let mut value = self.big_integer(scalar.factor.numer());
        if !scalar.factor.denom().is_one() {
            let inverse = self.invert(&self.big_integer(scalar.factor.denom()));
            value = self.mul(&value, &inverse.expect("no modulus divides a denominator"));
        }
        if scalar.is_rational() { value } else { self.mul(&value, &self.exp(&scalar.exponent)) }
    }

    /// `a` times a monomial in the [`Tally`](super::Tally) variables, which plain numbers take as 1.
    fn tallied(&self, a: Self::Number, _powers: &[u64]) -> Self::Number {
        a
    }

    fn power(&self, base: &Self::Number, exponent: u64) -> Self::Number {
        power_by_squaring(self, base, exponent)
    }

    fn big_power(&self, base: &Self::Number, exponent: &BigUint) -> Self::Number {
        match exponent.to_u64() {
            Some(small) => self.power(base, small),
            None => {
                let low = exponent.iter_u32_digits().next().unwrap_or(0);
                let high = self.power(&self.big_power(base, &(exponent >> 32u32)), 1 << 32);
                self.mul(&high, &self.power(base, low.into()))
            }
        }
    }

    /// Σ `a[i]` · `b[i]`.
    fn dot(&self, a: &[Self::Number], b: &[Self::Number]) -> Self::Number {
        self.sum_of_products(a.iter().zip(b))
    }

    /// Σ `a[i]` · `b[m − i]`, for two slices of length m + 1.
    fn dot_reversed(&self, a: &[Self::Number], b: &[Self::Number]) -> Self::Number {
        self.sum_of_products(a.iter().zip(b.iter().rev()))
    }

    /// Σ `values[i]` · `values[j]` over the pairs.
    fn dot_gathered(&self, values: &[Self::Number], pairs: &[[u32; 2]]) -> Self::Number {
        self.sum_of_products(pairs.iter().map(|&[i, j]| (&values[i as usize], &values[j as usize])))
    }

    /// Σ `values[i]` · `times` over the terms `[i, times]`.
    fn combination(&self, values: &[Self::Number], terms: &[[u32; 2]]) -> Self::Number {
        let factors: Vec<_> = terms.iter().map(|&[_, times]| self.integer(times.into())).collect();
        self.sum_of_products(terms.iter().map(|&[i, _]| &values[i as usize]).zip(&factors))
    }

    /// Appends these `rows` of a matrix, each times the vector of `values`, to `sums`.
    fn sparse_product(
        &self,
        (matrix, rows): (&Sparse, Range<usize>),
        factors: &[Self::Number],
        values: &[Self::Number],
        sums: &mut Vec<Self::Number>,
    ) {
        let run = |run| match matrix.run(run) {
            (terms, 0) => self.combination(values, terms),
            (terms, factor) => self.mul(&self.combination(values, terms), &factors[factor]),
        };
        let row = |row| matrix.runs_of(row).map(run).reduce(|sum, run| self.add(&sum, &run));
        sums.extend(rows.map(|index| row(index).unwrap_or_else(|| self.zero())));
    }

    /// Adds these `rows` of a matrix to `sums`, each times its own one of the `values`.
    fn sparse_scatter(
        &self,
        (matrix, rows): (&Sparse, Range<usize>),
        factors: &[Self::Number],
        values: &[Self::Number],
        sums: &mut [Self::Number],
    ) {
        for row in rows.filter(|&row| !self.is_zero(&values[row])) {
            for (terms, factor) in matrix.runs_of(row).map(|run| matrix.run(run)) {
                let value =
                    if factor == 0 { values[row].clone() } else { self.mul(&values[row], &factors[factor]) };
                for &[column, times] in terms {
                    let term = (times != 1).then(|| self.mul(&value, &self.integer(times.into())));
                    sums[column as usize] = self.add(&sums[column as usize], term.as_ref().unwrap_or(&value));
                }
            }
        }
    }

    fn sum_of_products<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Self::Number, &'a Self::Number)>,
    ) -> Self::Number {
        pairs
            .map(|(a, b)| self.mul(a, b))
            .reduce(|sum, term| self.add(&sum, &term))
            .unwrap_or_else(|| self.zero())
    }

    /// `a[i]` · `x`^i for each i.
    fn dilated(&self, a: &[Self::Number], x: &Self::Number) -> Vec<Self::Number> {
        a.iter().zip(self.powers(x)).map(|(a, power)| self.mul(a, &power)).collect()
    }

    /// `a[i]` · `b[i]`, as far as both go.
    fn pointwise(&self, a: &[Self::Number], b: &[Self::Number]) -> Vec<Self::Number> {
        a.iter().zip(b).map(|(a, b)| self.mul(a, b)).collect()
    }

    /// Adds `a[i]` · `x` to `sums[i]`, as far as both go.
    fn accumulate(&self, sums: &mut [Self::Number], a: &[Self::Number], x: &Self::Number) {
        sums.iter_mut().zip(a).for_each(|(sum, a)| *sum = self.add(sum, &self.mul(a, x)));
    }

    /// Adds `a[i]` · `b[i]` · `x` to `sums[i]`, as far as all go.
    fn accumulate_products(
        &self,
        sums: &mut [Self::Number],
        a: &[Self::Number],
        b: &[Self::Number],
        x: &Self::Number,
    ) {
        itertools::izip!(sums, a, b)
            .for_each(|(sum, a, b)| *sum = self.add(sum, &self.mul(&self.mul(a, b), x)));
    }

    /// The first `len` coefficients of the product of two series.
    fn convolve(&self, a: &[Self::Number], b: &[Self::Number], len: usize) -> Vec<Self::Number> {
        convolve_directly(self, a, b, len)
    }

    /// One coefficient of that product.
    fn convolved(&self, a: &[Self::Number], b: &[Self::Number], m: usize) -> Self::Number {
        let (low, high) = ((m + 1).saturating_sub(b.len()), (m + 1).min(a.len()));
        let terms = |high: usize| match low < high {
            true => self.dot_reversed(&a[low..high], &b[m + 1 - high..=m - low]),
            false => self.zero(),
        };
        if !std::ptr::eq(a, b) {
            return terms(high);
        }
        // In a square, each term but the middle one comes twice.
        let half = terms(m.div_ceil(2));
        let twice = self.add(&half, &half);
        match a.get(m / 2).filter(|_| m.is_multiple_of(2)) {
            Some(middle) => self.add(&twice, &self.mul(middle, middle)),
            None => twice,
        }
    }

    /// 1, `x`, `x`², …
    fn powers(&self, x: &Self::Number) -> impl Iterator<Item = Self::Number> {
        let mut last: Option<Self::Number> = None;
        std::iter::from_fn(move || {
            last = Some(last.as_ref().map_or_else(|| self.one(), |last| self.mul(last, x)));
            last.clone()
        })
    }

    /// `x`^(k(k−1)/2) for each k up to `last`.
    fn triangular_powers(&self, x: &Self::Number, last: usize) -> Vec<Self::Number> {
        triangular_by_products(self, x, last)
    }

    /// Whether [`convolve`](Self::convolve) takes about linear time at this length.
    fn has_fast_convolution(&self, _len: usize) -> bool {
        false
    }

    /// 0!, 1!, …, `n`!, and their reciprocals.
    fn factorials(&self, n: usize) -> (Vec<Self::Number>, Vec<Self::Number>) {
        let mut factorials = vec![self.one()];
        for k in 1..=n {
            factorials.push(self.mul(&factorials[k - 1], &self.integer(k as i64)));
        }
        let mut inverses = vec![self.invert(&factorials[n]).expect("n is below every modulus"); n + 1];
        for k in (2..=n).rev() {
            inverses[k - 1] = self.mul(&inverses[k], &self.integer(k as i64));
        }
        inverses[0] = self.one();
        (factorials, inverses)
    }

    /// 1/k at index k, up to `n`; index 0 holds 1.
    fn reciprocals(&self, n: usize) -> Vec<Self::Number> {
        let (factorials, inverses) = self.factorials(n);
        (0..=n).map(|k| self.mul(&inverses[k], &factorials[k.saturating_sub(1)])).collect()
    }
}

pub(super) fn power_by_squaring<A: Arithmetic + ?Sized>(a: &A, base: &A::Number, exponent: u64) -> A::Number {
    let Some(top) = exponent.checked_ilog2() else { return a.one() };
    (0..top).rev().fold(base.clone(), |power, bit| {
        let square = a.mul(&power, &power);
        if exponent >> bit & 1 == 1 { a.mul(&square, base) } else { square }
    })
}

pub(super) fn triangular_by_products<A: Arithmetic + ?Sized>(
    a: &A,
    x: &A::Number,
    last: usize,
) -> Vec<A::Number> {
    let mut table = vec![a.one()];
    for (k, power) in a.powers(x).take(last).enumerate() {
        table.push(a.mul(&table[k], &power));
    }
    table
}

pub(super) fn convolve_directly<A: Arithmetic + ?Sized>(
    arithmetic: &A,
    a: &[A::Number],
    b: &[A::Number],
    len: usize,
) -> Vec<A::Number> {
    (0..len).map(|m| arithmetic.convolved(a, b, m)).collect()
}

/// A computation that can be run in any arithmetic. It must give the same list of values in each.
pub trait Sum: Sync {
    fn evaluate<A: Arithmetic>(&self, arithmetic: &A, meter: &Meter) -> Result<Vec<A::Number>>;

    /// An upper bound on the binary logarithm of every value's size.
    fn log2_bound(&self, meter: &Meter) -> Result<f64> {
        Ok(Balls::log2_bound(&self.evaluate(&Balls::REAL, meter)?))
    }

    /// Roughly the number of values that one evaluation holds at once.
    fn footprint(&self) -> f64 {
        0.0
    }
}
