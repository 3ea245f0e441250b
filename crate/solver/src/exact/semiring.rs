//! What the counters compute with. They only add and multiply, so one compiled problem yields a count,
//! a minimum-cardinality count or a histogram, by the semiring that it is evaluated in.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::{EitherOrBoth, Itertools};
use num_rational::BigRational;
use rand::RngExt;
use rand_pcg::Pcg64;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::number::{Arithmetic, Ball, Balls, Meter, Scalar, power_by_squaring};
use crate::tuning::{HISTOGRAM_STRIDE, MERGED_TERMS, TERM_BYTES};

/// An index into the list of a problem's weights, which starts with these two.
pub type WeightId = u32;
pub const ZERO: WeightId = 0;
pub const ONE: WeightId = 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Weight {
    pub scalar: Scalar,
    /// See [`Factor::mark`](crate::ground::Factor::mark).
    pub mark: Option<u32>,
}

pub trait Semiring: Sync {
    type Value: Clone + Send + Sync + 'static;

    /// 0 stands for "no model", which is not the same as a model of weight 0.
    fn integer(&self, value: u64) -> Self::Value;
    fn weight(&self, weight: &Weight) -> Self::Value;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn is_zero(&self, a: &Self::Value) -> bool;

    /// The bytes that a value holds outside itself.
    fn heap(&self, _a: &Self::Value) -> usize {
        0
    }

    fn power(&self, base: &Self::Value, exponent: u64) -> Self::Value {
        power_by_squaring(base, exponent, |a, b| self.mul(a, b)).unwrap_or_else(|| self.integer(1))
    }

    fn product<'a>(&self, mut factors: impl Iterator<Item = &'a Self::Value>) -> Self::Value {
        let Some(first) = factors.next() else { return self.integer(1) };
        factors.fold(first.clone(), |product, factor| self.mul(&product, factor))
    }

    /// For each factor, `outer` times all the others.
    fn cofactors(&self, factors: &[&Self::Value], outer: &Self::Value) -> Vec<Self::Value> {
        let mut cofactors = vec![outer.clone()];
        for i in 1..factors.len() {
            cofactors.push(self.mul(&cofactors[i - 1], factors[i - 1]));
        }
        let mut after: Option<Self::Value> = None;
        for i in (1..factors.len()).rev() {
            let product = after.map_or_else(|| factors[i].clone(), |after| self.mul(&after, factors[i]));
            cofactors[i - 1] = self.mul(&cofactors[i - 1], &product);
            after = Some(product);
        }
        cofactors
    }
}

/// For each mark, the weight of the models in which its function holds.
pub type Marginals<S> = Vec<(u32, <S as Semiring>::Value)>;

/// One evaluation of a compiled problem.
pub struct Pass<'a, S: Semiring> {
    pub semiring: &'a S,
    pub weights: &'a [Weight],
    /// The value of each weight.
    pub values: Vec<S::Value>,
    meter: &'a Meter<'a>,
    total_work: f64,
    heap: AtomicUsize,
}

impl<'a, S: Semiring> Pass<'a, S> {
    pub fn new(semiring: &'a S, weights: &'a [Weight], work: f64, meter: &'a Meter<'a>) -> Result<Self> {
        let values = meter.control().polled(&weights[1..], HISTOGRAM_STRIDE).map_ok(|w| semiring.weight(w));
        let values = [Ok(semiring.integer(0))].into_iter().chain(values).try_collect()?;
        Ok(Self { semiring, weights, values, meter, total_work: work.max(1.0), heap: AtomicUsize::new(0) })
    }

    /// Records that `work` multiplications have gone into these new values.
    pub fn record(&self, values: &[S::Value], work: usize) -> Result<()> {
        let bytes: usize = values.iter().map(|value| self.semiring.heap(value)).sum();
        if bytes > 0 {
            let held = self.heap.fetch_add(bytes, Relaxed) as f64 + bytes as f64;
            self.meter.control().afford(held, "the histogram")?;
        }
        self.meter.advance(work as f64 / self.total_work)
    }

    pub fn release(&self, values: &[S::Value]) {
        self.heap.fetch_sub(values.iter().map(|value| self.semiring.heap(value)).sum(), Relaxed);
    }
}

/// Numbers themselves; marks are ignored.
pub struct Plain<'a, A>(pub &'a A);

