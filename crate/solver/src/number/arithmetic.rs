//! What an engine may ask of numbers.

use std::borrow::Borrow;

use itertools::izip;
use num_bigint::BigUint;

use super::Scalar;
use super::sparse::Rows;
use crate::tuning::TABLE_STRIDE;

/// A number of the arithmetic `A`.
pub type Of<A> = <A as Arithmetic>::Number;

/// A commutative ring that holds the weights and the reciprocals of integers below 2^30.
///
/// Only the first group of methods must be written. The *kernels* on slices, tables and matrices are
/// where the time goes, so an arithmetic overrides them with tuned loops.
pub trait Arithmetic: Sized + Sync {
    type Number: Clone + Send + Sync + 'static;

    // The ring.

    fn integer(&self, value: i64) -> Of<Self>;
    /// A weight. Its denominator must divide a power of the sum's [`Denominator`](super::Denominator).
    fn scalar(&self, scalar: &Scalar) -> Of<Self>;
    fn add(&self, a: &Of<Self>, b: &Of<Self>) -> Of<Self>;
    fn sub(&self, a: &Of<Self>, b: &Of<Self>) -> Of<Self>;
    fn mul(&self, a: &Of<Self>, b: &Of<Self>) -> Of<Self>;
    /// The reciprocal, if there surely is one. Callers need a way round when there is not.
    fn invert(&self, a: &Of<Self>) -> Option<Of<Self>>;
    /// Whether `a` surely is zero.
    fn is_zero(&self, a: &Of<Self>) -> bool;

    // What follows from it.

    fn zero(&self) -> Of<Self> {
        self.integer(0)
    }

    fn one(&self) -> Of<Self> {
        self.integer(1)
    }

    /// `a` times a monomial in the variables of [`Polynomials`](super::Polynomials), which plain numbers take as 1.
    fn times_monomial(&self, a: Of<Self>, _powers: &[u64]) -> Of<Self> {
        a
    }

    fn power(&self, base: &Of<Self>, exponent: u64) -> Of<Self> {
        power_by_squaring(base, exponent, |a, b| self.mul(a, b)).unwrap_or_else(|| self.one())
    }

    fn big_power(&self, base: &Of<Self>, exponent: &BigUint) -> Of<Self> {
        let low = self.power(base, exponent.iter_u64_digits().next().unwrap_or(0));
        if exponent.bits() <= 64 {
            return low;
        }
        let high = self.big_power(base, &(exponent >> 64u32));
        self.mul(&self.power(&self.power(&high, 1 << 32), 1 << 32), &low)
    }

    // Kernels on slices.

    /// Σ `a[i]` · `b[i]`.
    fn dot(&self, a: &[Of<Self>], b: &[Of<Self>]) -> Of<Self> {
        self.sum_of_products(a.iter().zip(b))
    }

    /// Σ `a[i]` · `b[m − i]`, for two slices of length m + 1.
    fn dot_reversed(&self, a: &[Of<Self>], b: &[Of<Self>]) -> Of<Self> {
        self.sum_of_products(a.iter().zip(b.iter().rev()))
    }

    /// Σ `values[i]` · `values[j]` over the pairs.
    fn dot_gathered(&self, values: &[Of<Self>], pairs: &[[u32; 2]]) -> Of<Self> {
        self.sum_of_products(pairs.iter().map(|&[i, j]| (&values[i as usize], &values[j as usize])))
    }

