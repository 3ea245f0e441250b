//! What a count will cost, before it is run.

use super::Lifted;
use super::compile::{Branch, Compiled};
use super::evaluate::Evaluation;
use super::need::Need;
use super::sums::pairs;
use super::weight::Weight;
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::{limits, number};

/// Seconds for one multiplication in a batch of primes, one in floating point with an error bound,
/// and one step in finding a recursion's states. They include what goes on around each.
const MODULAR: f64 = 3e-9;
const FLOATING: f64 = 5e-8;
const STATE: f64 = 4e-8;
/// Seconds beyond which even a rough estimate is reason enough to refuse.
const FOREVER: f64 = 1e12;
/// Bits of the result that one batch of primes gives.
const BATCH: f64 = 245.0;

impl Lifted {
    /// Roughly the seconds that [`count`](Self::count) takes on one thread; or, if an approximation
    /// will do, that [`approximate`](Self::approximate) takes. It fails if the count is out of reach.
    pub fn seconds(&self, sizes: &[usize], is_approximate: bool, control: &Control) -> Result<f64> {
        let (runs, mut seconds) = ([sizes.to_vec()], 0.0);
        for compiled in &self.parts {
            let class_sizes = compiled.part.class_sizes(sizes);
            let denominator = self.denominator(compiled.part.predicates.iter().copied(), sizes).log2();
            for pass in Evaluation::new(&self.form, compiled, &runs)?.passes() {
                let cost = pass.branch.method.cost(&pass.branch.graph, &class_sizes, control)?;
                let products = cost.products * pass.unit();
                seconds += STATE * cost.states;
                if self.is_exact && !is_approximate {
                    let bits = denominator + bits(compiled, pass.branch, &class_sizes, pass.length());
                    // Even the pass that sizes the result exactly would take long.
                    if products > 1e7 {
                        number::check_size(if bits > 2.0 * limits::RESULT_BITS as f64 { bits } else { 0.0 })?;
                    }
                    seconds += MODULAR * (products + 500.0) * (bits / BATCH + 4.0) + 3e-11 * bits.powf(1.47);
                } else {
                    seconds += FLOATING * products;
                }
            }
        }
        if seconds < FOREVER {
            return Ok(seconds);
        }
        Err(Diagnostic::new("this count would take centuries").hint("try a smaller domain").limit())
    }
}

/// Roughly the bits of a branch's weight, when `length` coefficients of it are kept.
fn bits(compiled: &Compiled, branch: &Branch, sizes: &[usize], length: f64) -> f64 {
    let (n, graph) = (sizes.iter().sum::<usize>(), &branch.graph);
    let (size, choice) = (n as f64, (n as f64 + 1.0).log2());
    let element = graph.cells.iter().map(|cell| cell.w.log2()).fold(0.0, f64::max)
        + (graph.cells.len() as f64 + 1.0).log2();
    let bounded =
        |need: &Need| if let Need::Exactly(k) | Need::AtMost(k) = need { Some(*k as f64) } else { None };
    let witnesses =
        graph.cells.iter().map(|cell| cell.needs.iter().filter_map(bounded).sum::<f64>()).fold(0.0, f64::max);
    // Atoms that a counter or a tally bounds add little; the rest add a factor for every pair.
    let few = (pairs(n) as f64 / 16.0).max(1500.0);
    let is_sparse = witnesses > 0.0 || length > 1.0 && length < few;
    let plain = |weight: &Weight| weight.substitute(|_| is_sparse.then_some(0)).log2();
    let pair = graph.weights.iter().map(plain).fold(0.0, f64::max)
        * if compiled.part.axioms.is_empty() { 1.0 } else { 0.5 };
    size * (element + choice * witnesses) + pairs(n) as f64 * pair + (length - 1.0).min(few) * choice
}
