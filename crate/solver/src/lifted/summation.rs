//! One method's sum for one case of the nullary predicates: which coefficients the cardinality constraints
//! want of it, and what that costs.

use std::cmp::Reverse;

use indexmap::IndexMap;
use itertools::Itertools;
use num_rational::BigRational;

use super::cells::{Atoms, Case, Graph};
use super::combinatorics::total;
use super::methods::AnyMethod;
use super::residual::{Residual, Signs};
use super::weight::{Variable, Weight};
use crate::candidate::{Attempt, Estimate, Failure};
use crate::control::Control;
use crate::number::Degree;
use crate::tuning::{self, FINE_PRODUCT, FLOATING_PRODUCT};
use crate::{limits, number};

/// Bits of the result that one batch of primes gives.
const BATCH_BITS: f64 = 245.0;

pub struct Summation {
    pub method: AnyMethod,
    /// For each cardinality in use: whether its constraint must hold or fail, and its stride.
    cardinalities: Vec<(bool, u64)>,
    /// The sizes of the sorts that the passes are for.
    runs: Vec<Vec<usize>>,
    /// None if the constraints cannot be met.
    pub passes: Vec<Pass>,
    /// Roughly those of an exact result, once there has been an estimate.
    pub bits: f64,
}

/// One evaluation of the method, in one ring of polynomials.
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

impl Summation {
    pub fn new(method: AnyMethod, atoms: &mut Atoms, case: &Case) -> Attempt<Self> {
        let holds = atoms.constraints_that_hold(case);
        let wide = atoms.part.wide_predicates().flat_map(|predicate| &atoms.weights[&predicate]);
        let roots = atoms.part.components.iter().flat_map(|of| &atoms.weights[&of.roots]);
        let others = atoms.counter.names.iter().flatten().chain(wide).chain(roots).chain([&case.weight]);
        let weights = method.get().graph().all_weights().chain(others).collect_vec();
        let strides =
            atoms.cardinalities.iter().enumerate().map(|(i, c)| c.stride(i, weights.iter().copied()));
        let edges = method.get().counts_edges().then_some((true, 1));
        let cardinalities = holds.into_iter().zip(strides).chain(edges).collect();
        let mut summation = Self { method, cardinalities, runs: Vec::new(), passes: Vec::new(), bits: 0.0 };
        summation.plan_passes(atoms, std::slice::from_ref(&atoms.sizes)).map(|()| summation)
    }

    fn plan_passes(&mut self, atoms: &Atoms, runs: &[Vec<usize>]) -> Attempt<()> {
        // Truncations of any length share a ring, but each modulus has its own.
        let modulus = |degree: Degree| matches!(degree, Degree::Modulo(_)).then(|| degree.len());
        let mut passes = IndexMap::<Vec<_>, Pass>::new();
        for ((run, sizes), (column, &k)) in
            runs.iter().enumerate().cartesian_product(atoms.ks.iter().enumerate())
        {
            let variables = self.cardinalities.iter().zip(&atoms.cardinalities);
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
                pass.kept = kept.iter().map(|&index| (index, self.cardinalities[index].1)).collect();
                let degrees = residuals.iter().map(|residual| residual.degree(0)).zip_longest(&pass.ring);
                let longer = |a: Degree, b: Degree| if a.len() < b.len() { b } else { a };
                pass.ring = degrees.map(|both| both.map_right(|&d| d).reduce(longer)).collect();
                pass.wanted.entry(run).or_default().push(Wanted { column, factor, residuals });
            }
        }
        (self.runs, self.passes) = (runs.to_vec(), passes.into_values().collect());
        Ok(())
    }

    /// Gets ready to be evaluated at these sizes of the sorts.
    pub fn prepare(&mut self, atoms: &Atoms, runs: &[Vec<usize>], control: &Control) -> Attempt<()> {
        if self.runs != runs {
            self.plan_passes(atoms, runs)?;
        }
        let runs = runs.iter().map(|sizes| atoms.part.class_sizes(sizes)).collect_vec();
        if self.passes.is_empty() { Ok(()) } else { self.method.get_mut().prepare(&runs, control) }
    }

    /// For all the digits of the result if it `is_exact`, and otherwise for the leading ones.
    pub fn estimate(&mut self, atoms: &mut Atoms, is_exact: bool, control: &Control) -> Attempt<Estimate> {
        if self.passes.is_empty() {
            return Ok(Estimate::known(0.0));
        }
        let (part, sizes) = (atoms.part.clone(), atoms.part.class_sizes(&atoms.sizes));
        let (cost, graph) = (self.method.get_mut().cost(&sizes, control)?, self.method.get().graph());
        atoms.counter.booleans.work += (cost.spent / tuning::CELL_STEP) as u64;
        let wide = part.wide_predicates().map(|predicate| {
            let either: Weight = atoms.weights[&predicate].iter().cloned().sum();
            let ranges = part.predicate(predicate).sorts.iter().map(|&sort| atoms.sizes[sort] as f64);
            either.log2() * ranges.product::<f64>()
        });
        let copies = part.form.copies.roughly(&atoms.sizes);
        let common = part.denominator(&atoms.sizes).log2() + copies * wide.sum::<f64>();
        let (n, terms) = (total(&sizes) as f64, graph.all_weights().map(|w| w.terms().len()).sum::<usize>());
        let mut seconds = tuning::STATE_STEP * cost.states;
        for pass in &self.passes {
            let products = cost.products * pass.unit(graph) + tuning::WEIGHT_PRODUCTS * (4 + terms) as f64;
            if !is_exact {
                seconds += products * if n < tuning::FINE_ELEMENTS { FLOATING_PRODUCT } else { FINE_PRODUCT };
                continue;
            }
            let bits = common + copies * bits(graph, !part.axioms.is_empty(), n, pass.length());
            // The floating-point pass would find the true size, but only after a long time.
            if products / cost.doubt > 1e7 && bits > 2.0 * limits::RESULT_BITS as f64 {
                number::check_size(bits)?;
            }
            seconds += tuning::MODULAR_PRODUCT * products * (bits / BATCH_BITS + 4.0);
            self.bits = self.bits.max(bits);
        }
        Ok(Estimate { seconds, least: seconds / cost.doubt })
    }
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
}

/// Roughly the bits of the sum for `n` elements, when `length` coefficients of it are kept.
fn bits(graph: &Graph, has_axiom: bool, n: f64, length: f64) -> f64 {
    let (pairs, choice) = (n * (n - 1.0) / 2.0, (n + 1.0).log2());
    let w = graph.cells.iter().map(|cell| cell.w.log2()).fold(0.0, f64::max);
    let element = w + (graph.cells.len() as f64 + 1.0).log2();
    let witnesses =
        graph.cells.iter().map(|cell| cell.residuals.iter().filter_map(|r| r.upper_bound()).sum::<u64>());
    let witnesses = witnesses.max().unwrap_or(0) as f64;
    // Atoms that a counting quantifier or a cardinality bounds add little; the rest add a factor for every pair.
    let few = (pairs / 16.0).max(1500.0);
    let is_sparse = witnesses > 0.0 || length > 1.0 && length < few;
    let r = graph.weights.iter().map(|r| r.substitute(|_| is_sparse.then_some(0)).log2()).fold(0.0, f64::max);
    n * (element + choice * witnesses)
        + pairs * r * if has_axiom { 0.5 } else { 1.0 }
        + (length - 1.0).min(few) * choice
}