    fn sum_of_products<'a>(&self, pairs: impl Iterator<Item = (&'a Of<Self>, &'a Of<Self>)>) -> Of<Self> {
        let products = pairs.map(|(a, b)| self.mul(a, b));
        products.reduce(|sum, term| self.add(&sum, &term)).unwrap_or_else(|| self.zero())
    }

    /// `a[i]` · `x`^i for each i.
    fn dilated(&self, a: &[Of<Self>], x: &Of<Self>) -> Vec<Of<Self>> {
        a.iter().zip(self.powers(x)).map(|(a, power)| self.mul(a, &power)).collect()
    }

    /// `a[i]` · `b[i]`, as far as both go.
    fn pointwise(&self, a: &[Of<Self>], b: &[Of<Self>]) -> Vec<Of<Self>> {
        a.iter().zip(b).map(|(a, b)| self.mul(a, b)).collect()
    }

    /// Adds `a[i]` · `x` to `sums[i]`, as far as both go.
    fn accumulate(&self, sums: &mut [Of<Self>], a: &[Of<Self>], x: &Of<Self>) {
        sums.iter_mut().zip(a).for_each(|(sum, a)| *sum = self.add(sum, &self.mul(a, x)));
    }

    /// Adds `a[i]` · `b[i]` · `x` to `sums[i]`, as far as all go.
    fn accumulate_products(&self, sums: &mut [Of<Self>], a: &[Of<Self>], b: &[Of<Self>], x: &Of<Self>) {
        izip!(sums, a, b).for_each(|(sum, a, b)| *sum = self.add(sum, &self.mul(&self.mul(a, b), x)));
    }

    /// The first `len` coefficients of the product of two series.
    fn convolve(&self, a: &[Of<Self>], b: &[Of<Self>], len: usize) -> Vec<Of<Self>> {
        convolve_directly(self, a, b, len)
    }

    /// One coefficient of that product.
    fn convolved(&self, a: &[Of<Self>], b: &[Of<Self>], m: usize) -> Of<Self> {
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

    // Tables.

    /// 1, `x`, `x`², …
    fn powers(&self, x: &Of<Self>) -> impl Iterator<Item = Of<Self>> {
        running_products(self, self.one(), std::iter::repeat(x))
    }

    /// `x`^(k(k−1)/2) for each k up to `last`.
    fn triangular_powers(&self, x: &Of<Self>, last: usize) -> Vec<Of<Self>> {
        running_products(self, self.one(), self.powers(x).take(last)).collect()
    }

    /// 0!, 1!, …, `n`!, and their reciprocals.
    fn factorials(&self, n: usize) -> (Vec<Of<Self>>, Vec<Of<Self>>) {
        let integers = || (1..n + 1).map(|k| self.integer(k as i64));
        let factorials: Vec<_> = running_products(self, self.one(), integers()).collect();
        let last = self.invert(&factorials[n]).expect("n is below every modulus");
        let mut inverses: Vec<_> = running_products(self, last, integers().rev()).collect();
        inverses.reverse();
        inverses[0] = self.one();
        (factorials, inverses)
    }

    // Kernels on sparse matrices.

    /// Σ `values[i]` · `times` over the terms `[i, times]`.
    fn combination(&self, values: &[Of<Self>], terms: &[[u32; 2]]) -> Of<Self> {
        let factors: Vec<_> = terms.iter().map(|&[_, times]| self.integer(times.into())).collect();
        self.sum_of_products(terms.iter().map(|&[i, _]| &values[i as usize]).zip(&factors))
    }

    /// Appends these `rows` of a matrix, each times the vector `x`, to `sums`.
    fn sparse_product(&self, rows: Rows, factors: &[Of<Self>], x: &[Of<Self>], sums: &mut Vec<Of<Self>>) {
        let (matrix, rows) = rows;
        let run = |run| match matrix.run(run) {
            (terms, 0) => self.combination(x, terms),
            (terms, factor) => self.mul(&self.combination(x, terms), &factors[factor]),
        };
        let row = |row| matrix.runs_of(row).map(run).reduce(|sum, run| self.add(&sum, &run));
        sums.extend(rows.map(|index| row(index).unwrap_or_else(|| self.zero())));
    }

    /// Adds these `rows` of a matrix to `sums`, row i times `x[i]`.
    fn sparse_scatter(&self, rows: Rows, factors: &[Of<Self>], x: &[Of<Self>], sums: &mut [Of<Self>]) {
        let (matrix, rows) = rows;
        for row in rows.filter(|&row| !self.is_zero(&x[row])) {
            for (terms, factor) in matrix.runs_of(row).map(|run| matrix.run(run)) {
                let value = if factor == 0 { x[row].clone() } else { self.mul(&x[row], &factors[factor]) };
                for &[column, times] in terms {
                    let term = (times != 1).then(|| self.mul(&value, &self.integer(times.into())));
                    sums[column as usize] = self.add(&sums[column as usize], term.as_ref().unwrap_or(&value));
                }
            }
        }
    }

    // Costs and budgets.

    /// Roughly what a multiplication costs, in those of a batch of primes.
    fn cost(&self) -> f64 {
        1.0
    }

    /// Whether [`convolve`](Self::convolve) takes about linear time at this length.
    fn has_fast_convolution(&self, _len: usize) -> bool {
        false
    }

    /// Whether its [`Meter`](super::Meter), if it has one, has halted. A long kernel then gives arbitrary
    /// values, as many as were asked for, and the meter refuses to pass them on.
    fn halted(&self) -> bool {
        false
    }
}

/// Nothing for the exponent 0.
pub fn power_by_squaring<T: Clone>(base: &T, exponent: u64, mul: impl Fn(&T, &T) -> T) -> Option<T> {
    Some((0..exponent.checked_ilog2()?).rev().fold(base.clone(), |power, bit| {
        let square = mul(&power, &power);
        if exponent >> bit & 1 == 1 { mul(&square, base) } else { square }
    }))
}

/// `first`, and then its product with each further one of the `factors`.
pub fn running_products<A: Arithmetic>(
    a: &A,
    first: Of<A>,
    factors: impl Iterator<Item = impl Borrow<Of<A>>>,
) -> impl Iterator<Item = Of<A>> {
    let (mut product, mut is_halted) = (first.clone(), false);
    std::iter::once(first).chain(factors.enumerate().map(move |(k, factor)| {
        is_halted = is_halted || k % TABLE_STRIDE == TABLE_STRIDE - 1 && a.halted();
        product = if is_halted { a.one() } else { a.mul(&product, factor.borrow()) };
        product.clone()
    }))
}

/// 1/k at index k, up to `n`; index 0 holds 1.
pub fn reciprocals<A: Arithmetic>(a: &A, n: usize) -> Vec<Of<A>> {
    let (factorials, inverses) = a.factorials(n);
    [a.one()].into_iter().chain(a.pointwise(&inverses[1..], &factorials)).collect()
}

pub fn convolve_directly<A: Arithmetic>(ring: &A, a: &[Of<A>], b: &[Of<A>], len: usize) -> Vec<Of<A>> {
    let (stride, mut product) = (1 + TABLE_STRIDE / (1 + a.len().min(b.len())), Vec::with_capacity(len));
    for start in (0..len).step_by(stride).take_while(|&start| start == 0 || !ring.halted()) {
        product.extend((start..len.min(start + stride)).map(|m| ring.convolved(a, b, m)));
    }
    product.resize_with(len, || ring.zero());
    product
}
