//! A compiled part as a [`Sum`]: add up its branches, and pick the coefficients that the constraints allow.

use std::cmp::{Ordering, Reverse};

use indexmap::IndexMap;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::One;

use super::compile::{Branch, Compiled, unconstrained_atoms};
use super::need::{Need, Signs};
use super::normal::{Condition, NormalForm};
use super::sums::Context;
use super::weight::{Valuation, Variable, Weight};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::{Arithmetic, Balls, Erased, Meter, Polynomials, Sum, Tally};

/// Coefficients beyond which a result is sized without polynomials: in one variable, for which that is
/// nearly as tight, and in any ring.
const LONG: [f64; 2] = [64.0, 1500.0];

/// One part at several sizes. Its values are, run by run, the count or the whole histogram.
pub struct Evaluation<'a> {
    form: &'a NormalForm,
    compiled: &'a Compiled,
    runs: &'a [Vec<usize>],
    passes: Vec<Pass<'a>>,
    /// For each tally, its place value among the values of one run; 0 unless it is an axis.
    places: Vec<usize>,
    /// The values of one run.
    width: usize,
}

/// One evaluation of a branch, in one ring of polynomials.
pub struct Pass<'a> {
    pub branch: &'a Branch,
    /// The tallies that are variables of the ring, with their strides.
    kept: Vec<(usize, u64)>,
    ring: Vec<Tally>,
    /// For each run that takes part: a factor, and the needs on the kept tallies.
    wanted: IndexMap<usize, Vec<(BigRational, Vec<Need>)>>,
}

impl Pass<'_> {
    /// The coefficients of a polynomial.
    pub fn length(&self) -> f64 {
        self.ring.iter().map(|tally| tally.len() as f64).product()
    }

    fn is_long(&self) -> bool {
        self.length() > LONG[usize::from(!matches!(self.ring[..], [Tally::UpTo(_)]))]
    }

    /// Roughly what a multiplication of polynomials costs, in plain ones.
    pub fn unit(&self) -> f64 {
        // A tally that no pair adds to mostly comes as a single power, and is never convolved.
        let on_pairs = |tally: usize| {
            let mut variables = self.branch.graph.weights.iter().flat_map(Weight::powers);
            variables.any(|(variable, _)| {
                matches!(variable, Variable::Named(_)) || variable == Variable::Tally(tally)
            })
        };
        let dense = self.ring.iter().zip(&self.kept).filter(|(_, (tally, _))| on_pairs(*tally));
        let dense = dense.map(|(&tally, _)| tally).collect_vec();
        let each = match if dense.is_empty() { &self.ring } else { &dense }.as_slice() {
            [] => return 1.0,
            [only @ Tally::UpTo(_)] => (only.len() as f64 / 32.0).min(20.0),
            several => several.iter().map(|tally| tally.len() as f64).product::<f64>() / 8.0,
        };
        20.0 + self.length() * each.max(1.0)
    }
}

