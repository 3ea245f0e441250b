//! Orderly generation as a candidate of the planner.

use itertools::Itertools;

use super::generator::Generator;
use super::program::{self, Program};
use super::statements::Tuples;
use super::tally::{Question, Tally};
use super::traversal::{allowance, estimate, in_parallel};
use crate::candidate::{Attempt, Candidate, Estimate, Failure, Goal, Listed, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::Result;
use crate::exact::attempt;
use crate::number::{BigBall, BigBalls, Value};
use crate::options::Engine;
use crate::structure::{Evaluation, Point, class_of};
use crate::tuning::{
    GENERATION_START, LONGEST_SAMPLING, SAMPLED_STRUCTURES, SAMPLING_SHARE, SHORTEST_SAMPLING,
};

pub fn solver<'a>(task: Task<'a>, _: &Control<'a>) -> Option<Candidate<'a>> {
    let takes_on = match task.goal {
        Goal::Count | Goal::Row(_) | Goal::Probabilities(_) | Goal::Distribution(_) => true,
        Goal::Models(_) => !task.problem.renaming.is_labelled(),
        Goal::Histogram(_) | Goal::Sample => false,
    };
    let applies = takes_on && program::applies(task);
    applies
        .then(|| Box::new(Orderly { task, compiled: None, samples: 0, estimate: Estimate::default() }) as _)
}

struct Orderly<'a> {
    task: Task<'a>,
    compiled: Option<(Program, Question<'a>)>,
    /// The samples that have been taken in full, and the estimate so far.
    samples: usize,
    estimate: Estimate,
}

fn compile<'a>(task: Task<'a>, control: &Control) -> Attempt<(Program, Question<'a>)> {
    let poller = allowance(control.budget(), control);
    let mut program = match Program::new(task, &poller, control) {
        Err(Failure::Error(error)) if poller.has_failed() => attempt(Err(error), control),
        outcome => outcome,
    }?;
    let question = Question::new(task, &mut program);
    Ok((program, question))
}

fn answer((program, question): &(Program, Question), control: &Control) -> Attempt<Vec<Value>> {
    let note = |tally: &mut Tally, generator: &mut Generator, share| question.note(tally, generator, share);
    let tallies = attempt(in_parallel(program, question.walk(program), note, control), control)?;
    Ok(question.answer(program, tallies, control)?)
}

impl Orderly<'_> {
    fn compiled(&self) -> &(Program, Question<'_>) {
        self.compiled.as_ref().expect("there has been an estimate")
    }

    fn balls(&self, control: &Control) -> Attempt<Vec<BigBall>> {
        Ok(answer(self.compiled(), control)?.iter().map(Value::ball).collect())
    }
}

impl Solver for Orderly<'_> {
    fn engine(&self) -> Engine {
        Engine::Ground
    }

    fn description(&self) -> String {
        let method = "Orderly generation adds one element at a time, and keeps one structure of each shape";
        let is_labelled = self.task.problem.renaming.is_labelled();
        format!("{method}{}", if is_labelled { " with its number of labellings" } else { "" })
    }

    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        let trial = &control.within(SAMPLING_SHARE * control.budget());
        let (program, question) = match &mut self.compiled {
            Some(compiled) => compiled,
            empty => empty.insert(compile(self.task, trial)?),
        };
        while let Some(&width) = SAMPLED_STRUCTURES.get(self.samples) {
            let (poller, mut tally) =
                (allowance(trial.budget().min(LONGEST_SAMPLING), control), Tally::default());
            let note = &mut |generator: &mut Generator, share| {
                question.note(&mut tally, generator, share).map(|()| true)
            };
            let Estimate { seconds, least } =
                estimate(program, question.walk(program), width, &poller, note)?;
            // A sample that was cut short says less than a smaller one that was not, and at first nothing at all.
            if self.samples == 0 && poller.has_failed() && trial.budget() < SHORTEST_SAMPLING {
                return Err(Failure::OverBudget);
            }
            if self.samples == 0 || !poller.has_failed() {
                self.estimate =
                    Estimate { seconds: GENERATION_START + seconds, least: GENERATION_START + least };
            }
            if poller.has_failed() {
                break;
            }
            self.samples += if least == seconds { SAMPLED_STRUCTURES.len() } else { 1 };
        }
        Ok(self.estimate)
    }

    fn count(&mut self, runs: &[Vec<usize>], control: &Control) -> Attempt<Vec<Value>> {
        let count = |sizes: &Vec<usize>| match sizes == self.task.sizes {
            true => answer(self.compiled(), control),
            false => answer(&compile(Task { sizes, ..self.task }, control)?, control),
        };
        runs.iter().map(count).flatten_ok().collect()
    }

    fn row(&mut self, control: &Control) -> Attempt<Vec<Value>> {
        answer(self.compiled(), control)
    }

    fn probabilities(&mut self, control: &Control) -> Attempt<Option<Vec<BigBall>>> {
        Ok(BigBalls::FINE.shares(&self.balls(control)?))
    }

    fn distribution(&mut self, control: &Control) -> Attempt<Vec<BigBall>> {
        self.balls(control)
    }

    fn models(&mut self, emit: &mut dyn FnMut(Listed) -> Result<bool>, control: &Control) -> Attempt<()> {
        let ((program, question), poller) = (self.compiled(), allowance(f64::INFINITY, control));
        let list = &mut |generator: &mut Generator, _| {
            let mut evaluation = generator.evaluation();
            let (size, atoms) = (
                class_of(evaluation.structure, self.task.problem, control)?.size,
                true_atoms(program, &mut evaluation),
            );
            control.report("generating structures", None).and(poller.spend(0))?;
            emit(Listed { atoms, size })
        };
        Generator::new(program, &poller)?.walk(&[], question.walk(program), list)?;
        Ok(())
    }
}

/// Those that were generated, and those that are defined from them.
fn true_atoms(program: &Program, evaluation: &mut Evaluation) -> Vec<TrueAtom> {
    let structure = evaluation.structure;
    let indices = |points: &[Point]| points.iter().map(|&point| structure.element(point).index).collect();
    let generated = program.levels.iter().flat_map(|level| &level.atoms);
    let generated = generated.filter(|atom| structure.holds(atom.predicate, atom.arguments.iter().copied()));
    let mut atoms = generated.map(|atom| (atom.predicate, indices(&atom.arguments))).collect_vec();
    for (&id, Tuples { variables, formula }) in &program.statements.definitions {
        let sorts = &program.statements.shown.predicates[id].sorts;
        for points in sorts.iter().map(|&sort| structure.points_of(sort)).multi_cartesian_product() {
            variables.iter().zip(&points).for_each(|(&variable, &point)| evaluation.values[variable] = point);
            atoms.extend((evaluation.truth(formula) == Some(true)).then(|| (id, indices(&points))));
        }
    }
    atoms
}
