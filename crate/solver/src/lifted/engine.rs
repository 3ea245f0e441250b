//! A problem, compiled part by part, and the product of the parts' sums.

use std::ops::RangeInclusive;

use itertools::Itertools;
use num_bigint::BigInt;
use rayon::prelude::*;

use super::branch::Branch;
use super::cells::{Atoms, Case, Graph, Structure};
use super::evaluate::{PartSum, Product};
use super::methods::Restriction;
use super::normal::{self, Part};
use super::residual::Signs;
use super::solver::{Compilation, Request, solver};
use crate::candidate::{Attempt, Axis, Estimate, Solver, Task};
use crate::control::Control;
use crate::error::Diagnostic;
use crate::limits::LIFTED_SECONDS;
use crate::logic::{Order, Problem};
use crate::number::{self, Ball, Balls, BigBall, Denominator, Meter, Sum, Value};
use crate::rewrite::Kept;
use crate::tuning::LONG_RESULT;

pub fn counter<'a>(task: Task<'a>, control: &Control<'a>) -> Option<Box<dyn Solver + 'a>> {
    solver(task, |request, control| Ok(Box::new(Lifted::compile(request, control)?)), control)
}

/// It can be counted at most sizes up to those that it was made for: see [`serves`](Compilation::serves).
pub struct Lifted<'a> {
    /// For each sort of each factor, the sizes at which it was rewritten rightly.
    sizes: Vec<Vec<RangeInclusive<usize>>>,
    pub parts: Vec<Compiled<'a>>,
    /// Whether the count is wanted exactly, and not only to its leading digits.
    is_exact: bool,
    pub restriction: Restriction,
}

/// A part, as far as it has been compiled.
pub struct Compiled<'a> {
    atoms: Atoms<'a>,
    /// The cases of the nullary predicates that have no branch yet, last first; nothing until they are listed.
    waiting: Option<Vec<Case>>,
    pub branches: Vec<Branch>,
}

impl Compiled<'_> {
    /// Whether the order in each of the `runs`, if there is one, can be the start of the same longer order.
    fn has_one_order(&self, runs: &[Vec<usize>]) -> bool {
        let Atoms { part, sizes, structure: Structure::Order(_), .. } = &self.atoms else { return true };
        // An element that is alone is its own `CIRCULAR_PRED`, and needs cells of its own.
        let mut circles = part.orders().filter(|&(order, _)| order == Order::Circular);
        let earlier = |run: &Vec<usize>| part.class_sizes(run)[..part.classes.len() - 1].to_vec();
        circles.all(|(_, sort)| runs.iter().all(|run| (run[sort] == 1) == (sizes[sort] == 1)))
            && runs.iter().map(earlier).all_equal()
    }

    fn estimate(&mut self, is_exact: bool, restriction: Restriction, control: &Control) -> Attempt<Estimate> {
        let Self { atoms, waiting, branches } = self;
        let deadline = atoms.counter.seconds() + control.budget();
        atoms.counter.allow(control);
        let waiting = match waiting {
            Some(cases) => cases,
            None => waiting.insert(atoms.cases()?.into_iter().rev().collect()),
        };
        while let Some(case) = waiting.last() {
            let cells = atoms.cells(case, 0)?;
            branches.extend(waiting.pop().map(|case| Branch::new(case, cells, restriction)));
        }
        let estimate = |branch: &mut Branch| {
            let left = control.within(deadline - atoms.counter.seconds());
            branch.estimate(atoms, is_exact, &left)
        };
        let sums = branches.iter_mut().map(estimate).sum::<Attempt<Estimate>>()?;
        let bits = branches.iter().map(|branch| branch.summation().bits).fold(0.0, f64::max);
        Ok([sums, Estimate::known(LONG_RESULT * bits.powf(1.47))].into_iter().sum())
    }
}

impl<'a> Lifted<'a> {
    /// With `axes`, there is a value for each vector of their cardinalities, the first varying fastest.
    pub fn new(
        problem: &Problem,
        sizes: &[usize],
        axes: &[Axis],
        is_exact: bool,
        control: &Control<'a>,
    ) -> Attempt<Self> {
        Self::compile(Request { problem, sizes, axes, ks: &[0], is_exact }, control)
    }

    fn compile(request: Request, control: &Control<'a>) -> Attempt<Self> {
        let Request { problem, sizes, axes, ks, is_exact } = request;
        control.report("finding the cells", None)?;
        let factors = normal::factors(problem, sizes, &Kept::axes(axes), control)?;
        let parts = normal::parts(&factors, axes, Signs::Any, control)?;
        let parts = parts.into_iter().map(|part| Atoms::new(part, sizes, ks, Signs::Any, control));
        let sizes = factors.into_iter().map(|factor| factor.sizes).collect();
        let parts = parts.map_ok(|atoms| Compiled { atoms, waiting: None, branches: Vec::new() });
        let is_exact = is_exact && problem.is_rational();
        Ok(Self { parts: parts.try_collect()?, sizes, is_exact, restriction: Restriction::default() })
    }