impl<A: Arithmetic> Semiring for Plain<'_, A> {
    type Value = A::Number;

    fn integer(&self, value: u64) -> A::Number {
        let long = |_| self.0.scalar(&BigRational::from_integer(value.into()).into());
        i64::try_from(value).map_or_else(long, |value| self.0.integer(value))
    }

    fn weight(&self, weight: &Weight) -> A::Number {
        self.0.scalar(&weight.scalar)
    }

    #[inline]
    fn add(&self, a: &A::Number, b: &A::Number) -> A::Number {
        self.0.add(a, b)
    }

    #[inline]
    fn mul(&self, a: &A::Number, b: &A::Number) -> A::Number {
        self.0.mul(a, b)
    }

    #[inline]
    fn is_zero(&self, a: &A::Number) -> bool {
        self.0.is_zero(a)
    }
}

/// The fewest marks that any model has, and the weight of the models that have so few.
pub struct Fewest<'a, A>(pub Plain<'a, A>);

impl<A: Arithmetic> Semiring for Fewest<'_, A> {
    type Value = (u32, A::Number);

    fn integer(&self, value: u64) -> Self::Value {
        (if value == 0 { u32::MAX } else { 0 }, self.0.integer(value))
    }

    fn weight(&self, weight: &Weight) -> Self::Value {
        (weight.mark.is_some().into(), self.0.weight(weight))
    }

    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        match a.0.cmp(&b.0) {
            std::cmp::Ordering::Less => a.clone(),
            std::cmp::Ordering::Equal => (a.0, self.0.add(&a.1, &b.1)),
            std::cmp::Ordering::Greater => b.clone(),
        }
    }

    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        (a.0.saturating_add(b.0), self.0.mul(&a.1, &b.1))
    }

    fn is_zero(&self, a: &Self::Value) -> bool {
        a.0 == u32::MAX
    }
}

/// Sparse polynomials with a variable for each mark. A monomial is the sum of its marks' `places`.
/// No term is dropped for being 0, so every arithmetic arrives at the same monomials.
pub struct Histograms<'a, A> {
    pub numbers: Plain<'a, A>,
    pub places: &'a [u64],
    pub meter: &'a Meter<'a>,
}

impl<A: Arithmetic> Semiring for Histograms<'_, A> {
    type Value = Vec<(u64, A::Number)>;

    fn integer(&self, value: u64) -> Self::Value {
        if value == 0 { Vec::new() } else { vec![(0, self.numbers.integer(value))] }
    }

    fn weight(&self, weight: &Weight) -> Self::Value {
        vec![(weight.mark.map_or(0, |mark| self.places[mark as usize]), self.numbers.weight(weight))]
    }

    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let merged = a.iter().merge_join_by(b, |x, y| x.0.cmp(&y.0)).map(|terms| match terms {
            EitherOrBoth::Both(x, y) => (x.0, self.numbers.add(&x.1, &y.1)),
            EitherOrBoth::Left(only) | EitherOrBoth::Right(only) => only.clone(),
        });
        merged.collect()
    }

    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        let shifted = |x: &(u64, A::Number)| -> Self::Value {
            long.iter().map(|y| (x.0 + y.0, self.numbers.mul(&x.1, &y.1))).collect()
        };
        if long.len() > HISTOGRAM_STRIDE && self.meter.halted() {
            return Vec::new();
        }
        if short.len() <= MERGED_TERMS {
            return short.iter().map(shifted).reduce(|sum, row| self.add(&sum, &row)).unwrap_or_default();
        }
        let mut terms: FxHashMap<u64, A::Number> = FxHashMap::default();
        for x in short {
            let bytes = TERM_BYTES * terms.len() as f64;
            if long.len() > HISTOGRAM_STRIDE / 4 && self.meter.halted_or(bytes, "the histogram") {
                return Vec::new();
            }
            for (monomial, term) in shifted(x) {
                terms.entry(monomial).and_modify(|sum| *sum = self.numbers.add(sum, &term)).or_insert(term);
            }
        }
        terms.into_iter().sorted_unstable_by_key(|term| term.0).collect()
    }

    fn is_zero(&self, a: &Self::Value) -> bool {
        a.is_empty()
    }

    fn heap(&self, a: &Self::Value) -> usize {
        // Allocations are rounded up, and some hold spare room.
        a.len() * size_of::<(u64, A::Number)>() * 3 / 2
    }
}

/// An index, in proportion to `weights`, of which one at least is positive and none is negative.
pub fn pick(weights: &[Ball], random: &mut Pcg64) -> usize {
    let total = weights.iter().fold(Ball::ZERO, |sum, weight| Balls::REAL.add(&sum, weight));
    let inverse = Balls::REAL.invert(&total).expect("a sum of positive weights is known closely");
    let mut left: f64 = random.random();
    let mut chosen = 0;
    for (index, weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
        chosen = index;
        left -= Balls::REAL.mul(weight, &inverse).log2().exp2();
        if left < 0.0 {
            break;
        }
    }
    chosen
}
