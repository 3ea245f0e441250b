//! One method's sum for one case of the nullary predicates, and what it costs.

use itertools::Itertools;

use super::cells::{Atoms, Case, Graph};
use super::combinatorics::total;
use super::methods::AnyMethod;
use super::passes::{self, Pass};
use super::weight::Weight;
use crate::candidate::{Attempt, Estimate};
use crate::control::Control;
use crate::tuning::{self, BATCH_BITS, FINE_PRODUCT, FLOATING_PRODUCT};
use crate::{limits, number};

pub struct Summation {
    pub method: AnyMethod,
    cardinalities: Vec<(bool, u64)>,
    /// The sizes of the sorts that the passes are for.
    runs: Vec<Vec<usize>>,
    /// None if the constraints cannot be met.
    pub passes: Vec<Pass>,
    /// Roughly those of an exact result, once there has been an estimate.
    pub bits: f64,
}

impl Summation {
    pub fn new(method: AnyMethod, atoms: &mut Atoms, case: &Case) -> Attempt<Self> {
        let cardinalities =
            passes::cardinalities(atoms, case, method.get().graph(), method.get().counts_edges());
        let runs = vec![atoms.sizes.clone()];
        let passes = passes::plan(atoms, &cardinalities, &runs)?;
        Ok(Self { method, cardinalities, runs, passes, bits: 0.0 })
    }

    /// Gets ready to be evaluated at these sizes of the sorts.
    pub fn prepare(&mut self, atoms: &Atoms, runs: &[Vec<usize>], control: &Control) -> Attempt<()> {
        if self.runs != runs {
            (self.passes, self.runs) = (passes::plan(atoms, &self.cardinalities, runs)?, runs.to_vec());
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
