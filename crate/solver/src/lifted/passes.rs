//! Which coefficients the cardinality constraints want of a sum, and in which rings of polynomials it is run.

use std::cmp::{Ordering, Reverse};

use indexmap::IndexMap;
use itertools::Itertools;
use num_rational::BigRational;

use super::cells::{Atoms, Case, Graph};
use super::normal::Condition;
use super::residual::{Residual, Signs};
use super::weight::{Variable, Weight};
use crate::candidate::{Attempt, Failure};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::{Arithmetic, Ball, Balls, Degree, Erased, Meter, Of, Polynomials};

/// One evaluation of a sum, in one ring of polynomials.
#[derive(Default)]
pub struct Pass {
    /// The cardinalities that are variables of the ring, with their strides.
    pub kept: Vec<(usize, u64)>,
    pub ring: Vec<Degree>,
    /// For each run that takes part, the terms of its signed sums.
    pub wanted: IndexMap<usize, Vec<Wanted>>,
}

/// The coefficients that meet a residual for each variable are added up, and multiplied by `factor`.
pub struct Wanted {
    /// The value that it is a term of, as an index into [`Atoms::ks`].
    pub column: usize,
    pub factor: BigRational,
    pub residuals: Vec<Residual>,
}

/// For each cardinality in use: whether its constraint must hold or fail in this `case`, and its stride.
pub fn cardinalities(atoms: &mut Atoms, case: &Case, graph: &Graph, counts_edges: bool) -> Vec<(bool, u64)> {
    let holds = atoms.constraints_that_hold(case);
    let wide = atoms.part.wide_predicates().flat_map(|predicate| &atoms.weights[&predicate]);
    let roots = atoms.part.components.iter().flat_map(|of| &atoms.weights[&of.roots]);
    let others = atoms.counter.names.iter().flatten().chain(wide).chain(roots).chain([&case.weight]);
    let weights = graph.all_weights().chain(others).collect_vec();
    let strides = atoms.cardinalities.iter().enumerate().map(|(i, c)| c.stride(i, weights.iter().copied()));
    holds.into_iter().zip(strides).chain(counts_edges.then_some((true, 1))).collect()
}

/// The passes for these sizes of the sorts; none if the constraints cannot be met.
pub fn plan(atoms: &Atoms, cardinalities: &[(bool, u64)], runs: &[Vec<usize>]) -> Attempt<Vec<Pass>> {
    // Truncations of any length share a ring, but each modulus has its own.
    let modulus = |degree: Degree| matches!(degree, Degree::Modulo(_)).then(|| degree.len());
    let mut passes = IndexMap::<Vec<_>, Pass>::new();
    for ((run, sizes), (column, &k)) in runs.iter().enumerate().cartesian_product(atoms.ks.iter().enumerate())
    {
        let variables = cardinalities.iter().zip(&atoms.cardinalities);
        let sums = variables.map(|(&(holds, stride), variable)| {
            variable.signed_sum(&atoms.part.form, (sizes, k), holds, stride, Signs::Any)
        });
        let sums: Vec<_> = sums.try_collect()?;
        if sums.iter().map(|sum| sum.len() as f64).product::<f64>() > limits::BRANCHES as f64 {
            return Err(Failure::beyond_limit("there are too many cardinality constraints"));
        }
        for term in sums.iter().multi_cartesian_product() {
            let factor = term.iter().map(|(factor, _)| factor).product::<BigRational>();
            // Products run along the first variable, so that should be the longest.
            let kept = term.iter().positions(|(_, residual)| *residual != Residual::Free);
            let kept = kept.sorted_by_key(|&index| Reverse(term[index].1.degree(0).len())).collect_vec();
            let residuals = kept.iter().map(|&index| term[index].1).collect_vec();
            let moduli = kept.iter().map(|&index| (index, modulus(term[index].1.degree(0))));
            let pass = passes.entry(moduli.collect()).or_default();
            pass.kept = kept.iter().map(|&index| (index, cardinalities[index].1)).collect();
            let degrees = residuals.iter().map(|residual| residual.degree(0)).zip_longest(&pass.ring);
            let longer = |a: Degree, b: Degree| if a.len() < b.len() { b } else { a };
            pass.ring = degrees.map(|both| both.map_right(|&d| d).reduce(longer)).collect();
            pass.wanted.entry(run).or_default().push(Wanted { column, factor, residuals });
        }
    }
    Ok(passes.into_values().collect())
}

