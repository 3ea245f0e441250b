//! Polynomials over any arithmetic, whose exponents keep tallies of true atoms.
//!
//! Giving a predicate the weight x makes the coefficient of x^k the count with k true atoms.

use std::sync::OnceLock;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::arithmetic::{power_by_squaring, triangular_by_products};
use super::{Arithmetic, Meter};

/// How one variable's exponent is kept finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tally {
    /// Higher powers are dropped.
    UpTo(u64),
    /// x^modulus = 1.
    Modulo(u64),
}

impl Tally {
    /// The number of exponents that are told apart.
    pub fn len(self) -> u64 {
        match self {
            Self::UpTo(degree) => degree.saturating_add(1),
            Self::Modulo(modulus) => modulus,
        }
    }

    fn reduce(self, exponent: u64) -> Option<u64> {
        match self {
            Self::UpTo(degree) => (exponent <= degree).then_some(exponent),
            Self::Modulo(modulus) => Some(exponent % modulus),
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

pub struct Polynomials<'a, A: Arithmetic> {
    base: &'a A,
    tallies: &'a [Tally],
    len: usize,
    /// The exponents of each index, one after another.
    exponents: Vec<u32>,
    reciprocals: OnceLock<Vec<A::Number>>,
    meter: &'a Meter<'a>,
}

/// Miller's recurrence beats squaring for a base with at most this many terms.
const SPARSE: usize = 48;

impl<'a, A: Arithmetic> Polynomials<'a, A> {
    /// The caller has seen to it that the product of the tallies' lengths fits in memory.
    pub fn new(base: &'a A, tallies: &'a [Tally], meter: &'a Meter<'a>) -> Self {
        let len = tallies.iter().map(|tally| tally.len() as usize).product();
        let digits = |mut index: usize| {
            tallies.iter().map(move |tally| {
                let digit = index % tally.len() as usize;
                index /= tally.len() as usize;
                digit as u32
            })
        };
        let exponents = (0..len).flat_map(digits).collect();
        Self { base, tallies, len, exponents, reciprocals: OnceLock::new(), meter }
    }

    /// The number of monomials.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn exponents(&self, index: usize) -> &[u32] {
        &self.exponents[index * self.tallies.len()..][..self.tallies.len()]
    }

    /// Nothing if a power is one of those that are dropped.
    pub fn index(&self, exponents: impl Iterator<Item = u64>) -> Option<usize> {
        let (mut index, mut place) = (0, 1);
        for (tally, exponent) in self.tallies.iter().zip(exponents) {
            index += place * tally.reduce(exponent)? as usize;
            place *= tally.len() as usize;
        }
        Some(index)
    }

    fn index_of_product(&self, i: usize, j: usize) -> Option<usize> {
        self.index(
            self.exponents(i).iter().zip(self.exponents(j)).map(|(&x, &y)| u64::from(x) + u64::from(y)),
        )
    }

    /// The monomial whose product with that at `divisor` is the one at `index`.
    pub fn index_of_quotient(&self, index: usize, divisor: usize) -> Option<usize> {
        let difference = |((tally, &x), &y): ((&Tally, &u32), &u32)| match tally {
            Tally::UpTo(_) => x.checked_sub(y).map_or(u64::MAX, u64::from),
            Tally::Modulo(modulus) => u64::from(x) + modulus - u64::from(y),
        };
        self.index(
            self.tallies.iter().zip(self.exponents(index)).zip(self.exponents(divisor)).map(difference),
        )
    }

    pub fn constant(&self, value: A::Number) -> Polynomial<A::Number> {
        self.trimmed(0, vec![value])
    }

    fn trimmed(&self, start: usize, mut coefficients: Vec<A::Number>) -> Polynomial<A::Number> {
        while coefficients.pop_if(|last| self.base.is_zero(last)).is_some() {}
        let zeros = coefficients.iter().take_while(|c| self.base.is_zero(c)).count();
        coefficients.drain(..zeros);
        Polynomial { start: if coefficients.is_empty() { 0 } else { start + zeros }, coefficients }
    }

    fn terms<'p>(&self, p: &'p Polynomial<A::Number>) -> Vec<(usize, &'p A::Number)> {
        (p.start..).zip(&p.coefficients).filter(|(_, c)| !self.base.is_zero(c)).collect()
    }

    fn combine(
        &self,
        a: &Polynomial<A::Number>,
        b: &Polynomial<A::Number>,
        operation: impl Fn(&A::Number, &A::Number) -> A::Number,
    ) -> Polynomial<A::Number> {
        if b.coefficients.is_empty() {
            return a.clone();
        }
        let zero = self.base.zero();
        let start = if a.coefficients.is_empty() { b.start } else { a.start.min(b.start) };
        let at = |i| operation(a.coefficient(i).unwrap_or(&zero), b.coefficient(i).unwrap_or(&zero));
        self.trimmed(start, (start..a.end().max(b.end())).map(at).collect())
    }

