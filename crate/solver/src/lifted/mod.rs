//! The lifted engine, which counts in time polynomial in the size of the domain.
//!
//! ```text
//! normal/ ──► cells/ ──► method ───► sums/ ──► evaluate
//! ∀x∀y form   the cell   a method    FastWFOMC, rows,   branches, tallies
//! in parts    graphs     for each    and recursions     and parts put together
//! ```

mod cells;
mod compile;
mod estimate;
mod evaluate;
mod method;
mod need;
mod normal;
mod sample;
mod show;
mod sums;
mod tallies;
#[cfg(test)]
mod tests;
mod weight;

use cells::Setting;
use compile::{Compiled, Recipe};
use evaluate::{Evaluation, Product};
use itertools::Itertools;
use need::Signs;
use normal::NormalForm;
use num_bigint::BigInt;
use rayon::prelude::*;
pub use sample::sample;
pub use show::steps;
pub use sums::fast::Optimisations;

use crate::control::Control;
use crate::error::Result;
use crate::logic::{PredicateId, Problem};
use crate::number::{self, Ball, Balls, BigBall, Denominator, Meter, Sum, Value};

/// The steps that finding the cells of one part may take: a few seconds' worth.
const PATIENT: u64 = 200_000_000;

/// Something whose true groundings a histogram counts.
#[derive(Clone, Copy, Debug)]
pub enum Axis {
    Predicate(PredicateId),
    /// An index into [`Problem::soft`].
    Soft(usize),
}

/// What to compile a problem for.
#[derive(Clone, Copy, Debug)]
pub struct Purpose<'a> {
    /// The axes of a histogram, if one is wanted in place of the count.
    pub axes: &'a [Axis],
    /// Whether to go on finding cells for seconds, and not only for milliseconds.
    pub is_patient: bool,
    pub is_shown: bool,
    pub optimisations: Optimisations,
}

impl Default for Purpose<'_> {
    fn default() -> Self {
        Self { axes: &[], is_patient: true, is_shown: false, optimisations: Optimisations::ALL }
    }
}

/// A problem, ready to be counted at any sizes up to those that it was compiled for.
/// A domain of one element is the exception: it is its own `CIRCULAR_PRED`, and needs its own cells.
pub struct Lifted {
    form: NormalForm,
    parts: Vec<Compiled>,
    /// Whether the count is rational, and is to be given exactly.
    is_exact: bool,
}

impl Lifted {
    /// An error of kind `Input` or `Limit` says why the problem cannot be lifted.
    pub fn new(problem: &Problem, sizes: &[usize], purpose: Purpose, control: &Control) -> Result<Self> {
        control.report("finding the cells", None)?;
        let form = NormalForm::new(problem, purpose.axes, Signs::Any)?;
        let recipe = Recipe {
            setting: Setting { sizes, signs: Signs::Any, is_shown: purpose.is_shown },
            budget: if purpose.is_patient { PATIENT } else { PATIENT / 100 },
            optimisations: purpose.optimisations,
        };
        let parts: Vec<_> =
            form.parts().into_par_iter().map(|part| Compiled::new(&form, part, recipe, control)).collect();
        Ok(Self { parts: parts.into_iter().collect::<Result<_>>()?, form, is_exact: problem.is_rational() })
    }

    /// The count at each of the `runs`, which are sizes in ascending order.
    /// With axes there is one run, and a value for each vector of cardinalities, the first varying fastest.
    pub fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Result<Vec<Value>> {
        if !self.is_exact {
            return Ok(self.approximate(runs, 0, control)?.into_iter().map(Value::Real).collect());
        }
        let last = &runs[runs.len() - 1];
        let denominator = self.denominator(0..self.form.vocabulary.predicates.len(), last);
        number::check_size(denominator.log2())?;
        self.prepare(runs, control)?;
        // Each part takes only the primes that its own value needs.
        let numerators = |compiled: &Compiled| {
            let own = self.denominator(compiled.part.predicates.iter().copied(), last);
            number::numerators(&Evaluation::new(&self.form, compiled, runs)?, &own, control)
        };
        let parts: Vec<Vec<BigInt>> = self.parts.par_iter().map(numerators).collect::<Result<_>>()?;
        let value = |index: usize| {
            let orders = self.parts.iter().flat_map(|part| part.factorials(&runs[index % runs.len()]));
            let sums = parts.iter().map(|values| Ok(values[index % values.len()].clone()));
            let factors = orders.map(|n| number::factorial(n, control)).chain(sums).try_collect()?;
            denominator.divide(number::product(factors, control)?, control).map(Value::Exact)
        };
        (0..parts.iter().map(Vec::len).fold(runs.len(), usize::max)).into_par_iter().map(value).collect()
    }

    /// The same values in floating point, each exactly 0 or with at least `sure_bits` leading bits.
    pub fn approximate(
        &mut self,
        runs: &[Vec<usize>],
        sure_bits: u32,
        control: &Control,
    ) -> Result<Vec<BigBall>> {
        self.prepare(runs, control)?;
        let parts: Vec<_> =
            self.parts.iter().map(|part| Evaluation::new(&self.form, part, runs)).collect::<Result<_>>()?;
        let denominator = self.denominator(0..self.form.vocabulary.predicates.len(), &runs[runs.len() - 1]);
        number::real(&Product(&parts, runs.len()), &denominator, sure_bits, control)
    }

    /// A histogram that is good enough to draw: bars far below the highest may have no sure digit.
    pub fn histogram(&mut self, sizes: &[usize], control: &Control) -> Result<Vec<BigBall>> {
        let (runs, meter) = ([sizes.to_vec()], Meter::new(control, "summing"));
        self.prepare(&runs, control)?;
        let parts: Vec<_> =
            self.parts.iter().map(|part| Evaluation::new(&self.form, part, &runs)).collect::<Result<_>>()?;
        control.afford(24.0 * Product(&parts, 1).footprint(), "the histogram")?;
        let bars = meter.finish(Product(&parts, 1).evaluate(&Balls::REAL, &meter))?;
        let floor = Balls::log2_bound(&bars) - 60.0;
        let sure =
            |&bar: &Ball| Some(BigBall::from(bar)).filter(|bar| bar.is_zero() || bar.sure_bits() > 24.0);
        let bars = bars.iter().map(|bar| sure(bar).or((bar.log2_bound() < floor).then_some(BigBall::ZERO)));
        bars.collect::<Option<_>>().map_or_else(|| self.approximate(&runs, 0, control), Ok)
    }

    fn prepare(&mut self, runs: &[Vec<usize>], control: &Control) -> Result<()> {
        self.parts.par_iter_mut().try_for_each(|compiled| {
            let is_summed = Evaluation::new(&self.form, compiled, runs)?.summed_branches();
            let runs = runs.iter().map(|sizes| compiled.part.class_sizes(sizes)).collect_vec();
            compiled.branches.par_iter_mut().zip(is_summed).try_for_each(|(branch, is_summed)| {
                if is_summed { branch.method.prepare(&branch.graph, &runs, control) } else { Ok(()) }
            })
        })
    }

    fn denominator(&self, predicates: impl Iterator<Item = PredicateId>, sizes: &[usize]) -> Denominator {
        let mut denominator = Denominator::default();
        for predicate in predicates.map(|id| &self.form.vocabulary.predicates[id]) {
            denominator.include([&predicate.w, &predicate.w_bar], predicate.atoms(sizes));
        }
        denominator
    }
}