impl<'a> Evaluation<'a> {
    /// A histogram is taken at one size only.
    pub fn new(form: &'a NormalForm, compiled: &'a Compiled, runs: &'a [Vec<usize>]) -> Result<Self> {
        let (mut places, mut width) = (vec![0; compiled.tallies.len()], 1usize);
        for (index, tally) in compiled
            .tallies
            .iter()
            .enumerate()
            .filter(|(_, tally)| matches!(tally.condition, Condition::Each))
        {
            let values = usize::try_from(tally.most(form, &runs[0])?).unwrap_or(usize::MAX).saturating_add(1);
            places[index] = std::mem::replace(&mut width, 0);
            width = places[index].saturating_mul(values);
        }
        let mut passes = Vec::new();
        for branch in &compiled.branches {
            let mut shapes = IndexMap::<Vec<(usize, Option<u64>)>, Pass>::new();
            for (run, sizes) in runs.iter().enumerate() {
                let mixtures =
                    branch.tallies.iter().zip(&compiled.tallies).map(|(&(holds, stride), tally)| {
                        tally.mixture(form, sizes, holds, stride, Signs::Any)
                    });
                let mixtures: Vec<_> = mixtures.collect::<Result<_>>()?;
                if mixtures.iter().map(|mixture| mixture.len() as f64).product::<f64>()
                    > limits::BRANCHES as f64
                {
                    return Err(Error::limit("there are too many cardinality constraints"));
                }
                for choice in mixtures.iter().multi_cartesian_product() {
                    let factor =
                        choice.iter().fold(BigRational::one(), |product, (factor, _)| product * factor);
                    // Truncations of any length share a ring, but each modulus has its own.
                    let shape = |need: Need| {
                        if let Tally::Modulo(modulus) = need.tally(0) { Some(modulus) } else { None }
                    };
                    // Products run along the first variable, so that should be the longest.
                    let mut kept = choice.iter().positions(|(_, need)| *need != Need::Free).collect_vec();
                    kept.sort_unstable_by_key(|&index| (Reverse(choice[index].1.tally(0).len()), index));
                    let needs = kept.iter().map(|&index| choice[index].1).collect_vec();
                    let pass = shapes
                        .entry(kept.iter().map(|&index| (index, shape(choice[index].1))).collect())
                        .or_insert_with(|| Pass {
                            branch,
                            kept: kept.iter().map(|&index| (index, branch.tallies[index].1)).collect(),
                            ring: needs.iter().map(|need| need.tally(0)).collect(),
                            wanted: IndexMap::new(),
                        });
                    for (tally, need) in pass
                        .ring
                        .iter_mut()
                        .zip(&needs)
                        .filter(|(tally, need)| tally.len() < need.tally(0).len())
                    {
                        *tally = need.tally(0);
                    }
                    pass.wanted.entry(run).or_default().push((factor, needs));
                }
            }
            passes.extend(shapes.into_values());
        }
        Ok(Self { form, compiled, runs, passes, places, width })
    }

    pub fn passes(&self) -> &[Pass<'a>] {
        &self.passes
    }

    /// Whether each branch has a pass. One whose cardinalities cannot be met has none.
    pub fn summed_branches(&self) -> Vec<bool> {
        let has_pass = |branch: &Branch| self.passes.iter().any(|pass| std::ptr::eq(pass.branch, branch));
        self.compiled.branches.iter().map(has_pass).collect()
    }

    fn values<A: Arithmetic>(&self, passes: &[&Pass], a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let mut values = vec![a.zero(); self.runs.len() * self.width];
        let mut add = |run: usize, place: usize, factor: &A::Number, value: &A::Number| {
            let sum = &mut values[run * self.width + place];
            *sum = a.add(sum, &a.mul(factor, value));
        };
        let rational = |factor: &BigRational| a.scalar(&factor.clone().into());
        for pass in passes {
            if pass.ring.is_empty() {
                for (value, (&run, wanted)) in self.branch(pass, a, meter, a.cost())?.iter().zip(&pass.wanted)
                {
                    wanted.iter().for_each(|(factor, _)| add(run, 0, &rational(factor), value));
                }
                continue;
            }
            let ring = Polynomials::new(a, &pass.ring, meter);
            let polynomials =
                Erased::run(&ring, |ring| self.branch(pass, ring, meter, a.cost() * pass.unit()))?;
            for (polynomial, (&run, wanted)) in polynomials.iter().zip(&pass.wanted) {
                for (factor, needs) in wanted {
                    let [plus, minus] = [rational(factor), rational(&-factor)];
                    for (index, coefficient) in
                        (0..ring.len()).filter_map(|index| Some((index, polynomial.coefficient(index)?)))
                    {
                        let exponents = ring.exponents(index);
                        let place = exponents
                            .iter()
                            .zip(&pass.kept)
                            .map(|(&count, &(tally, _))| count as usize * self.places[tally])
                            .sum();
                        match exponents
                            .iter()
                            .zip(needs)
                            .map(|(&count, need)| need.weight(count.into()))
                            .product::<i8>()
                        {
                            0 => {}
                            sign => add(run, place, if sign > 0 { &plus } else { &minus }, coefficient),
                        }
                    }
                }
            }
        }
        Ok(values)
    }