impl Pass {
    /// The coefficients of a polynomial.
    pub fn length(&self) -> f64 {
        self.ring.iter().map(|degree| degree.len() as f64).product()
    }

    /// Roughly what a multiplication of polynomials costs, in plain ones.
    pub fn unit(&self, graph: &Graph) -> f64 {
        // A variable that is in no pair's weight mostly comes as a single power, and is never convolved.
        let on_pairs = |index: usize| {
            let mut variables = graph.weights.iter().flat_map(Weight::powers);
            variables.any(|(v, _)| matches!(v, Variable::Named(_)) || v == Variable::Cardinality(index))
        };
        let dense = self.ring.iter().zip(&self.kept).filter(|(_, (index, _))| on_pairs(*index));
        let dense = dense.map(|(&degree, _)| degree).collect_vec();
        let each = match if dense.is_empty() { &self.ring } else { &dense }.as_slice() {
            [] => return 1.0,
            [only @ Degree::UpTo(_)] => (only.len() as f64 / 32.0).min(20.0),
            several => several.iter().map(|degree| degree.len() as f64).product::<f64>() / 8.0,
        };
        20.0 + self.length() * each.max(1.0)
    }

    /// A bound on the binary logarithm of all that it adds to a value, by Cauchy's estimate on the best of some
    /// circles. `sums` gives the sum of each run.
    pub fn cauchy_bound(&self, sums: &dyn Fn(&Balls) -> Result<Vec<Ball>>, meter: &Meter) -> Result<f64> {
        let degree = |&degree| if let Degree::UpTo(degree) = degree { Some(degree as f64) } else { None };
        // A variable that wraps round must stay on the unit circle.
        let degree = self.ring.iter().map(degree).sum::<Option<f64>>().filter(|&degree| degree > 0.0);
        let on = |j: u32| {
            let values = sums(&Balls::on_circle(j).polling(meter))?;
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
            self.wanted.values().map(|wanted| wanted.iter().map(|term| size(&term.factor)).sum::<f64>());
        let factors = sums.fold(1.0, f64::max);
        Ok(best + (factors * self.length()).log2())
    }
}

/// The values of one run: the count at each k, or the whole histogram.
pub struct Columns {
    /// For each cardinality, its place value; 0 unless it is an axis.
    places: Vec<usize>,
    pub width: usize,
}

/// The sum of each run of a pass: in plain numbers, and in any ring of polynomials.
type Sums<'a, 'b, A> = (
    &'a (dyn Fn() -> Result<Vec<Of<A>>> + 'b),
    &'a (dyn Fn(&Erased) -> Result<Vec<Of<Erased<'static>>>> + 'b),
);

impl Columns {
    /// A histogram is taken at these `sizes` only.
    pub fn new(atoms: &Atoms, sizes: &[usize]) -> Attempt<Self> {
        let (mut places, mut width) = (vec![0; atoms.cardinalities.len()], atoms.ks.len());
        for (place, variable) in places.iter_mut().zip(&atoms.cardinalities) {
            if matches!(variable.condition, Condition::Each) {
                let most = usize::try_from(variable.most(&atoms.part.form, sizes)?).unwrap_or(usize::MAX);
                (*place, width) = (width, width.saturating_mul(most.saturating_add(1)));
            }
        }
        Ok(Self { places, width })
    }

    /// Adds what `pass` wants of its sums to the `values`, which go run by run.
    pub fn add<A: Arithmetic>(
        &self,
        values: &mut [Of<A>],
        pass: &Pass,
        a: &A,
        meter: &Meter,
        (plain, polynomials): Sums<A>,
    ) -> Result<()> {
        let mut add = |run: usize, place: usize, factor: &A::Number, value: &A::Number| {
            let sum = &mut values[run * self.width + place];
            *sum = a.add(sum, &a.mul(factor, value));
        };
        let rational = |factor: &BigRational| a.scalar(&factor.clone().into());
        meter.control().check()?;
        if pass.ring.is_empty() {
            for (value, (&run, wanted)) in plain()?.iter().zip(&pass.wanted) {
                wanted.iter().for_each(|term| add(run, term.column, &rational(&term.factor), value));
            }
            return Ok(());
        }
        let ring = Polynomials::new(a, &pass.ring, meter);
        let polynomials = Erased::run(&ring, polynomials)?;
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
        Ok(())
    }
}