    fn prepare(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<()> {
        assert!(self.serves(runs), "it was compiled for these sizes");
        self.estimate(control)?;
        self.parts.par_iter_mut().try_for_each(|Compiled { atoms, branches, .. }| {
            branches.par_iter_mut().try_for_each(|branch| branch.prepare(atoms, runs, control))
        })
    }

    fn product<'b>(&'b self, runs: &'b [Vec<usize>]) -> Attempt<Product<'b>> {
        let parts = self.parts.iter().map(|part| PartSum::new(&part.atoms, &part.branches, runs));
        // The sum for a counted order is over sequences of cells, and the elements of each class can fill them in any order.
        let of_part = |part: &Part, sizes: &[usize]| {
            let (sort, classes) = (part.counted_sort(), part.classes.iter().zip(part.class_sizes(sizes)));
            classes.filter(|(class, _)| Some(class.sort) == sort).map(|(_, size)| size).collect_vec()
        };
        let orders =
            |sizes: &Vec<_>| self.parts.iter().flat_map(|part| of_part(&part.atoms.part, sizes)).collect();
        Ok(Product { parts: parts.try_collect()?, factorials: runs.iter().map(orders).collect() })
    }

    fn denominator(&self, runs: &[Vec<usize>]) -> Denominator {
        let mut denominator = Denominator::default();
        self.parts
            .iter()
            .for_each(|part| part.atoms.part.include_weights(&mut denominator, &runs[runs.len() - 1]));
        denominator
    }
}

impl Compilation for Lifted<'_> {
    fn serves(&self, runs: &[Vec<usize>]) -> bool {
        let fits = |(ranges, sizes): (&Vec<RangeInclusive<_>>, &Vec<_>)| {
            ranges.iter().zip(sizes).all(|(range, size)| range.contains(size))
        };
        let ascend = |(first, next): (&Vec<usize>, &Vec<usize>)| first.iter().zip(next).all(|(a, b)| a <= b);
        self.sizes.iter().cartesian_product(runs).all(fits)
            && runs.iter().tuple_windows().all(ascend)
            && self.parts.iter().all(|part| part.has_one_order(runs))
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        let parts = self.parts.par_iter_mut().map(|p| p.estimate(self.is_exact, self.restriction, control));
        let estimate: Estimate = parts.collect::<Vec<_>>().into_iter().sum::<Attempt<_>>()?;
        // A rough estimate is reason enough to refuse, once it has had all the budget that it could use.
        let sure = if control.budget() < LIFTED_SECONDS / 4.0 { estimate.least } else { estimate.seconds };
        if sure > LIFTED_SECONDS {
            let refusal = Diagnostic::new("this count would take centuries").hint("try a smaller domain");
            return Err(refusal.limit().into());
        }
        Ok(estimate)
    }

    fn seconds_spent(&self) -> f64 {
        self.parts.iter().map(|part| part.atoms.counter.seconds()).sum()
    }

    fn description(&self) -> String {
        let branches = self.parts.iter().flat_map(|part| &part.branches);
        let methods =
            branches.filter_map(|branch| Some(branch.methods.leader().ok()?.0.1.as_ref()?.method.get()));
        let size = |graph: &Graph| (graph.has_counters(), graph.cells.len());
        let Some(largest) = methods.max_by_key(|method| size(method.graph())) else {
            let has_nothing = self.parts.is_empty();
            return if has_nothing {
                "There is no atom to choose"
            } else {
                "The formulas contradict each other, whatever the domain"
            }
            .into();
        };
        let cells = largest.graph().cells.len();
        let method = format!("{} {cells} cell{}", largest.summary(), if cells == 1 { "" } else { "s" });
        format!("At most two elements matter at a time, so {method}, in time polynomial in n")
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        if !self.is_exact {
            return Ok(self.approximate(runs, 0, control)?.into_iter().map(Value::Real).collect());
        }
        let (last, denominator) = (&runs[runs.len() - 1], self.denominator(runs));
        number::check_size(denominator.log2())?;
        self.prepare(runs, control)?;
        let Product { parts, factorials } = self.product(runs)?;
        // Each part takes only the primes that its own value needs, and the factorials take none.
        let numerators = |(sum, compiled): (&PartSum, &Compiled)| {
            number::numerators(sum, &compiled.atoms.part.denominator(last), control)
        };
        let parts = parts.par_iter().zip(&self.parts).map(numerators).collect::<Result<Vec<_>, _>>()?;
        let value = |index: usize| {
            let sums = parts.iter().map(|values| values[index % values.len()].clone()).collect_vec();
            let orders = factorials[index % runs.len()].iter().filter(|_| !sums.contains(&BigInt::ZERO));
            let orders: Vec<_> = orders.map(|&n| number::factorial(n, control)).try_collect()?;
            Ok(Value::Exact(denominator.divide(number::product([sums, orders].concat(), control)?, control)?))
        };
        (0..parts.iter().map(Vec::len).fold(runs.len(), usize::max)).into_par_iter().map(value).collect()
    }

    fn approximate(
        &mut self,
        runs: &[Vec<usize>],
        sure_bits: u32,
        control: &Control,
    ) -> Attempt<Vec<BigBall>> {
        self.prepare(runs, control)?;
        Ok(number::real(&self.product(runs)?, &self.denominator(runs), sure_bits, control)?)
    }

    fn distribution(&mut self, sizes: &[usize], control: &Control) -> Attempt<Vec<BigBall>> {
        let (runs, meter) = ([sizes.to_vec()], Meter::new(control, "summing"));
        self.prepare(&runs, control)?;
        let product = self.product(&runs)?;
        control.afford(24.0 * product.footprint(), "the histogram")?;
        let bars = meter.finish(product.evaluate(&Balls::REAL.polling(&meter), &meter))?;
        let floor = Balls::log2_bound(&bars) - 60.0;
        let is_sure = |bar: &BigBall| bar.is_zero() || bar.sure_bits() > 24.0;
        let negligible = |bar: Ball| (bar.log2_bound() < floor).then_some(BigBall::ZERO);
        let bars = bars.iter().map(|&bar| Some(BigBall::from(bar)).filter(is_sure).or(negligible(bar)));
        bars.collect::<Option<_>>().map_or_else(|| self.approximate(&runs, 0, control), Ok)
    }
}
