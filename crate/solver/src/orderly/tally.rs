//! From the models that are generated to the numbers that were asked for.
//!
//! Models are tallied by their *statistics*: the quantities that their weights and the question depend on. The
//! arithmetic comes last, once for each bar of that histogram.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::checks::Quantity;
use super::generator::{Generator, Share, Walk};
use super::program::Program;
use super::statements::Tuples;
use crate::candidate::{Goal, Task};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Cardinality, Formula, VariableId};
use crate::number::{self, Arithmetic, Denominator, Meter, Scalar, Sum, Value};
use crate::tuning::BAR_BYTES;

/// The sure bits of a real count: enough for its digits, and for a ratio of two.
const SURE_BITS: u32 = 60;

type Statistics = SmallVec<[u64; 3]>;

/// The sum of the numerators for each statistics and each denominator of a [`Share`].
pub type Tally = FxHashMap<(Statistics, u128), u64>;

/// One factor of a model's weight: `holds` to the power of a quantity, and `fails` for the rest of `all`.
struct Power {
    holds: Scalar,
    fails: Scalar,
    all: u64,
}

pub struct Question<'a> {
    task: Task<'a>,
    /// Those of the `powers`, and then those that the goal asks about.
    quantities: Vec<Quantity>,
    powers: Vec<Power>,
}

impl<'a> Question<'a> {
    pub fn new(task: Task<'a>, program: &mut Program) -> Self {
        let (Task { problem, sizes, goal }, mut quantities, mut powers) = (task, Vec::new(), Vec::new());
        let mut tuples = |variables: &[VariableId], formula: &Formula| {
            Quantity::Tuples(Tuples {
                variables: variables.to_vec(),
                formula: program.statements.expanded(formula),
            })
        };
        for soft in &problem.soft {
            let ranges =
                soft.variables.iter().map(|&variable| sizes[problem.variables[variable].sort] as u64);
            let (holds, all) = (Scalar::exp(soft.weight.clone()), ranges.fold(1, u64::saturating_mul));
            powers.push(Power { holds, fails: Scalar::one(), all });
            quantities.push(tuples(&soft.variables, &soft.formula));
        }
        let queries = task.queries().into_iter().map(|query| tuples(&[], query)).collect_vec();
        for (id, predicate) in problem.predicates.iter().enumerate().filter(|(_, p)| p.is_weighted()) {
            let all = predicate.atoms(sizes).to_u64().expect("each is generated");
            powers.push(Power { holds: predicate.w.clone(), fails: predicate.w_bar.clone(), all });
            quantities.push(program.quantity(id));
        }
        match goal {
            Goal::Row(_) => {
                quantities.extend(with_k(task).flat_map(|c| &c.terms).map(|term| program.quantity(term.1)))
            }
            Goal::Distribution(predicate) => quantities.push(program.quantity(predicate)),
            _ => quantities.extend(queries),
        }
        Self { task, quantities, powers }
    }

    pub fn walk(&self, program: &Program) -> Walk {
        let looks = !self.quantities.is_empty() || matches!(self.task.goal, Goal::Models(_));
        Walk { last: program.last(), wants_classes: !self.task.problem.renaming.is_labelled(), looks }
    }

    #[cfg_attr(for_size, optimize(speed))]
    pub fn note(&self, tally: &mut Tally, generator: &mut Generator, share: Share) -> Result<()> {
        let Share { orbit, of } =
            if self.task.problem.renaming.is_labelled() { share } else { Share { orbit: 1, of: 1 } };
        let (mut evaluation, mut statistics) = (generator.evaluation(), Statistics::new());
        self.quantities.iter().for_each(|quantity| statistics.push(*quantity.range(&mut evaluation).start()));
        *tally.entry((statistics, of)).or_default() += orbit;
        let bytes = tally.len() * (BAR_BYTES + 8 * self.quantities.len()) * rayon::current_num_threads();
        generator
            .poller
            .spend(0)
            .and(generator.poller.control().afford(bytes as f64, "the histogram of the models"))
    }