    /// A bound on the binary logarithm of all that a pass adds to a value, from the best of some circles.
    fn cauchy_bound(&self, pass: &Pass, meter: &Meter) -> Result<f64> {
        let degree =
            |tally: &Tally| if let Tally::UpTo(degree) = *tally { Some(degree as f64) } else { None };
        // A variable that wraps round must stay on the unit circle.
        let degree: Option<f64> = pass.ring.iter().map(degree).sum();
        let on = |j: u32| {
            let values = self.branch(pass, &Balls::on_circle(j), meter, 1.0)?;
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
        let size =
            |(factor, _): &(BigRational, _)| Balls::REAL.scalar(&factor.clone().into()).log2_bound().exp2();
        let factors =
            pass.wanted.values().map(|wanted| wanted.iter().map(size).sum::<f64>()).fold(1.0, f64::max);
        Ok(best + (factors * pass.length()).log2())
    }

    /// The branch's weight in each run of the pass.
    fn branch<A: Arithmetic>(&self, pass: &Pass, a: &A, meter: &Meter, unit: f64) -> Result<Vec<A::Number>> {
        let Branch { factor, graph, method, .. } = pass.branch;
        let weights = Valuation::new(a, &pass.kept, &self.compiled.definitions);
        let context = Context { weights, meter, share: 1.0 / self.passes.len() as f64, unit };
        let runs =
            pass.wanted.keys().map(|&run| self.compiled.part.class_sizes(&self.runs[run])).collect_vec();
        let factor = context.weights.of(factor);
        let whole = |(value, &run): (A::Number, &usize)| {
            self.compiled.unconstrained.iter().fold(a.mul(&value, &factor), |product, (predicate, weight)| {
                a.mul(
                    &product,
                    &a.big_power(
                        &context.weights.of(weight),
                        &unconstrained_atoms(self.form, *predicate, &self.runs[run]),
                    ),
                )
            })
        };
        Ok(method.evaluate(graph, &runs, &context)?.into_iter().zip(pass.wanted.keys()).map(whole).collect())
    }
}

impl Sum for Evaluation<'_> {
    fn evaluate<A: Arithmetic>(&self, arithmetic: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        self.values(&self.passes.iter().collect_vec(), arithmetic, meter)
    }

    fn log2_bound(&self, meter: &Meter) -> Result<f64> {
        let (long, short): (Vec<_>, Vec<_>) = self.passes.iter().partition(|pass| pass.is_long());
        let mut largest = Balls::log2_bound(&self.values(&short, &Balls::REAL, meter)?);
        for pass in &long {
            largest = largest.max(self.cauchy_bound(pass, meter)?);
        }
        Ok(largest + (long.len() as f64 + 1.0).log2())
    }

    fn footprint(&self) -> f64 {
        let sizes = self.compiled.part.class_sizes(&self.runs[self.runs.len() - 1]);
        let held =
            |pass: &Pass| (4.0 + pass.branch.method.footprint(&pass.branch.graph, &sizes)) * pass.length();
        self.passes.iter().map(held).fold(0.0, f64::max) + self.runs.len() as f64 * self.width as f64
    }
}

/// The product of several parts, of which at most one has a histogram.
pub struct Product<'a>(pub &'a [Evaluation<'a>], pub usize);

impl Sum for Product<'_> {
    fn evaluate<A: Arithmetic>(&self, a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let mut product = vec![a.one(); self.1];
        for part in self.0 {
            let factorial = |product: A::Number, n: usize| a.mul(&product, &a.factorials(n).0[n]);
            let orders = part
                .runs
                .iter()
                .map(|sizes| part.compiled.factorials(sizes).into_iter().fold(a.one(), factorial));
            product = [orders.collect(), part.evaluate(a, meter)?]
                .iter()
                .fold(product, |product, values| multiply(&product, values, |x, y| a.mul(x, y)));
        }
        Ok(product)
    }

    fn footprint(&self) -> f64 {
        self.0.iter().map(Sum::footprint).fold(0.0, f64::max)
    }
}

/// Value by value; a single value multiplies all of a histogram.
pub fn multiply<T>(left: &[T], right: &[T], times: impl Fn(&T, &T) -> T) -> Vec<T> {
    (0..left.len().max(right.len())).map(|i| times(&left[i % left.len()], &right[i % right.len()])).collect()
}