    /// Its *lines*: the stretches in which only the first exponent changes, without zeros at their ends.
    fn lines<'p>(&self, p: &'p Polynomial<A::Number>) -> Vec<(usize, &'p [A::Number])> {
        let (width, is_kept) = (self.tallies[0].len() as usize, |c| !self.base.is_zero(c));
        let line = |line: usize| {
            let start = p.start.max(line * width);
            let stretch = &p.coefficients[start - p.start..p.end().min((line + 1) * width) - p.start];
            let (first, last) = (stretch.iter().position(is_kept)?, stretch.iter().rposition(is_kept)?);
            Some((start + first, &stretch[first..=last]))
        };
        (p.start / width..p.end().div_ceil(width)).filter_map(line).collect()
    }

    /// The product of two lines is a convolution.
    fn multiply_by_lines(
        &self,
        a: &Polynomial<A::Number>,
        b: &Polynomial<A::Number>,
    ) -> Polynomial<A::Number> {
        let wraps = |tally: &Tally| matches!(tally, Tally::Modulo(_));
        let (start, end) = match self.tallies.iter().any(wraps) {
            true => (0, self.len),
            false => (a.start + b.start, self.len.min(a.end() + b.end())),
        };
        let (base, width, right) = (self.base, self.tallies[0].len() as usize, self.lines(b));
        let (one, mut product) = (base.one(), vec![base.zero(); end.saturating_sub(start)]);
        for (i, x) in self.lines(a) {
            if x.len() * b.coefficients.len() > 256 && self.meter.halted() {
                break;
            }
            for &(j, y) in &right {
                let Some(k) = self.index_of_product(i, j) else { continue };
                let (room, whole) = (width - k % width, x.len() + y.len() - 1);
                let wanted = if wraps(&self.tallies[0]) { whole } else { whole.min(room) };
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
    fn power_by_recurrence(&self, f: &Polynomial<A::Number>, exponent: u64) -> Option<Polynomial<A::Number>> {
        let base = self.base;
        let terms = self.terms(f);
        let (&(lowest, first), rest) = terms.split_first()?;
        let is_univariate = self.tallies.len() == 1;
        let divides = |i: usize, j: usize| match is_univariate {
            true => i <= j,
            false => self.exponents(i).iter().zip(self.exponents(j)).all(|(x, y)| x <= y),
        };
        let truncated = self.tallies.iter().all(|tally| matches!(tally, Tally::UpTo(_)));
        if !truncated || terms.len() > SPARSE || !rest.iter().all(|&(j, _)| divides(lowest, j)) {
            return None;
        }
        let Some(shift) =
            self.index(self.exponents(lowest).iter().map(|&x| exponent.saturating_mul(x.into())))
        else {
            return Some(self.zero());
        };
        let inverse = base.invert(first)?;
        let degree = |i: usize| {
            if is_univariate {
                i as i64
            } else {
                self.exponents(i).iter().map(|&x| i64::from(x)).sum::<i64>()
            }
        };
        let reciprocals = self.reciprocals.get_or_init(|| base.reciprocals(degree(self.len - 1) as usize));
        let scaled = |&(j, c): &(usize, &A::Number)| {
            let step = j - lowest;
            Some((step, i64::try_from(exponent).ok()?.checked_mul(degree(step))?, base.mul(c, &inverse)))
        };
        let rest: Vec<_> = rest.iter().map(scaled).collect::<Option<_>>()?;
        let reach = (exponent as usize).saturating_mul(f.coefficients.len() - 1).saturating_add(1);
        let len = if exponent > u32::MAX.into() { self.len - shift } else { reach.min(self.len - shift) };
        let mut g = vec![base.power(first, exponent)];
        for k in 1..len {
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
    type Number = Polynomial<A::Number>;

    fn integer(&self, value: i64) -> Self::Number {
        self.constant(self.base.integer(value))
    }

    fn big_integer(&self, value: &BigInt) -> Self::Number {
        self.constant(self.base.big_integer(value))
    }

    fn exp(&self, exponent: &BigRational) -> Self::Number {
        self.constant(self.base.exp(exponent))
    }

    fn tallied(&self, a: Self::Number, powers: &[u64]) -> Self::Number {
        match self.index(powers.iter().copied()) {
            Some(start) => self.mul(&a, &Polynomial { start, coefficients: vec![self.base.one()] }),
            None => self.zero(),
        }
    }

    fn add(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        self.combine(a, b, |x, y| self.base.add(x, y))
    }

    fn sub(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        self.combine(a, b, |x, y| self.base.sub(x, y))
    }

    fn mul(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let (short, long) = if a.coefficients.len() <= b.coefficients.len() { (a, b) } else { (b, a) };
        let is_long = short.coefficients.len() * long.coefficients.len() > 1 << 12;
        match (short.coefficients.as_slice(), self.tallies) {
            ([], _) => short.clone(),
            _ if is_long && self.meter.halted() => self.zero(),
            ([factor], _) if short.start == 0 => {
                let mut scaled = vec![self.base.zero(); long.coefficients.len()];
                self.base.accumulate(&mut scaled, &long.coefficients, factor);
                self.trimmed(long.start, scaled)
            }
            (_, [Tally::UpTo(_)]) => {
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

    /// These are constants, which the base finds more quickly.
    fn factorials(&self, n: usize) -> (Vec<Self::Number>, Vec<Self::Number>) {
        let tables: [_; 2] = self.base.factorials(n).into();
        tables.map(|table| table.into_iter().map(|value| self.constant(value)).collect()).into()
    }

    fn triangular_powers(&self, x: &Self::Number, last: usize) -> Vec<Self::Number> {
        // The recurrence keeps to the few terms of x, where a running product would multiply long ones.
        let power = |k: u64| {
            if self.meter.halted() { None } else { self.power_by_recurrence(x, k * k.saturating_sub(1) / 2) }
        };
        let recurred =
            (x.coefficients.len() > 1).then(|| (0..=last as u64).map(power).collect::<Option<_>>());
        recurred.flatten().unwrap_or_else(|| triangular_by_products(self, x, last))
    }

    fn power(&self, base: &Self::Number, exponent: u64) -> Self::Number {
        if let ([constant], 0) = (base.coefficients.as_slice(), base.start) {
            return self.constant(self.base.power(constant, exponent));
        }
        if self.len > 1 << 10 && self.meter.halted() {
            return self.one();
        }
        let recurred = (exponent > 4).then(|| self.power_by_recurrence(base, exponent)).flatten();
        recurred.unwrap_or_else(|| power_by_squaring(self, base, exponent))
    }
}
