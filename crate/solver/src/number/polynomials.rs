//! Polynomials over any arithmetic, as generating functions for the numbers of true atoms.
//!
//! Giving a predicate the weight x makes the coefficient of x^k the count with k true atoms.

use std::sync::OnceLock;

use super::arithmetic::{Of, power_by_squaring, reciprocals, running_products};
use super::{Arithmetic, Meter, Scalar};
use crate::tuning::{POLLED_PRODUCTS, SPARSE_TERMS, TABLE_STRIDE};

/// How one variable's exponent is kept finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Degree {
    /// Higher powers are dropped.
    UpTo(u64),
    /// x^modulus = 1.
    Modulo(u64),
}

impl Degree {
    /// The number of exponents that are told apart.
    pub fn len(self) -> u64 {
        match self {
            Self::UpTo(degree) => degree.saturating_add(1),
            Self::Modulo(modulus) => modulus,
        }
    }
}

/// The coefficients from index `start` on. An index is the exponents in mixed radix, the first lowest.
#[derive(Clone, Debug)]
pub struct Polynomial<N> {
    start: usize,
    coefficients: Vec<N>,
}

impl<N> Polynomial<N> {
    fn end(&self) -> usize {
        self.start + self.coefficients.len()
    }

    /// Where its coefficients may be other than 0.
    pub fn indices(&self) -> std::ops::Range<usize> {
        self.start..self.end()
    }

    pub fn coefficient(&self, index: usize) -> Option<&N> {
        self.coefficients.get(index.checked_sub(self.start)?)
    }
}

/// A polynomial over the arithmetic `A`.
type Over<A> = Polynomial<Of<A>>;

pub struct Polynomials<'a, A: Arithmetic> {
    base: &'a A,
    degrees: &'a [Degree],
    len: usize,
    /// The exponents of each index, one after another.
    exponents: Vec<u32>,
    reciprocals: OnceLock<Vec<Of<A>>>,
    meter: &'a Meter<'a>,
}

impl<'a, A: Arithmetic> Polynomials<'a, A> {
    /// The caller has seen to it that the product of the degrees' lengths fits in memory.
    pub fn new(base: &'a A, degrees: &'a [Degree], meter: &'a Meter<'a>) -> Self {
        let len = degrees.iter().map(|degree| degree.len() as usize).product();
        let (mut exponents, mut place) = (vec![0; len * degrees.len()], 1);
        for (axis, degree) in degrees.iter().enumerate() {
            let digits = (0..degree.len() as u32).cycle().flat_map(|digit| std::iter::repeat_n(digit, place));
            exponents[axis..].iter_mut().step_by(degrees.len()).zip(digits).for_each(|(e, digit)| *e = digit);
            place *= degree.len() as usize;
        }
        Self { base, degrees, len, exponents, reciprocals: OnceLock::new(), meter }
    }

