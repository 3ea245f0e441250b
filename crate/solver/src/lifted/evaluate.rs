//! A part as a [`Sum`]: add up its branches, and pick the coefficients that the constraints allow.

use std::cmp::Ordering;

use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;

use super::branch::Branch;
use super::cells::{Atoms, mixed_patterns};
use super::combinatorics::pairs;
use super::methods::Context;
use super::normal::Condition;
use super::residual::Residual;
use super::summation::{Pass, Wanted};
use super::weight::{Valuation, Weight};
use crate::candidate::Attempt;
use crate::error::{Error, Result};
use crate::logic::Predicate;
use crate::number::{Arithmetic, Balls, Degree, Erased, Meter, Polynomials, Sum};
use crate::tuning::{LONG_POLYNOMIAL, STRIDE};

type BranchPass<'a> = (&'a Branch, &'a Pass);

/// One part at several sizes. Its values are, run by run, the count at each k or the whole histogram.
pub struct PartSum<'a> {
    atoms: &'a Atoms<'a>,
    runs: &'a [Vec<usize>],
    passes: Vec<BranchPass<'a>>,
    /// For each cardinality, its place value among the values of one run; 0 unless it is an axis.
    places: Vec<usize>,
    /// The values of one run.
    width: usize,
}

impl<'a> PartSum<'a> {
    /// The branches must be prepared for these `runs`. A histogram is taken at one size only.
    pub fn new(atoms: &'a Atoms, branches: &'a [Branch], runs: &'a [Vec<usize>]) -> Attempt<Self> {
        let (mut places, mut width) = (vec![0; atoms.cardinalities.len()], atoms.ks.len());
        for (place, variable) in places.iter_mut().zip(&atoms.cardinalities) {
            if matches!(variable.condition, Condition::Each) {
                let most = usize::try_from(variable.most(&atoms.part.form, &runs[0])?).unwrap_or(usize::MAX);
                (*place, width) = (width, width.saturating_mul(most.saturating_add(1)));
            }
        }
        let passes = branches.iter().flat_map(|b| b.summation().passes.iter().map(move |pass| (b, pass)));
        Ok(Self { atoms, runs, passes: passes.collect(), places, width })
    }

    fn values<A: Arithmetic>(&self, passes: &[BranchPass], a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let mut values = vec![a.zero(); self.runs.len() * self.width];
        let mut add = |run: usize, place: usize, factor: &A::Number, value: &A::Number| {
            let sum = &mut values[run * self.width + place];
            *sum = a.add(sum, &a.mul(factor, value));
        };
        let rational = |factor: &BigRational| a.scalar(&factor.clone().into());
        for &(branch, pass) in passes {
            meter.control().check()?;
            if pass.ring.is_empty() {
                let sums = self.branch((branch, pass), a, meter, a.cost())?;
                for (value, (&run, wanted)) in sums.iter().zip(&pass.wanted) {
                    wanted.iter().for_each(|term| add(run, term.column, &rational(&term.factor), value));
                }
                continue;
            }
            let ring = Polynomials::new(a, &pass.ring, meter);
            let unit = a.cost() * pass.unit(branch.summation().method.get().graph());
            let polynomials = Erased::run(&ring, |ring| self.branch((branch, pass), ring, meter, unit))?;
            for (polynomial, (&run, wanted)) in polynomials.iter().zip(&pass.wanted) {
                for Wanted { column, factor, residuals } in wanted {
                    let [plus, minus] = [rational(factor), rational(&-factor)];
                    let exactly = |residual: &Residual| {
                        if let Residual::Exactly(k) = *residual { Some(k) } else { None }
                    };
                    let only = residuals
                        .iter()
                        .map(exactly)
                        .collect::<Option<Vec<_>>>()
                        .and_then(|k| ring.index(k.into_iter()));
                    for index in only.map_or(polynomial.indices(), |index| index..index + 1) {
                        let Some(coefficient) = polynomial.coefficient(index) else { continue };
                        let powers = || ring.exponents(index).iter();
                        let place = powers().zip(&pass.kept).map(|(&k, &(c, _))| k as usize * self.places[c]);
                        let signs = powers().zip(residuals).map(|(&k, residual)| residual.weight(k.into()));
                        match signs.product::<i8>() {
                            0 => {}
                            sign => add(
                                run,
                                column + place.sum::<usize>(),
                                if sign > 0 { &plus } else { &minus },
                                coefficient,
                            ),
                        }
                        if index % 4096 == 0 {
                            meter.control().check()?;
                        }
                    }
                }
            }
        }
        Ok(values)
    }

    /// A bound on the binary logarithm of all that a pass adds to a value, by Cauchy's estimate on the
    /// best of some circles.
    fn cauchy_bound(&self, branch: &Branch, pass: &Pass, meter: &Meter) -> Result<f64> {
        let degree = |&degree| if let Degree::UpTo(degree) = degree { Some(degree as f64) } else { None };
        // A variable that wraps round must stay on the unit circle.
        let degree: Option<f64> = pass.ring.iter().map(degree).sum();
        let on = |j: u32| {
            let values = self.branch((branch, pass), &Balls::on_circle(j).polling(meter), meter, 1.0)?;
            Ok::<_, Error>(Balls::log2_bound(&values) + f64::from(j) * degree.unwrap_or(0.0))
        };
        // The bound is convex in j.
        let mut best = on(0)?;
        for j in std::iter::successors(degree.map(|_| 1), |&j| (j < 64).then_some(j + 1 + j / 8)) {
            let bound = on(j)?;
            if bound.partial_cmp(&(best - 1.0)) != Some(Ordering::Less) {
                break;
            }
            best = bound;
        }
        let size = |factor: &BigRational| Balls::REAL.scalar(&factor.clone().into()).log2_bound().exp2();
        let sums =
            pass.wanted.values().map(|wanted| wanted.iter().map(|term| size(&term.factor)).sum::<f64>());
        let factors = sums.fold(1.0, f64::max);
        Ok(best + (factors * pass.length()).log2())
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
            arithmetic.big_power(value, &copies.at(&self.runs[index / self.width]))
        };
        Ok(values.iter().enumerate().map(raised).collect())
    }

    fn log2_bound(&self, meter: &Meter) -> Result<f64> {
        let is_univariate = |pass: &Pass| matches!(pass.ring[..], [Degree::UpTo(_)]);
        let is_long = |pass: &Pass| pass.length() > LONG_POLYNOMIAL[usize::from(!is_univariate(pass))];
        let (long, short): (Vec<_>, Vec<_>) = self.passes.iter().partition(|(_, pass)| is_long(pass));
        let mut largest = Balls::log2_bound(&self.values(&short, &Balls::REAL.polling(meter), meter)?);
        for (branch, pass) in &long {
            largest = largest.max(self.cauchy_bound(branch, pass, meter)?);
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
        self.passes.iter().map(held).fold(0.0, f64::max) + self.runs.len() as f64 * self.width as f64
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
