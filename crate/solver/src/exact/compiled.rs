//! Picks a method for each part of an instance, and multiplies the parts.

use itertools::Itertools;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::decomposition::Decomposition;
use super::elimination::{Domains, ProjectJoinTree};
use super::parts::{Part, Parts};
use super::search::Search;
use super::semiring::{Marginals, Pass, Plain, Semiring, Weight, WeightId};
use super::trace::Trace;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::ground::{Factor, Instance, Lit};
use crate::number::{Balls, Denominator, Meter};
use crate::tuning;

/// How a part is to be counted. Only tests ask for anything but the better of the two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Better,
    #[cfg(test)]
    Search,
    #[cfg(test)]
    Elimination,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    /// Whether a model of weight 0 still counts as a model.
    pub keeps_zeros: bool,
    /// Whether there will be a pass back down, for which every table is kept.
    pub keeps_tables: bool,
    /// Whether there will be a pass for each batch of primes.
    pub is_exact: bool,
    /// How many times the cost of a plain multiplication each one will be.
    pub passes: f64,
    /// The steps after which a part is given up, with a refusal.
    pub patience: f64,
}

impl Default for Settings {
    fn default() -> Self {
        let (method, patience) = (Method::Better, f64::INFINITY);
        Self { method, keeps_zeros: false, keeps_tables: false, is_exact: false, passes: 1.0, patience }
    }
}

enum Circuit {
    Trace(Trace, Vec<[WeightId; 2]>),
    Tree(Box<ProjectJoinTree>),
}

/// A product of weights and circuits, each to a power.
pub struct Compiled {
    weights: Vec<Weight>,
    constants: Vec<(WeightId, u64)>,
    circuits: Vec<(Circuit, u64)>,
    keeps_tables: bool,
    /// The most passes that any part takes.
    passes: f64,
    /// The width of the widest part: the binary logarithm of its largest table.
    pub width: f64,
    pub is_exact: bool,
    /// Roughly the memory that it holds.
    pub bytes: f64,
    /// The steps that compiling took.
    steps: u64,
}

impl Compiled {
    pub fn new(instance: &Instance, settings: Settings, control: &Control) -> Result<Self> {
        let Parts { weights, constants, parts } = Parts::of(instance, !settings.keeps_zeros, control)?;
        let weights: Vec<Weight> = weights.into_iter().collect();
        let parts: Vec<_> = parts.into_iter().collect();
        let held: f64 = parts.iter().map(|(part, _)| part.bytes()).sum();
        control.afford(held, "the clauses and their indices")?;
        // Large parts may be searched side by side, and share what is left after a margin for that estimate.
        let large = parts.iter().filter(|(part, _)| part.variables() > tuning::LARGE_PART).count();
        let rest = control.memory() - held as usize;
        let memory = (rest - (held as usize).min(rest / 2)) / large.clamp(1, 4);
        let passes =
            |part: &Part| settings.passes * if settings.is_exact { batches(part, &weights) } else { 1.0 };
        let patience = settings.patience.min(control.budget() / tuning::GROUND_STEP);
        let compile = |(part, times): &(Part, u64)| {
            let settings = Settings { passes: passes(part), patience, ..settings };
            Circuit::new(part, settings, memory, control)
                .map(|(circuit, width, steps)| ((circuit, *times), width, steps))
        };
        let compiled = parts.par_iter().map(compile).collect::<Result<Vec<_>>>()?;
        let (circuits, widths, steps): (Vec<_>, Vec<f64>, Vec<u64>) = compiled.into_iter().collect();
        let (constants, width) = (constants.into_iter().collect(), widths.into_iter().fold(0.0, f64::max));
        let passes = parts.iter().map(|(part, _)| passes(part)).fold(0.0, f64::max);
        let (Settings { keeps_tables, is_exact, .. }, steps) = (settings, steps.iter().sum());
        let traced = |(circuit, _): &(Circuit, u64)| {
            if let Circuit::Trace(trace, _) = circuit { trace.bytes() } else { 0.0 }
        };
        let bytes = held + circuits.iter().map(traced).sum::<f64>();
        Ok(Self { weights, constants, circuits, keeps_tables, passes, width, is_exact, bytes, steps })
    }

