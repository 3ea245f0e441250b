//! How long a count by grounding will take.
//!
//! A small grounding is simply compiled, and kept. Otherwise the sentence is compiled at ever larger sizes
//! while the budget lasts. Writing it out is proportional to the size of the grounding, which is known.
//! The time of counting, for each literal, is taken to grow exponentially in n, or in
//! a [power](dimension) of n.

use super::compiled::{Compiled, Settings};
use super::elimination::Domains;
use super::parts::{CLAUSE, Parts};
use crate::candidate::{Attempt, Estimate, Goal, Task, trial_budget};
use crate::control::Control;
use crate::error::{Result, unless_too_hard};
use crate::ground::{self, Instance};
use crate::logic::Problem;
use crate::rewrite::width;
use crate::tuning::{self, GROUND_LITERAL, GROUND_START, LONGEST_TRIAL};

#[derive(Clone, Copy, Debug)]
struct Trial {
    /// The most elements in any sort.
    n: usize,
    /// The literals that the grounding was expected to have.
    literals: f64,
    /// The seconds that are proportional to those, and the seconds of counting.
    writing: f64,
    counting: f64,
}

#[derive(Default)]
pub struct Trials {
    /// In ascending order of size.
    finished: Vec<Trial>,
    /// The smallest that ran out of its budget, with that budget as its time.
    overrun: Option<Trial>,
    /// The seconds of all trials at smaller sizes.
    smaller: f64,
    /// The problem at its own size, and the seconds that it took.
    pub compiled: Option<Compiled>,
    pub seconds_spent: f64,
}

fn writing(instance: &Instance) -> f64 {
    tuning::GROUND_CLAUSE * (instance.clauses.len() + instance.gates.len()) as f64
        + tuning::GROUND_FUNCTION * instance.functions().len() as f64
}

impl Trials {
    pub fn estimate(&mut self, task: Task, control: &Control) -> Attempt<Estimate> {
        let (Task { problem, sizes, .. }, queries) = (task, task.queries());
        ground::afford(problem, sizes, &queries, control)?;
        let (n, literals) = (sizes.iter().copied().max().unwrap_or(0), ground::size(problem, sizes));
        let (least, kept) = (GROUND_START + GROUND_LITERAL * literals, control.budget().min(LONGEST_TRIAL));
        let named = queries.iter().flat_map(|query| query.constants()).map(|element| element.index + 1);
        let first = problem.sorts.iter().map(|sort| sort.least).chain(named).fold(2, usize::max).min(n);
        let dimension = dimension(problem);
        // A first look is for groundings that are over at once.
        let allowed = if control.budget() > tuning::FIRST_BUDGET { trial_budget(control) } else { 0.0 };
        while self.compiled.is_none() {
            let next = self.finished.last().map_or(first, |last| n.min(last.n + last.n.div_ceil(4)));
            let fits = |&(size, budget): &(usize, f64)| {
                let rules_out = |overrun: Trial| overrun.n <= size && 2.0 * overrun.counting > budget;
                let literals = ground::size(problem, &scaled(sizes, size));
                !self.overrun.is_some_and(rules_out)
                    && self.extrapolate(size, literals, dimension).unwrap_or(GROUND_LITERAL * literals)
                        < budget
            };
            let choices = [(n, kept), (next, allowed - self.smaller)];
            let Some((size, budget)) = choices.into_iter().find(fits) else { break };
            self.run(task, size, &control.within(budget))?;
        }
        Ok(match (&self.compiled, self.extrapolate(n, literals, dimension), self.finished.last()) {
            (Some(compiled), ..) if matches!(task.goal, Goal::Count) => {
                Estimate::known(GROUND_START + compiled.seconds()[1])
            }
            (Some(_), ..) => Estimate::known(GROUND_START + self.seconds_spent),
            (_, Some(seconds), Some(last)) => {
                let seconds = least.max(seconds);
                let between = (seconds * (last.writing + last.counting)).sqrt();
                Estimate { seconds, least: between.max(least).min(seconds / 2.0) }
            }
            _ if control.budget() < tuning::PREVIEW_BUDGET || least > kept => {
                Estimate { seconds: f64::INFINITY, least }
            }
            // Even its named elements are too many for trials.
            _ => estimate(&ground::ground(problem, sizes, &queries, control)?.instance, control)?,
        })
    }

