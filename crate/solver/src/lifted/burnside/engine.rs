//! A problem, compiled for Burnside's lemma: a circuit for each case of its nullary predicates.

use std::ops::RangeInclusive;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::branch::{Branch, Class};
use super::evaluate::{BranchSum, Recorded};
use crate::candidate::{Attempt, Estimate, Failure, Solver, Task, trial_budget};
use crate::control::Control;
use crate::error::Diagnostic;
use crate::lifted::cardinality::atom_weights;
use crate::lifted::cells::{Atoms, GraphAxiom};
use crate::lifted::normal::{self, NormalForm, Part};
use crate::lifted::passes::{self, Columns, Pass};
use crate::lifted::residual::Signs;
use crate::lifted::solver::{Compilation, Request, solver};
use crate::lifted::weight::{Variable, Weight};
use crate::limits::LIFTED_SECONDS;
use crate::logic::{Element, Renaming};
use crate::number::{self, BigBall, Scalar, Value};
use crate::rewrite::Kept;
use crate::tuning::{
    BATCH_BITS, CYCLE_STEP, FLOATING_PRODUCT, LONGEST_TRIAL, MODULAR_PRODUCT, POLYNOMIAL_DEGREE,
};

/// Nothing if models are labelled.
pub fn burnside<'a>(task: Task<'a>, control: &Control<'a>) -> Option<Box<dyn Solver + 'a>> {
    if task.problem.renaming.is_labelled() {
        return None;
    }
    solver(task, |request, control| Ok(Box::new(Burnside::new(request, control)?)), control)
}

struct Burnside<'a> {
    /// Parts multiply for each cycle type and not in total, so there is just one.
    atoms: Atoms<'a>,
    renaming: Renaming,
    /// For each sort, the sizes at which it was rewritten rightly.
    sizes: Vec<RangeInclusive<usize>>,
    classes: Vec<Class>,
    /// The weights that the text gives.
    names: Vec<Weight>,
    is_exact: bool,
    /// Nothing until they are all found.
    branches: Option<Vec<Branch>>,
    /// The seconds that a count takes, if each class has at most so many elements; in ascending order.
    trials: Vec<(u64, f64)>,
    /// The largest budget that trials have had.
    tried: f64,
}

impl<'a> Burnside<'a> {
    fn new(request: Request, control: &Control<'a>) -> Attempt<Self> {
        let Request { problem, sizes, axes, ks, is_exact } = request;
        control.report("finding the cells", None)?;
        let factor = normal::factors(problem, sizes, &Kept::axes(axes), control)?.swap_remove(0);
        let form = Arc::new(NormalForm::new(&factor, axes, Signs::Any, control)?);
        let part = form.whole().unwrap_or_else(|| Part { form: form.clone(), ..Part::default() }.into());
        let classes = classes(&part, &problem.renaming)?;

        let mut atoms = Atoms::new(part.clone(), sizes, ks, Signs::Any, control)?;
        let mut names = IndexSet::new();
        atoms.weights = atom_weights(&part, &atoms.cardinalities, &mut |id, scalar: &Scalar| {
            let is_given = id < factor.problem.predicates.len() || form.encoded.contains(&id);
            match is_given && !scalar.is_zero() && !scalar.is_one() {
                true => Weight::power(Variable::Named(names.insert_full(Weight::from(scalar)).0), 1),
                false => scalar.into(),
            }
        });
        // An abbreviation would hide the coefficients in it, which must not be raised.
        atoms.counter.names = None;
        Ok(Self {
            atoms,
            renaming: problem.renaming.clone(),
            sizes: factor.sizes,
            classes,
            names: names.into_iter().collect(),
            is_exact: is_exact && problem.is_rational(),
            branches: None,
            trials: Vec::new(),
            tried: 0.0,
        })
    }

    fn find_branches(&mut self, control: &Control) -> Attempt<()> {
        if self.branches.is_none() {
            self.atoms.counter.allow(control);
            let cases = self.atoms.cases()?;
            let branches = cases.iter().map(|case| Branch::new(&mut self.atoms, case, &self.classes));
            self.branches = Some(branches.try_collect()?);
        }
        Ok(())
    }