    /// With each of `literals` marked by its place in the list, ready for a pass back down.
    pub fn probing(instance: &Instance, literals: &[Lit], control: &Control) -> Result<Self> {
        let settings = Settings { keeps_tables: true, passes: 3.0, ..Settings::default() };
        Self::new(&probed(instance, literals, control)?, settings, control)
    }

    /// Roughly the seconds that compiling took, and those that evaluating takes.
    pub fn seconds(&self) -> [f64; 2] {
        [self.steps as f64 * tuning::GROUND_STEP, self.work() * self.passes / tuning::STEPS_PER_SECOND]
    }

    pub fn uses_search(&self) -> bool {
        self.circuits.iter().any(|(circuit, _)| matches!(circuit, Circuit::Trace(..)))
    }

    /// Whether an exact count is best recorded and replayed: it takes many batches of primes, and most of
    /// its work is in trees of tiny tables.
    pub fn is_worth_recording(&self, control: &Control) -> bool {
        let tiny = |(circuit, _): &(Circuit, u64)| match circuit {
            Circuit::Tree(tree) if tree.has_tiny_tables() => tree.work,
            _ => 0.0,
        };
        self.passes > tuning::RECORDING_PASSES
            && 2.0 * self.circuits.iter().map(tiny).sum::<f64>() > self.work()
            && 2.0 * tuning::ENTRY_BYTES * self.work() < control.memory() as f64
    }

    /// The multiplications in one evaluation.
    pub fn work(&self) -> f64 {
        let work = |(circuit, _): &(Circuit, u64)| match circuit {
            Circuit::Trace(trace, _) => trace.work() as f64,
            Circuit::Tree(tree) => tree.work,
        };
        self.circuits.iter().map(work).sum::<f64>() * if self.keeps_tables { 3.0 } else { 1.0 }
    }

    /// The most values that the evaluation of one part holds at once.
    pub fn footprint(&self) -> f64 {
        let footprint = |(circuit, _): &(Circuit, u64)| match circuit {
            Circuit::Trace(trace, _) => trace.nodes() as f64,
            Circuit::Tree(tree) => tree.footprint(self.keeps_tables),
        };
        self.circuits.iter().map(footprint).fold(0.0, f64::max)
    }

    /// A common denominator of the `terms` of a sum.
    pub fn denominator(terms: &[Self], control: &Control) -> Result<Denominator> {
        let mut denominator = Denominator::default();
        terms.iter().try_for_each(|term| term.include(&mut denominator, control)).map(|()| denominator)
    }

