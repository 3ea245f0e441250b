//! Weights as exact polynomials, so that two of them can be compared before any sum is run.

use std::collections::BTreeMap;
use std::iter::{Product, Sum};
use std::ops::{Add, Mul};

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use smallvec::SmallVec;

use crate::number::{Arithmetic, Scalar};

/// One element of a pair. A cell speaks of the first alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    First,
    Second,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];

    pub fn other(self) -> Self {
        if self == Self::First { Self::Second } else { Self::First }
    }
}

/// A generating-function variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    /// The left-hand side of a cardinality constraint.
    Cardinality(usize),
    /// An abbreviation for a long weight; or, up to isomorphism, a weight that the text gives.
    Named(usize),
    /// That element gains a witness for the counting quantifier with this index.
    Witness(usize, Side),
    /// The axiom's relation has an edge that leaves that element.
    Edge(Side),
}

impl Variable {
    /// Whether a method must split weights by its powers. Other variables are left to the arithmetic.
    pub fn is_structural(self) -> bool {
        matches!(self, Self::Witness(..) | Self::Edge(_))
    }
}

/// e^`exponent` times powers of variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    /// Sorted, and without the power 0.
    pub powers: Powers,
    pub exponent: BigRational,
}

pub type Powers = SmallVec<[(Variable, u64); 2]>;

impl Mul for &Monomial {
    type Output = Monomial;

    fn mul(self, other: Self) -> Monomial {
        let mut powers = self.powers.clone();
        for &(variable, power) in &other.powers {
            match powers.binary_search_by_key(&variable, |&(variable, _)| variable) {
                Ok(index) => powers[index].1 += power,
                Err(index) => powers.insert(index, (variable, power)),
            }
        }
        let exponent =
            if other.exponent.is_zero() { self.exponent.clone() } else { &self.exponent + &other.exponent };
        Monomial { powers, exponent }
    }
}

/// A coefficient for each monomial. None is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Weight(BTreeMap<Monomial, BigRational>);

impl Weight {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn one() -> Self {
        Self::integer(1)
    }

    pub fn integer(value: i64) -> Self {
        Self::from(&Scalar::integer(value))
    }

    pub fn power(variable: Variable, power: u64) -> Self {
        let powers = (power > 0).then_some((variable, power)).into_iter().collect();
        Self::term(Monomial { powers, ..Monomial::default() }, BigRational::one())
    }

    pub fn term(monomial: Monomial, coefficient: BigRational) -> Self {
        let mut weight = Self::zero();
        weight.add_term(monomial, coefficient);
        weight
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: BigRational) {
        let sum = self.0.remove(&monomial).map_or_else(|| coefficient.clone(), |old| old + &coefficient);
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigRational)> {
        self.0.iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_one(&self) -> bool {
        self.0.len() == 1
            && self.terms().all(|(m, c)| c.is_one() && m.powers.is_empty() && m.exponent.is_zero())
    }

    pub fn powers(&self) -> impl Iterator<Item = (Variable, u64)> {
        self.0.keys().flat_map(|monomial| monomial.powers.iter().copied())
    }

    /// The coefficient of each product of the `chosen` variables.
    pub fn split(&self, chosen: impl Fn(Variable) -> bool) -> BTreeMap<Powers, Self> {
        let mut parts: BTreeMap<Powers, Self> = BTreeMap::new();
        for (monomial, coefficient) in self.terms() {
            let (key, powers) = monomial.powers.iter().copied().partition(|(variable, _)| chosen(*variable));
            let rest = Monomial { powers, exponent: monomial.exponent.clone() };
            parts.entry(key).or_default().add_term(rest, coefficient.clone());
        }
        parts
    }

    /// This weight with 0, 1 or −1 in place of some variables.
    pub fn substitute(&self, value: impl Fn(Variable) -> Option<i8>) -> Self {
        let factor = |&(x, power): &(Variable, u64)| value(x).map_or(1, |v| v.pow(2 - power as u32 % 2));
        let parts = self.split(|variable| value(variable).is_some()).into_iter();
        parts.map(|(key, part)| &part * &Self::integer(key.iter().map(factor).product::<i8>().into())).sum()
    }

    /// This weight with the `k`-th power of each variable in its place, and the same coefficients.
    pub fn raised(&self, k: u64) -> Self {
        let raised = |(monomial, coefficient): (&Monomial, &BigRational)| {
            let powers = monomial.powers.iter().map(|&(variable, power)| (variable, power * k)).collect();
            (Monomial { powers, exponent: monomial.exponent.clone() }, coefficient.clone())
        };
        Self(self.terms().map(raised).collect())
    }

    /// Roughly the binary logarithm of its size, with every variable at 1 and no cancellation.
    pub fn log2(&self) -> f64 {
        let term = |(monomial, coefficient): (&Monomial, &BigRational)| {
            coefficient.abs().to_f64().unwrap_or(1.0) * monomial.exponent.to_f64().unwrap_or(0.0).exp()
        };
        self.terms().map(term).sum::<f64>().log2().clamp(0.0, 1024.0)
    }
}

impl From<&Scalar> for Weight {
    fn from(scalar: &Scalar) -> Self {
        let monomial = Monomial { powers: Powers::new(), exponent: scalar.exponent.clone() };
        Self::term(monomial, scalar.factor.clone())
    }
}

impl Add<&Weight> for Weight {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        for (monomial, coefficient) in other.terms() {
            self.add_term(monomial.clone(), coefficient.clone());
        }
        self
    }
}

