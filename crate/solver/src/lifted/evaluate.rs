//! A part as a [`Sum`]: add up its branches, and pick the coefficients that the constraints allow.

use itertools::Itertools;
use num_bigint::BigUint;

use super::branch::Branch;
use super::cells::{Atoms, mixed_patterns};
use super::combinatorics::pairs;
use super::methods::Context;
use super::passes::{Columns, Pass};
use super::weight::{Valuation, Weight};
use crate::candidate::Attempt;
use crate::error::Result;
use crate::logic::Predicate;
use crate::number::{Arithmetic, Balls, Degree, Erased, Meter, Sum};
use crate::tuning::{LONG_POLYNOMIAL, STRIDE};

type BranchPass<'a> = (&'a Branch, &'a Pass);

/// One part at several sizes. Its values are, run by run, the count at each k or the whole histogram.
pub struct PartSum<'a> {
    atoms: &'a Atoms<'a>,
    runs: &'a [Vec<usize>],
    passes: Vec<BranchPass<'a>>,
    columns: Columns,
}

impl<'a> PartSum<'a> {
    /// The branches must be prepared for these `runs`. A histogram is taken at one size only.
    pub fn new(atoms: &'a Atoms, branches: &'a [Branch], runs: &'a [Vec<usize>]) -> Attempt<Self> {
        let passes = branches.iter().flat_map(|b| b.summation().passes.iter().map(move |pass| (b, pass)));
        Ok(Self { atoms, runs, passes: passes.collect(), columns: Columns::new(atoms, &runs[0])? })
    }

    fn values<A: Arithmetic>(&self, passes: &[BranchPass], a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let mut values = vec![a.zero(); self.runs.len() * self.columns.width];
        for &(branch, pass) in passes {
            let unit = a.cost() * pass.unit(branch.summation().method.get().graph());
            let plain = || self.branch((branch, pass), a, meter, unit);
            let polynomials = |ring: &Erased| self.branch((branch, pass), ring, meter, unit);
            self.columns.add(&mut values, pass, a, meter, (&plain, &polynomials))?;
        }
        Ok(values)
    }

    /// The branch's weight in each run of the pass. A multiplication costs `unit` plain ones.
    fn branch<A: Arithmetic>(
        &self,
        (branch, pass): BranchPass,
        a: &A,
        meter: &Meter,
        unit: f64,
    ) -> Result<Vec<A::Number>> {
        let Atoms { part, counter, weights: atom_weights, .. } = self.atoms;
        let weights = Valuation::new(a, &pass.kept, counter.names.iter().flatten());
        let context = Context { weights, meter, share: 1.0 / self.passes.len() as f64, unit };
        let runs = pass.wanted.keys().map(|&run| &self.runs[run]);
        let class_sizes = runs.clone().map(|sizes| part.class_sizes(sizes)).collect_vec();
        let nullary = context.weights.of(&branch.case.weight);
        let whole = |(value, sizes): (A::Number, &Vec<usize>)| {
            part.wide_predicates().fold(a.mul(&value, &nullary), |product, predicate| {
                let either = context.weights.of(&atom_weights[&predicate].iter().cloned().sum::<Weight>());
                a.mul(&product, &a.big_power(&either, &unconstrained_atoms(part.predicate(predicate), sizes)))
            })
        };
        let values = branch.summation().method.evaluate(&class_sizes, &context)?;
        Ok(values.into_iter().zip(runs).map(whole).collect())
    }
}

/// The atoms of `predicate` on three or more different elements.
fn unconstrained_atoms(predicate: &Predicate, sizes: &[usize]) -> BigUint {
    let sorts = predicate.sorts.iter().copied().unique().collect_vec();
    let patterns = |sorts| mixed_patterns(&predicate.sorts, sorts).count();
    let narrow = match sorts[..] {
        [a] => BigUint::from(pairs(sizes[a])) * patterns([a, a]) + sizes[a],
        [a, b] => BigUint::from(sizes[a]) * sizes[b] * patterns([a, b]),
        _ => BigUint::ZERO,
    };
    predicate.atoms(sizes) - narrow
}

impl Sum for PartSum<'_> {
    fn evaluate<A: Arithmetic>(&self, arithmetic: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let (values, copies) = (self.values(&self.passes, arithmetic, meter)?, &self.atoms.part.form.copies);
        if copies.0.is_empty() {
            return Ok(values);
        }
        let raised = |(index, value): (usize, _)| {
            arithmetic.big_power(value, &copies.at(&self.runs[index / self.columns.width]))
        };
        Ok(values.iter().enumerate().map(raised).collect())
    }

    fn log2_bound(&self, meter: &Meter) -> Result<f64> {
        let is_univariate = |pass: &Pass| matches!(pass.ring[..], [Degree::UpTo(_)]);
        let is_long = |pass: &Pass| pass.length() > LONG_POLYNOMIAL[usize::from(!is_univariate(pass))];
        let (long, short): (Vec<_>, Vec<_>) = self.passes.iter().partition(|(_, pass)| is_long(pass));
        let mut largest = Balls::log2_bound(&self.values(&short, &Balls::REAL.polling(meter), meter)?);
        for (branch, pass) in &long {
            let sums = |balls: &Balls| self.branch((branch, pass), balls, meter, 1.0);
            largest = largest.max(pass.cauchy_bound(&sums, meter)?);
        }
        let bound = largest + (long.len() as f64 + 1.0).log2();
        let copies = self.atoms.part.form.copies.roughly(&self.runs[self.runs.len() - 1]);
        Ok(bound.max(bound * copies * (1.0 + 1e-12)))
    }

    fn footprint(&self) -> f64 {
        let sizes = self.atoms.part.class_sizes(&self.runs[self.runs.len() - 1]);
        let held = |(branch, pass): &BranchPass| {
            (4.0 + branch.summation().method.get().footprint(&sizes)) * pass.length()
        };
        self.passes.iter().map(held).fold(0.0, f64::max) + self.runs.len() as f64 * self.columns.width as f64
    }
}

/// The product of the parts, of which at most one has a histogram.
pub struct Product<'a> {
    pub parts: Vec<PartSum<'a>>,
    /// For each run, the numbers whose factorials multiply it.
    pub factorials: Vec<Vec<usize>>,
}

impl Sum for Product<'_> {
    fn evaluate<A: Arithmetic>(&self, a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let factorials = self.factorials.iter().map(|sizes| {
            let mut factors = meter.control().polled(sizes.iter().flat_map(|&n| 2..=n), STRIDE);
            factors.fold_ok(a.one(), |product, k| a.mul(&product, &a.integer(k as i64)))
        });
        let mut product: Vec<_> = factorials.try_collect()?;
        for part in &self.parts {
            let values = part.evaluate(a, meter)?;
            // A single value multiplies all of a histogram or a row.
            let both = product.iter().cycle().zip(values.iter().cycle());
            product = both.take(product.len().max(values.len())).map(|(x, y)| a.mul(x, y)).collect();
        }
        Ok(product)
    }

    fn footprint(&self) -> f64 {
        self.parts.iter().map(Sum::footprint).fold(0.0, f64::max)
    }
}
