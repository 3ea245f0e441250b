//! Random texts from templates, and their lifted counts held against the enumerator.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;

/// With more ground atoms, the ground engine stands in for the enumerator.
const ENUMERATED_ATOMS: u32 = 13;

pub struct Dice(Pcg64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    /// Up to `most` of the `lines`.
    pub fn some(&mut self, most: usize, lines: &[&str]) -> String {
        let amount = self.below(most + 1);
        lines.sample(&mut self.0, amount).join("\n")
    }

    pub fn shuffled(&mut self, mut parts: Vec<String>, between: &str) -> String {
        parts.shuffle(&mut self.0);
        parts.join(between)
    }
}

pub fn assert_count(problem: &Problem, sizes: &[usize], value: &Value, text: &str) {
    let atoms: BigUint = problem.predicates.iter().map(|predicate| predicate.atoms(sizes)).sum();
    let is_right = if atoms <= ENUMERATED_ATOMS.into() {
        testing::count(problem, sizes).matches(value)
    } else {
        same(value, &counted(problem, &[sizes.to_vec()], Engine::Ground).unwrap()[0])
    };
    assert!(is_right, "{} is wrong at {sizes:?}\n{text}", value.decimal());
}

/// By one plan for the last of the `runs`; nothing if it is to be lifted and there is no quick method.
pub fn counted(problem: &Problem, runs: &[Vec<usize>], engine: Engine) -> Option<Vec<Value>> {
    let (task, control) = (Task { problem, sizes: runs.last()?, goal: Goal::Count }, Control::unlimited());
    let control = if engine == Engine::Lifted { control.within(2.0) } else { control };
    let mut plan = Plan::new(task, engine, &control).unwrap();
    plan.summary().ok().filter(|summary| engine == Engine::Ground || summary.seconds < 1.0)?;
    Some(plan.run(|solver, control| solver.count(runs, control)).unwrap().0)
}

/// Whether `text` lifts. If so its counts must be right, for each size of the first sort up to `last`.
pub fn lifts(text: &str, last: usize) -> bool {
    let problem = testing::problem(text);
    let runs = (0..=last).filter_map(|n| problem.sizes(Some(n)).ok()).collect_vec();
    let Some(values) = counted(&problem, &runs, Engine::Lifted) else { return false };
    runs.iter().zip_eq(&values).for_each(|(sizes, value)| assert_count(&problem, sizes, value, text));
    true
}

pub fn titles(text: &str) -> Vec<String> {
    let problem = testing::problem(text);
    let steps = crate::lifted::steps(&problem, &problem.sizes(Some(20)).unwrap(), &Control::unlimited());
    steps.unwrap().into_iter().map(|step| step.title).collect()
}