    /// The number of monomials.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn exponents(&self, index: usize) -> &[u32] {
        &self.exponents[index * self.degrees.len()..][..self.degrees.len()]
    }

    /// Nothing if a power is one of those that are dropped.
    pub fn index(&self, exponents: impl Iterator<Item = u64>) -> Option<usize> {
        let (mut index, mut place) = (0, 1);
        for (degree, exponent) in self.degrees.iter().zip(exponents) {
            let kept = match *degree {
                Degree::UpTo(degree) => (exponent <= degree).then_some(exponent)?,
                Degree::Modulo(modulus) => exponent % modulus,
            };
            index += place * kept as usize;
            place *= degree.len() as usize;
        }
        Some(index)
    }

    fn index_of_product(&self, i: usize, j: usize) -> Option<usize> {
        let pairs = self.exponents(i).iter().zip(self.exponents(j));
        self.index(pairs.map(|(&x, &y)| u64::from(x) + u64::from(y)))
    }

    /// The monomial whose product with that at `divisor` is the one at `index`.
    pub fn index_of_quotient(&self, index: usize, divisor: usize) -> Option<usize> {
        let triples = itertools::izip!(self.degrees, self.exponents(index), self.exponents(divisor));
        self.index(triples.map(|(degree, &x, &y)| match degree {
            Degree::UpTo(_) => x.checked_sub(y).map_or(u64::MAX, u64::from),
            Degree::Modulo(modulus) => u64::from(x) + modulus - u64::from(y),
        }))
    }

    pub fn constant(&self, value: Of<A>) -> Over<A> {
        self.trimmed(0, vec![value])
    }

    fn trimmed(&self, start: usize, mut coefficients: Vec<Of<A>>) -> Over<A> {
        while coefficients.pop_if(|last| self.base.is_zero(last)).is_some() {}
        let zeros = coefficients.iter().take_while(|c| self.base.is_zero(c)).count();
        coefficients.drain(..zeros);
        Polynomial { start: if coefficients.is_empty() { 0 } else { start + zeros }, coefficients }
    }

    fn combine(&self, a: &Over<A>, b: &Over<A>, operation: impl Fn(&Of<A>, &Of<A>) -> Of<A>) -> Over<A> {
        if b.coefficients.is_empty() {
            return a.clone();
        }
        let zero = self.base.zero();
        let start = if a.coefficients.is_empty() { b.start } else { a.start.min(b.start) };
        let at = |i| operation(a.coefficient(i).unwrap_or(&zero), b.coefficient(i).unwrap_or(&zero));
        self.trimmed(start, (start..a.end().max(b.end())).map(at).collect())
    }

    /// Its *lines*: the stretches in which only the first exponent changes, without zeros at their ends.
    fn lines<'p>(&self, p: &'p Over<A>) -> Vec<(usize, &'p [Of<A>])> {
        let (width, is_kept) = (self.degrees[0].len() as usize, |c| !self.base.is_zero(c));
        let line = |line: usize| {
            let start = p.start.max(line * width);
            let stretch = &p.coefficients[start - p.start..p.end().min((line + 1) * width) - p.start];
            let (first, last) = (stretch.iter().position(is_kept)?, stretch.iter().rposition(is_kept)?);
            Some((start + first, &stretch[first..=last]))
        };
        (p.start / width..p.end().div_ceil(width)).filter_map(line).collect()
    }

    /// The product of two lines is a convolution.
    fn multiply_by_lines(&self, a: &Over<A>, b: &Over<A>) -> Over<A> {
        let wraps = |degree: &Degree| matches!(degree, Degree::Modulo(_));
        let (start, end) = match self.degrees.iter().any(wraps) {
            true => (0, self.len),
            false => (a.start + b.start, self.len.min(a.end() + b.end())),
        };
        let (base, width, right) = (self.base, self.degrees[0].len() as usize, self.lines(b));
        let (one, mut product) = (base.one(), vec![base.zero(); end.saturating_sub(start)]);
        for (i, x) in self.lines(a) {
            if x.len().saturating_mul(b.coefficients.len()) > POLLED_PRODUCTS && self.halted() {
                break;
            }
            for &(j, y) in &right {
                let Some(k) = self.index_of_product(i, j) else { continue };
                let (room, whole) = (width - k % width, x.len() + y.len() - 1);
                let wanted = if wraps(&self.degrees[0]) { whole } else { whole.min(room) };
                let convolved;
                let (line, factor) = match (x, y) {
                    ([factor], line) | (line, [factor]) => (&line[..wanted], factor),
                    _ => {
                        convolved = base.convolve(x, y, wanted);
                        (convolved.as_slice(), &one)
                    }
                };
                let (ahead, wrapped) = line.split_at(room.min(wanted));
                base.accumulate(&mut product[k - start..], ahead, factor);
                if !wrapped.is_empty() {
                    base.accumulate(&mut product[k - k % width..], wrapped, factor);
                }
            }
        }
        self.trimmed(start, product)
    }

    /// J. C. P. Miller's recurrence, from f · Dg = e · g · Df where g = f^e and D multiplies each term
    /// by its total degree. It costs one pass per term of f, whatever the exponent.
    fn power_by_recurrence(&self, f: &Over<A>, exponent: u64) -> Option<Over<A>> {
        let base = self.base;
        let terms: Vec<_> = (f.start..).zip(&f.coefficients).filter(|(_, c)| !base.is_zero(c)).collect();
        let (&(lowest, first), rest) = terms.split_first()?;
        let is_univariate = self.degrees.len() == 1;
        let is_below = |i, j| self.exponents(i).iter().zip(self.exponents(j)).all(|(x, y)| x <= y);
        let divides = |i: usize, j: usize| if is_univariate { i <= j } else { is_below(i, j) };
        let truncated = self.degrees.iter().all(|degree| matches!(degree, Degree::UpTo(_)));
        if !truncated || terms.len() > SPARSE_TERMS || !rest.iter().all(|&(j, _)| divides(lowest, j)) {
            return None;
        }
        let powers = self.exponents(lowest).iter().map(|&x| exponent.saturating_mul(x.into()));
        let Some(shift) = self.index(powers) else { return Some(self.zero()) };
        let inverse = base.invert(first)?;
        let total_degree = |i: usize| self.exponents(i).iter().map(|&x| i64::from(x)).sum();
        let degree = |i: usize| if is_univariate { i as i64 } else { total_degree(i) };
        let reciprocals = self.reciprocals.get_or_init(|| reciprocals(base, degree(self.len - 1) as usize));
        let scaled = |&(j, c): &(usize, &Of<A>)| {
            let step = j - lowest;
            Some((step, i64::try_from(exponent).ok()?.checked_mul(degree(step))?, base.mul(c, &inverse)))
        };
        let rest: Vec<_> = rest.iter().map(scaled).collect::<Option<_>>()?;
        let reach = (exponent as usize).saturating_mul(f.coefficients.len() - 1).saturating_add(1);
        let len = if exponent > u32::MAX.into() { self.len - shift } else { reach.min(self.len - shift) };
        let mut g = vec![base.power(first, exponent)];
        for k in (1..len).take_while(|k| k % (TABLE_STRIDE / 16) != 0 || !self.halted()) {
            let mut sum = base.zero();
            let fits = is_univariate || self.index_of_product(k, shift).is_some();
            for (j, weight, c) in rest.iter().filter(|(j, ..)| fits && divides(*j, k)) {
                let factor = base.mul(c, &base.integer(weight - degree(k - j)));
                sum = base.add(&sum, &base.mul(&factor, &g[k - j]));
            }
            g.push(base.mul(&sum, &reciprocals[degree(k) as usize]));
        }
        Some(self.trimmed(shift, g))
    }
}