    /// The size of each class, given the size of each sort.
    fn class_sizes(&self, sizes: &[usize]) -> Vec<u64> {
        let (part, whole) = (&self.atoms.part, self.atoms.part.class_sizes(sizes));
        let size = |class: &Class| {
            let normal::Class { sort, named, .. } = &part.classes[class.whole];
            let is_movable = named.is_empty() && self.renaming.sorts.contains(sort);
            let fixed = self.renaming.fixed.iter().filter(|e| e.sort == *sort && e.index < sizes[*sort]);
            let moved = if is_movable { sizes[*sort] - fixed.count() } else { 0 };
            (if class.is_moved { moved } else { whole[class.whole] - moved }) as u64
        };
        self.classes.iter().map(size).collect()
    }

    /// The sum at the sizes of the `runs`; or, in a trial, with at most `most` elements in each class.
    fn record<'s>(&'s self, runs: &[Vec<usize>], most: u64, control: &Control) -> Attempt<Recorded<'s>> {
        let capped =
            |sizes: &Vec<usize>| self.class_sizes(sizes).into_iter().map(|size| size.min(most)).collect();
        let (sizes, branches) =
            (runs.iter().map(capped).collect_vec(), self.branches.as_deref().unwrap_or_default());
        let control = control.within(control.budget() / branches.len().max(1) as f64);
        let record = |branch: &'s Branch| {
            let passes = passes::plan(&self.atoms, &branch.cardinalities, runs)?;
            BranchSum::new(branch, passes, &sizes, &control)
        };
        let branches = branches.par_iter().map(record).collect::<Vec<_>>().into_iter().try_collect()?;
        Ok(Recorded {
            branches,
            names: &self.names,
            columns: Columns::new(&self.atoms, &runs[0])?,
            runs: runs.len(),
        })
    }

    /// The seconds that a count takes if no class has more than `most` elements.
    fn trial(&self, most: u64, control: &Control) -> Attempt<f64> {
        let recorded = self.record(std::slice::from_ref(&self.atoms.sizes), most, control)?;
        let n = self.class_sizes(&self.atoms.sizes).iter().sum::<u64>() as f64;
        let seconds = |sum: &BranchSum| {
            let graph = &sum.branch.graph;
            let pair = graph.weights.iter().map(Weight::log2).fold(0.0, f64::max);
            let bits = self.atoms.part.denominator(&self.atoms.sizes).log2()
                + if graph.has_counters() { n * (n + 1.0).log2() } else { pair * n * n / 2.0 };
            let product = |pass: &Pass| match self.is_exact {
                true => FLOATING_PRODUCT + MODULAR_PRODUCT * pass.unit(graph) * (2.0 + bits / BATCH_BITS),
                false => FLOATING_PRODUCT * pass.unit(graph),
            };
            CYCLE_STEP * sum.steps as f64
                + sum.replay.size() as f64 * sum.passes.iter().map(product).sum::<f64>()
        };
        Ok(recorded.branches.iter().map(seconds).sum())
    }
}

/// The classes of `part`, each divided into the elements that stay and those that move.
fn classes(part: &Part, renaming: &Renaming) -> Attempt<Vec<Class>> {
    if part.orders().next().is_some() {
        return Err(Failure::obstacle(None, "an order has no lifted method up to isomorphism"));
    }
    if let Some(wide) = part.wide_predicates().next() {
        let name = &part.predicate(wide).name;
        return Err(Failure::obstacle(
            None,
            format!("`{name}` relates three elements, and a renaming moves triples too"),
        ));
    }
    let mut classes = Vec::new();
    for (whole, &normal::Class { sort, ref named, .. }) in part.classes.iter().enumerate() {
        if named.iter().any(|&index| renaming.moves(Element { sort, index })) {
            return Err(Failure::obstacle(None, "a formula names an element that a renaming moves"));
        }
        let is_movable = named.is_empty() && renaming.sorts.contains(&sort);
        classes.push(Class { whole, is_moved: false });
        classes.extend(is_movable.then_some(Class { whole, is_moved: true }));
    }
    Ok(classes)
}