    /// The count; that at each k; that with each number of true atoms; or the count, and that of each query.
    pub fn answer(&self, program: &Program, tallies: Vec<Tally>, control: &Control) -> Result<Vec<Value>> {
        let Task { problem, goal, .. } = self.task;
        let renamings = if problem.renaming.is_labelled() {
            program.symmetry.order(&program.sizes)
        } else {
            BigUint::from(1u8)
        };
        let mut bars = BTreeMap::<Statistics, BigRational>::new();
        for ((statistics, of), orbits) in tallies.into_iter().flatten() {
            control.check()?;
            *bars.entry(statistics).or_default() +=
                BigRational::new(BigInt::from(&renamings * orbits), of.into());
        }
        let mut denominator = Denominator::default();
        self.powers.iter().for_each(|power| denominator.include([&power.holds, &power.fails], power.all));
        let sum = Histogram {
            question: self,
            bars: bars.into_iter().map(|(key, models)| (key, models.into())).collect(),
        };
        Ok(match problem.is_rational() && matches!(goal, Goal::Count | Goal::Row(_)) {
            true => number::exact(&sum, &denominator, control)?.into_iter().map(Value::Exact).collect(),
            false => {
                number::real(&sum, &denominator, SURE_BITS, control)?.into_iter().map(Value::Real).collect()
            }
        })
    }

    fn values(&self) -> usize {
        match self.task.goal {
            Goal::Row(ks) => ks.len(),
            Goal::Distribution(id) => {
                1 + self.task.problem.predicates[id].atoms(self.task.sizes).to_usize().expect("few")
            }
            _ => 1 + self.quantities.len() - self.powers.len(),
        }
    }

    /// The values that a model with these `statistics` counts towards.
    fn places(&self, statistics: &[u64]) -> Vec<usize> {
        let asked = &statistics[self.powers.len()..];
        match self.task.goal {
            Goal::Row(ks) => {
                let mut counts = asked.iter();
                let mut sum = |c: &Cardinality| {
                    c.terms
                        .iter()
                        .zip(&mut counts)
                        .map(|(t, &count)| i128::from(t.0) * i128::from(count))
                        .sum()
                };
                let sums = with_k(self.task).map(|constraint| (constraint, sum(constraint))).collect_vec();
                ks.iter()
                    .positions(|&k| sums.iter().all(|(c, sum)| c.holds(*sum, self.task.sizes, k)))
                    .collect()
            }
            Goal::Distribution(_) => vec![asked[0] as usize],
            _ => [&1].into_iter().chain(asked).positions(|&truth| truth == 1).collect(),
        }
    }
}

fn with_k<'a>(task: Task<'a>) -> impl Iterator<Item = &'a Cardinality> {
    task.problem.cardinalities.iter().filter(|constraint| constraint.per_k != 0)
}

struct Histogram<'a> {
    question: &'a Question<'a>,
    /// The number of models with each statistics.
    bars: Vec<(Statistics, Scalar)>,
}

impl Sum for Histogram<'_> {
    fn evaluate<A: Arithmetic>(&self, a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let powers = &self.question.powers;
        let bases = powers.iter().map(|power| [a.scalar(&power.holds), a.scalar(&power.fails)]).collect_vec();
        let mut values = vec![a.zero(); self.question.values()];
        for (statistics, models) in &self.bars {
            meter.advance(1.0 / self.bars.len() as f64)?;
            let mut weight = a.scalar(models);
            for (([holds, fails], power), &times) in bases.iter().zip(powers).zip(statistics) {
                weight = a.mul(&weight, &a.mul(&a.power(holds, times), &a.power(fails, power.all - times)));
            }
            self.question
                .places(statistics)
                .into_iter()
                .for_each(|place| values[place] = a.add(&values[place], &weight));
        }
        Ok(values)
    }
}