impl<A: Arithmetic> Arithmetic for Polynomials<'_, A> {
    type Number = Over<A>;

    fn integer(&self, value: i64) -> Self::Number {
        self.constant(self.base.integer(value))
    }

    fn scalar(&self, scalar: &Scalar) -> Self::Number {
        self.constant(self.base.scalar(scalar))
    }

    fn times_monomial(&self, a: Self::Number, powers: &[u64]) -> Self::Number {
        let Some(start) = self.index(powers.iter().copied()) else { return self.zero() };
        self.mul(&a, &Polynomial { start, coefficients: vec![self.base.one()] })
    }

    fn add(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        self.combine(a, b, |x, y| self.base.add(x, y))
    }

    fn sub(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        self.combine(a, b, |x, y| self.base.sub(x, y))
    }

    fn mul(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let (short, long) = if a.coefficients.len() <= b.coefficients.len() { (a, b) } else { (b, a) };
        let is_long = short.coefficients.len().saturating_mul(long.coefficients.len()) > POLLED_PRODUCTS;
        match (short.coefficients.as_slice(), self.degrees) {
            ([], _) => short.clone(),
            _ if is_long && self.halted() => self.zero(),
            ([factor], _) if short.start == 0 => {
                let mut scaled = vec![self.base.zero(); long.coefficients.len()];
                self.base.accumulate(&mut scaled, &long.coefficients, factor);
                self.trimmed(long.start, scaled)
            }
            (_, [Degree::UpTo(_)]) => {
                let start = a.start + b.start;
                let len = self.len.min(a.end() + b.end() - 1).saturating_sub(start);
                self.trimmed(start, self.base.convolve(&a.coefficients, &b.coefficients, len))
            }
            _ => self.multiply_by_lines(short, long),
        }
    }

    fn invert(&self, a: &Self::Number) -> Option<Self::Number> {
        let [constant] = a.coefficients.as_slice() else { return None };
        if a.start == 0 { Some(self.constant(self.base.invert(constant)?)) } else { None }
    }

    fn is_zero(&self, a: &Self::Number) -> bool {
        a.coefficients.is_empty()
    }

    fn halted(&self) -> bool {
        self.meter.halted()
    }

    /// These are constants, which the base finds more quickly.
    fn factorials(&self, n: usize) -> (Vec<Self::Number>, Vec<Self::Number>) {
        let tables: [_; 2] = self.base.factorials(n).into();
        tables.map(|table| table.into_iter().map(|value| self.constant(value)).collect()).into()
    }

    fn triangular_powers(&self, x: &Self::Number, last: usize) -> Vec<Self::Number> {
        // The recurrence keeps to the few terms of x, where a running product would multiply long ones.
        let power = |k: u64| self.power_by_recurrence(x, k * k.saturating_sub(1) / 2);
        let table = || (0..=last as u64).map(|k| if self.halted() { None } else { power(k) }).collect();
        let recurred = if x.coefficients.len() > 1 { table() } else { None };
        recurred.unwrap_or_else(|| running_products(self, self.one(), self.powers(x).take(last)).collect())
    }

    fn power(&self, base: &Self::Number, exponent: u64) -> Self::Number {
        if let ([constant], 0) = (base.coefficients.as_slice(), base.start) {
            return self.constant(self.base.power(constant, exponent));
        }
        if self.len > POLLED_PRODUCTS && self.halted() {
            return self.one();
        }
        let recurred = (exponent > 4).then(|| self.power_by_recurrence(base, exponent)).flatten();
        let squared = || power_by_squaring(base, exponent, |a, b| self.mul(a, b));
        recurred.or_else(squared).unwrap_or_else(|| self.one())
    }
}