    fn run(&mut self, task: Task, n: usize, control: &Control) -> Result<()> {
        let sizes = scaled(task.sizes, n);
        let instance = ground::ground(task.problem, &sizes, &task.queries(), control)?.instance;
        let is_exact = matches!(task.goal, Goal::Count) && instance.is_rational();
        let settings = Settings { is_exact, ..Settings::default() };
        let compiled = unless_too_hard(Compiled::new(&instance, settings, control))?;
        let literals = ground::size(task.problem, &sizes);
        let counting = compiled.as_ref().map_or(control.budget(), |c| c.seconds().iter().sum());
        let writing = GROUND_LITERAL * literals + writing(&instance);
        let trial = Trial { n, literals, writing, counting };
        self.overrun.take_if(|overrun| overrun.n <= n);
        match compiled {
            None => self.overrun = Some(trial),
            Some(_) if sizes != task.sizes => self.finished.push(trial),
            compiled => (self.compiled, self.seconds_spent) = (compiled, writing + trial.counting),
        }
        self.smaller += if sizes == task.sizes { 0.0 } else { GROUND_START + writing + trial.counting };
        Ok(())
    }

    /// Nothing until two trials have finished.
    fn extrapolate(&self, n: usize, literals: f64, dimension: i32) -> Option<f64> {
        let &[.., before, last] = &self.finished[..] else { return None };
        // Counting that takes far less than writing says nothing about its growth.
        let each = |trial: Trial| trial.counting / trial.literals.max(1.0) + GROUND_LITERAL / 4.0;
        let distance = |from: usize, to: usize| (to as f64).powi(dimension) - (from as f64).powi(dimension);
        let rate = |from: Trial, to: Trial| (each(to) / each(from)).ln() / distance(from.n, to.n);
        let at_least = self.overrun.map_or(0.0, |t| rate(last, Trial { counting: 2.0 * t.counting, ..t }));
        let growth = (rate(before, last).max(at_least).max(0.0) * distance(last.n, n)).exp();
        Some(literals * (last.writing / last.literals.max(1.0) + each(last) * growth))
    }
}

/// The atoms that must be decided before a grounding falls apart are about n to this power. Two variables tie each
/// element to the others, and three tie each pair to other pairs, if there is anything to choose for a pair.
fn dimension(problem: &Problem) -> i32 {
    let hard = problem.hard.iter().map(|sentence| width(&sentence.formula));
    let soft = problem.soft.iter().map(|soft| width(&soft.formula).max(soft.variables.len()));
    let has_pairs = problem.predicates.iter().any(|symbol| symbol.order.is_none() && symbol.arguments() > 1);
    if has_pairs && hard.chain(soft).any(|variables| variables > 2) { 2 } else { 1 }
}

fn scaled(sizes: &[usize], n: usize) -> Vec<usize> {
    sizes.iter().map(|&size| size.min(n)).collect()
}

/// Elimination costs its tables. Search costs far more for each entry, but the more of a part's
/// functions are clauses, the smaller the share of the width that it explores.
pub fn estimate(instance: &Instance, control: &Control) -> Result<Estimate> {
    let patience = (control.budget() * tuning::STEPS_PER_SECOND / 8.0) as u64;
    let (mut steps, mut is_cut) = (0.0, false);
    for part in Parts::of(instance, true, control)?.parts.keys() {
        let decomposition = Domains::of(part).graph(part).within(patience).decompose(0, control)?;
        let joint = part.terms.iter().zip(&part.values).filter(|(term, _)| term.len() > 1);
        let (clauses, all) =
            joint.fold((0.0, 1.0), |(c, all), (_, v)| (c + f64::from(*v == CLAUSE), all + 1.0));
        let search = 500.0 * (decomposition.width * (1.0 - 0.55 * clauses / all)).exp2();
        is_cut |= decomposition.cost.is_infinite() && patience < tuning::DECOMPOSITION_STEPS;
        steps += search.min(4.0 * decomposition.cost);
    }
    let seconds = (writing(instance) + steps / tuning::STEPS_PER_SECOND).min(1e30);
    Ok(Estimate { seconds, least: if is_cut { writing(instance) } else { seconds } })
}