    fn include(&self, denominator: &mut Denominator, control: &Control) -> Result<()> {
        let scalar = |weight: WeightId| &self.weights[weight as usize].scalar;
        for weight in control.polled(&self.weights, tuning::SHORT_STRIDE) {
            denominator.include([&weight?.scalar], 0u8);
        }
        self.constants.iter().for_each(|&(weight, times)| denominator.include([scalar(weight)], times));
        for (circuit, times) in &self.circuits {
            match circuit {
                Circuit::Tree(tree) => tree.include(&self.weights, *times, denominator, control)?,
                Circuit::Trace(_, functions) => {
                    for function in control.polled(functions, tuning::SHORT_STRIDE) {
                        denominator.include(function?.map(scalar), *times);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn pass<'a, S: Semiring>(&'a self, semiring: &'a S, meter: &'a Meter<'a>) -> Result<Pass<'a, S>> {
        Pass::new(semiring, &self.weights, self.work(), meter)
    }

    fn constant<S: Semiring>(&self, pass: &Pass<S>) -> S::Value {
        let power = |&(id, times): &(WeightId, u64)| pass.semiring.power(&pass.values[id as usize], times);
        pass.semiring.product(self.constants.iter().map(power).collect_vec().iter())
    }

    /// Calls `f` on each circuit: side by side, unless their tables are large.
    fn each<T: Send>(&self, f: impl Fn(&Circuit, u64) -> Result<T> + Sync) -> Result<Vec<T>> {
        let f = |(circuit, times): &(Circuit, u64)| f(circuit, *times);
        let is_worth_it = self.work() > 1e5 && self.footprint() < 1e6;
        let circuits = &self.circuits;
        if is_worth_it { circuits.par_iter().map(f).collect() } else { circuits.iter().map(f).collect() }
    }

    pub fn total<S: Semiring>(&self, pass: &Pass<S>) -> Result<S::Value> {
        let values = self.each(|circuit, times| Ok(pass.semiring.power(&circuit.total(pass)?, times)))?;
        Ok(pass.semiring.product(values.iter().chain([&self.constant(pass)])))
    }

    /// The total, and then for each mark below `marks` the weight of the models in which its function holds.
    pub fn marginals<S: Semiring>(&self, marks: usize, pass: &Pass<S>) -> Result<Vec<S::Value>> {
        let semiring = pass.semiring;
        let parts = self.each(|circuit, times| {
            let (total, marginals) = circuit.marginals(pass)?;
            Ok((semiring.power(&total, times), marginals))
        })?;
        let (totals, constant) = (parts.iter().map(|part| &part.0).collect_vec(), self.constant(pass));
        let total = semiring.product(totals.iter().copied().chain([&constant]));
        let mut found = vec![semiring.integer(0); marks + 1];
        for ((_, marginals), others) in parts.iter().zip(semiring.cofactors(&totals, &constant)) {
            marginals.iter().for_each(|(mark, own)| found[*mark as usize + 1] = semiring.mul(own, &others));
        }
        self.certain_marks().for_each(|mark| found[mark as usize + 1] = total.clone());
        found[0] = total;
        Ok(found)
    }

    fn certain_marks(&self) -> impl Iterator<Item = u32> {
        self.constants.iter().filter_map(|&(weight, _)| self.weights[weight as usize].mark)
    }

    /// The marks of the functions that hold in a model; nothing if the count is 0.
    pub fn draw(&self, random: &mut Pcg64, control: &Control) -> Result<Option<Vec<u32>>> {
        let (meter, semiring) = (Meter::new(control, "drawing a model"), Plain(&Balls::REAL));
        let pass = self.pass(&semiring, &meter)?;
        if self.total(&pass)?.is_zero() {
            return Ok(None);
        }
        let mut marks: Vec<u32> = self.certain_marks().collect();
        for (circuit, _) in &self.circuits {
            marks.extend(match circuit {
                Circuit::Trace(trace, _) => trace.draw(&pass, random)?,
                Circuit::Tree(tree) => tree.draw(&pass, random)?,
            });
        }
        Ok(Some(marks))
    }
}

/// The instance, with each of `literals` marked by its place in the list.
pub fn probed(instance: &Instance, literals: &[Lit], control: &Control) -> Result<Instance> {
    control.afford(tuning::PROBE_BYTES * literals.len() as f64, "the marginals of so many atoms")?;
    let mut probed = instance.clone();
    for (mark, literal) in control.polled(literals, tuning::STRIDE).enumerate() {
        let factor = probed.factor(Factor::marker(mark));
        probed.function([*literal?], factor);
    }
    Ok(probed)
}

/// Roughly how many batches of primes an exact count of this part takes.
fn batches(part: &Part, weights: &[Weight]) -> f64 {
    let bits = |weight: WeightId| weights[weight as usize].scalar.factor.denom().bits() - 1;
    let bits: u64 = part.values.iter().map(|values| bits(values[0]).max(bits(values[1]))).sum();
    2.0 + (bits as f64 + part.variables() as f64) / 500.0
}

impl Circuit {
    /// Elimination if the part is narrow, and search if it is wide. In between, search gets a share of
    /// the time that elimination would take, as tight constraints can make it far quicker.
    fn new(part: &Part, settings: Settings, memory: usize, control: &Control) -> Result<(Self, f64, u64)> {
        let domains = Domains::of(part);
        let effort = (settings.patience / 8.0).min(tuning::STEPS_PER_SECOND / 8.0) as u64;
        let decomposition =
            domains.graph(part).within(settings.patience as u64).decompose(effort, control)?;
        let guidance = guidance(part, &domains, &decomposition, control)?;
        let fits = |entries: f64| entries * tuning::ENTRY_BYTES <= memory as f64;
        let may_fit = decomposition.cost.is_finite() && fits(decomposition.width.exp2() / 4.0);
        let tree = may_fit.then(|| ProjectJoinTree::new(part, domains, &decomposition.order, control));
        let tree = tree.transpose()?.filter(|tree| fits(tree.footprint(settings.keeps_tables)));
        let tree = tree.filter(|tree| tree.work * settings.passes <= settings.patience);
        let patience = match (settings.method, &tree) {
            #[cfg(test)]
            (Method::Search, _) => settings.patience,
            #[cfg(test)]
            (Method::Elimination, _) => 0.0,
            (_, Some(tree)) if tree.effort() * settings.passes <= tuning::QUICK_ELIMINATION => 0.0,
            // A tree of tiny tables is recorded, so its tables are set up only once.
            (_, Some(tree)) if tree.has_tiny_tables() => tree.work * settings.passes / 16.0,
            (_, Some(tree)) => tree.effort() * settings.passes / 6.0,
            (_, None) => settings.patience,
        };
        let mut search = (patience > 0.0).then(|| Search::new(part, guidance, memory));
        let trace =
            search.as_mut().map_or(Ok(None), |s| s.run(patience.min(settings.patience) as u64, control));
        let circuit = match (trace, tree) {
            (Ok(Some(trace)), _) => Self::Trace(trace, part.values.clone()),
            (_, Some(tree)) => control.check().map(|()| Self::Tree(Box::new(tree)))?,
            (Err(error), None) => return Err(error),
            (Ok(None), None) => return Err(Error::limit("an exact count would take too long")),
        };
        Ok((circuit, decomposition.width, decomposition.steps + search.map_or(0, |search| search.steps)))
    }

    fn total<S: Semiring>(&self, pass: &Pass<S>) -> Result<S::Value> {
        Ok(match self {
            Self::Trace(trace, _) => trace.values(pass)?.nodes.swap_remove(trace.nodes() - 1),
            Self::Tree(tree) => tree.tables(pass, false)?.pop().expect("a tree has a root").swap_remove(0),
        })
    }

    fn marginals<S: Semiring>(&self, pass: &Pass<S>) -> Result<(S::Value, Marginals<S>)> {
        Ok(match self {
            Self::Trace(trace, _) => {
                let values = trace.values(pass)?;
                (values.nodes[trace.nodes() - 1].clone(), trace.marginals(&values, pass)?)
            }
            Self::Tree(tree) => {
                let tables = tree.tables(pass, true)?;
                (tables[tables.len() - 1][0].clone(), tree.marginals(tables, pass)?)
            }
        })
    }
}

/// A score for each variable that falls with its distance from the middle of the decomposition.
/// The narrower the decomposition is beside the whole, the more it counts.
fn guidance(part: &Part, domains: &Domains, bags: &Decomposition, control: &Control) -> Result<Vec<f32>> {
    let depths = bags.depths(control)?;
    let deepest = f64::from(depths.iter().copied().max().unwrap_or(0).max(1));
    let variables = part.variables() as f64;
    let strength = (100.0 * (variables / bags.width.max(1.0)).exp() / variables).min(1e7);
    let depth = |v: usize| f64::from(depths[domains.condition(Lit::positive(v)).variable as usize]);
    Ok((0..part.variables()).map(|v| (strength * (1.0 - depth(v) / deepest)) as f32).collect())
}