impl Compilation for Burnside<'_> {
    fn serves(&self, runs: &[Vec<usize>]) -> bool {
        runs.iter().all(|run| self.sizes.iter().zip(run).all(|(range, size)| range.contains(size)))
    }

    /// The sum is recorded for ever larger classes, and its cost is extrapolated: as a power of n, or, if that
    /// is high, as e^(c√n), like the number of cycle types.
    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        self.find_branches(control)?;
        let (largest, allowed) =
            (self.class_sizes(&self.atoms.sizes).into_iter().fold(1, u64::max), trial_budget(control));
        loop {
            let (last, is_needed) = (self.trials.last().map_or(1, |&(most, _)| most), self.trials.len() < 2);
            if last == largest && !self.trials.is_empty() || !is_needed && allowed <= self.tried {
                break;
            }
            let most = (last + 1 + last / 3).min(largest);
            match self.trial(most, &if is_needed { *control } else { control.within(allowed) }) {
                Err(Failure::OverBudget) if !is_needed => self.tried = allowed,
                seconds => self.trials.push((most, seconds?)),
            }
        }
        let estimate = match self.trials[..] {
            [.., (a, before), (b, least)] if b < largest => {
                let degree = ((least / before).ln() / (b as f64 / a as f64).ln()).max(1.0);
                let (ratio, sizes) = (largest as f64 / b as f64, self.class_sizes(&self.atoms.sizes));
                let moves =
                    self.classes.iter().zip(sizes).any(|(class, size)| class.is_moved && size == largest);
                let growth = match moves && degree > POLYNOMIAL_DEGREE {
                    true => (2.0 * degree * (ratio.sqrt() - 1.0)).exp(),
                    false => ratio.powf(degree),
                };
                Estimate { seconds: least * growth, least }
            }
            _ => Estimate::known(self.trials[self.trials.len() - 1].1),
        };
        if estimate.seconds > LIFTED_SECONDS && allowed >= LONGEST_TRIAL {
            let refusal = Diagnostic::new("this count would take centuries").hint("try a smaller domain");
            return Err(refusal.limit().into());
        }
        Ok(estimate)
    }

    fn seconds_spent(&self) -> f64 {
        self.atoms.counter.seconds()
    }

    fn description(&self) -> String {
        let branches = self.branches.iter().flatten();
        let Some(largest) = branches.max_by_key(|branch| branch.graph.cells.len()) else {
            return "The formulas contradict each other, whatever the domain".into();
        };
        let cells = match largest.graph.cells.len() {
            0 | 1 => String::new(),
            cells => format!(", and which of {cells} cells each is in"),
        };
        let trees = largest.grows_trees.then(|| "each tree is built from smaller rooted trees".to_owned());
        let counters = "a recursion takes out one cycle at a time, to count witnesses".to_owned();
        let axiom = |axiom: &GraphAxiom| format!("`{}` takes a recurrence over sets of cycles", axiom.name());
        let others = largest
            .graph
            .has_counters()
            .then_some(counters)
            .into_iter()
            .chain(largest.axiom.iter().map(axiom));
        let first = format!(
            "By Burnside's lemma, the count is the mean number of models that a renaming leaves unchanged. At most two \
             elements matter at a time, so that depends only on the lengths of its cycles{cells}"
        );
        [first].into_iter().chain(trees).chain(others.filter(|_| !largest.grows_trees)).join("; ")
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        if !self.is_exact {
            return Ok(self.approximate(runs, 0, control)?.into_iter().map(Value::Real).collect());
        }
        self.find_branches(control)?;
        let denominator = self.atoms.part.denominator(&self.atoms.sizes);
        number::check_size(denominator.log2())?;
        let values = number::exact(&self.record(runs, u64::MAX, control)?, &denominator, control)?;
        Ok(values.into_iter().map(Value::Exact).collect())
    }

    fn approximate(
        &mut self,
        runs: &[Vec<usize>],
        sure_bits: u32,
        control: &Control,
    ) -> Attempt<Vec<BigBall>> {
        self.find_branches(control)?;
        let denominator = self.atoms.part.denominator(&self.atoms.sizes);
        Ok(number::real(&self.record(runs, u64::MAX, control)?, &denominator, sure_bits, control)?)
    }
}
