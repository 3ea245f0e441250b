//! One arithmetic that stands for any other.
//!
//! Every sum is compiled once for each arithmetic. Where the numbers live on the heap, an operation costs
//! far more than the call that reaches it, so those arithmetics share one copy of the code.

use std::any::Any;
use std::sync::Arc;

use super::{Arithmetic, Scalar};

type Number = Arc<dyn Any + Send + Sync>;

enum Operation<'a, 'b> {
    Integer(i64),
    Scalar(&'a Scalar),
    Add(&'a Number, &'a Number),
    Sub(&'a Number, &'a Number),
    Mul(&'a Number, &'a Number),
    TimesMonomial(&'a Number, &'a [u64]),
    Power(&'a Number, u64),
    Dot(&'b mut dyn Iterator<Item = (&'a Number, &'a Number)>),
}

/// As much of [`Arithmetic`] as polynomials, long floats and gates define for themselves.
trait Dynamic: Sync {
    fn apply(&self, operation: Operation) -> Number;
    fn has_halted(&self) -> bool;
    fn inverse(&self, a: &Number) -> Option<Number>;
    fn vanishes(&self, a: &Number) -> bool;
    fn factorial_tables(&self, n: usize) -> [Vec<Number>; 2];
    fn triangular_table(&self, x: &Number, last: usize) -> Vec<Number>;
}

fn downcast<N: 'static>(number: &Number) -> &N {
    number.downcast_ref().expect("a number stays with its arithmetic")
}

fn erase<N: Send + Sync + 'static>(numbers: Vec<N>) -> Vec<Number> {
    numbers.into_iter().map(|number| Arc::new(number) as Number).collect()
}

impl<A: Arithmetic> Dynamic for A {
    fn apply(&self, operation: Operation) -> Number {
        Arc::new(match operation {
            Operation::Integer(value) => self.integer(value),
            Operation::Scalar(scalar) => self.scalar(scalar),
            Operation::Add(a, b) => self.add(downcast(a), downcast(b)),
            Operation::Sub(a, b) => self.sub(downcast(a), downcast(b)),
            Operation::Mul(a, b) => self.mul(downcast(a), downcast(b)),
            Operation::TimesMonomial(a, powers) => self.times_monomial(Clone::clone(downcast(a)), powers),
            Operation::Power(base, exponent) => self.power(downcast(base), exponent),
            Operation::Dot(pairs) => self.sum_of_products(pairs.map(|(a, b)| (downcast(a), downcast(b)))),
        })
    }

    fn has_halted(&self) -> bool {
        self.halted()
    }

    fn inverse(&self, a: &Number) -> Option<Number> {
        Some(Arc::new(self.invert(downcast(a))?))
    }

    fn vanishes(&self, a: &Number) -> bool {
        self.is_zero(downcast(a))
    }

    fn factorial_tables(&self, n: usize) -> [Vec<Number>; 2] {
        <[_; 2]>::from(self.factorials(n)).map(erase)
    }

    fn triangular_table(&self, x: &Number, last: usize) -> Vec<Number> {
        erase(self.triangular_powers(downcast(x), last))
    }
}

/// With the cost of a multiplication.
pub struct Erased<'a>(&'a dyn Dynamic, f64);

impl Erased<'_> {
    /// The values of a computation that is run in `arithmetic` without knowing it.
    pub fn run<A: Arithmetic, E>(
        arithmetic: &A,
        computation: impl FnOnce(&Erased) -> Result<Vec<Number>, E>,
    ) -> Result<Vec<A::Number>, E> {
        let values = computation(&Erased(arithmetic, arithmetic.cost()))?;
        Ok(values.iter().map(|value| downcast::<A::Number>(value).clone()).collect())
    }
}

impl Arithmetic for Erased<'_> {
    type Number = Number;

    fn integer(&self, value: i64) -> Number {
        self.0.apply(Operation::Integer(value))
    }

    fn scalar(&self, scalar: &Scalar) -> Number {
        self.0.apply(Operation::Scalar(scalar))
    }

    fn add(&self, a: &Number, b: &Number) -> Number {
        self.0.apply(Operation::Add(a, b))
    }

    fn sub(&self, a: &Number, b: &Number) -> Number {
        self.0.apply(Operation::Sub(a, b))
    }

    fn mul(&self, a: &Number, b: &Number) -> Number {
        self.0.apply(Operation::Mul(a, b))
    }

    fn invert(&self, a: &Number) -> Option<Number> {
        self.0.inverse(a)
    }

    fn cost(&self) -> f64 {
        self.1
    }

    fn halted(&self) -> bool {
        self.0.has_halted()
    }

    fn is_zero(&self, a: &Number) -> bool {
        self.0.vanishes(a)
    }

    fn times_monomial(&self, a: Number, powers: &[u64]) -> Number {
        self.0.apply(Operation::TimesMonomial(&a, powers))
    }

    fn power(&self, base: &Number, exponent: u64) -> Number {
        self.0.apply(Operation::Power(base, exponent))
    }

    fn sum_of_products<'a>(&self, mut pairs: impl Iterator<Item = (&'a Number, &'a Number)>) -> Number {
        self.0.apply(Operation::Dot(&mut pairs))
    }

    fn factorials(&self, n: usize) -> (Vec<Number>, Vec<Number>) {
        self.0.factorial_tables(n).into()
    }

    fn triangular_powers(&self, x: &Number, last: usize) -> Vec<Number> {
        self.0.triangular_table(x, last)
    }
}