impl Mul for &Weight {
    type Output = Weight;

    fn mul(self, other: Self) -> Weight {
        if self.is_one() || other.is_one() {
            return if self.is_one() { other } else { self }.clone();
        }
        let mut product = Weight::zero();
        for ((m, a), (n, b)) in self.terms().flat_map(|left| other.terms().map(move |right| (left, right))) {
            product.add_term(m * n, a * b);
        }
        product
    }
}

impl Sum for Weight {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(|sum, term| sum + &term).unwrap_or_default()
    }
}

impl Product for Weight {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.reduce(|product, factor| &product * &factor).unwrap_or_else(Self::one)
    }
}

/// Turns weights without structural variables into the numbers of one arithmetic.
pub struct Valuation<'a, A: Arithmetic> {
    pub arithmetic: &'a A,
    /// For each variable of the arithmetic: the cardinality that it stands for, and the stride that divides
    /// its exponents. Any other cardinality's variable is set to 1.
    kept: &'a [(usize, u64)],
    named: Vec<A::Number>,
}

impl<'a, A: Arithmetic> Valuation<'a, A> {
    /// With the `definitions` of the [named](Variable::Named) weights.
    pub fn new<'w>(
        arithmetic: &'a A,
        kept: &'a [(usize, u64)],
        definitions: impl IntoIterator<Item = &'w Weight>,
    ) -> Self {
        let mut valuation = Self { arithmetic, kept, named: Vec::new() };
        for definition in definitions {
            valuation.named.push(valuation.of(definition));
        }
        valuation
    }

    pub fn of(&self, weight: &Weight) -> A::Number {
        let a = self.arithmetic;
        let term = |(monomial, coefficient): (&Monomial, &BigRational)| {
            let mut value =
                a.scalar(&Scalar { factor: coefficient.clone(), exponent: monomial.exponent.clone() });
            let mut powers = vec![0; self.kept.len()];
            for &(variable, power) in &monomial.powers {
                match variable {
                    Variable::Named(name) => value = a.mul(&value, &a.power(&self.named[name], power)),
                    Variable::Cardinality(cardinality) => {
                        if let Some(index) = self.kept.iter().position(|&(kept, _)| kept == cardinality) {
                            powers[index] = power / self.kept[index].1;
                        }
                    }
                    Variable::Witness(..) | Variable::Edge(_) => {
                        unreachable!("the method has split these off")
                    }
                }
            }
            a.times_monomial(value, &powers)
        };
        weight.terms().map(term).reduce(|sum, term| a.add(&sum, &term)).unwrap_or_else(|| a.zero())
    }
}
