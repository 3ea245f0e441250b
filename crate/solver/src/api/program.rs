//! The commands on a ProbLog program, which is lifted through its completion or grounded from its goals.

use itertools::Itertools;

use super::bounds::{of_problem, the_query};
use super::first_order::FirstOrder;
use super::propositional::marginals;
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result, unless_too_hard};
use crate::logic::Problem;
use crate::options::{Engine, Format, Options};
use crate::plan::{self, Task, refusal};
use crate::program::{self, Atom, Completion, Directive, Goal, GroundProgram, Program, Term};
use crate::report::{
    self, Bounds, CellGraphs, Count, GroundAtom, Inspection, Math, Plan, Probabilities, Rewrite, Sample,
    Signature, Step,
};
use crate::{bounds, exact, limits};

/// A program that is grounded in this many steps, and then counted in this many seconds, is not lifted.
const FEW_STEPS: usize = 2000;
const INSTANT: f64 = 0.001;
/// Seconds of lifted counting beyond which grounding is looked at too.
const SLOW: f64 = 1.0;

pub struct Probabilistic<'a> {
    program: &'a Program,
    options: &'a Options,
    /// The same for the completion, whose sizes n has set already.
    lifting: Options,
    control: &'a Control<'a>,
}

enum Route {
    Lifted(Completion, Plan),
    /// With why.
    Ground(GroundProgram, String),
}

fn impossible() -> Error {
    Error::input("the evidence is impossible: the program gives it probability 0")
}

impl<'a> Probabilistic<'a> {
    pub fn new(program: &'a Program, options: &'a Options, control: &'a Control<'a>) -> Self {
        Self {
            program,
            options,
            lifting: Options { n: None, engine: Engine::Lifted, ..options.clone() },
            control,
        }
    }

    fn first_order<'b>(&'b self, problem: &'b Problem) -> FirstOrder<'b> {
        FirstOrder::new(problem, &self.lifting, self.control)
    }

    /// The completion, if there is one and it lifts. With no queries, the count is to be exact.
    fn lift(&self, queries: &[Directive]) -> Result<(Completion, Plan)> {
        let completion = program::complete(self.program, queries).map_err(plan::not_liftable)?;
        let task = Task {
            is_approximate: !queries.is_empty(),
            counts: queries.len() + 1,
            ..Task::count(Engine::Lifted)
        };
        let choice = plan::choose(&completion.problem, &completion.problem.sizes(None)?, task, self.control)?;
        let reason =
            format!("The program is tight, so Clark's completion makes it a sentence. {}", choice.reason);
        Ok((completion, Plan { engine: Engine::Lifted, reason, seconds: choice.seconds.min(1e30) }))
    }

    fn route(&self, queries: &[Directive]) -> Result<Route> {
        let ground = |steps| program::ground(self.program, queries, steps, self.control);
        let within = |steps, ceiling: f64| -> Result<Option<(GroundProgram, f64)>> {
            let Some(small) = unless_too_hard(ground(steps))? else { return Ok(None) };
            let seconds = exact::seconds(&small.instance, ceiling, self.control)?;
            Ok((seconds < ceiling).then_some((small, seconds)))
        };
        let quicker = |small| {
            Ok(Route::Ground(
                small,
                "The program is grounded from its goals, which is quick at this size.".into(),
            ))
        };
        match self.options.engine {
            Engine::Ground => {
                return Ok(Route::Ground(ground(None)?, "The ground engine was asked for.".into()));
            }
            Engine::Lifted => {
                return self.lift(queries).map(|(completion, plan)| Route::Lifted(completion, plan));
            }
            Engine::Auto => {}
        }
        let small = match within(Some(FEW_STEPS), SLOW)? {
            Some((small, seconds)) if seconds < INSTANT => return quicker(small),
            small => small,
        };
        match (refusal(self.lift(queries))?, small) {
            (Ok((_, plan)), Some((small, seconds))) if seconds < plan.seconds => quicker(small),
            (Ok((_, plan)), None)
                if plan.seconds > SLOW
                    && let Some((small, _)) = within(None, plan.seconds / 3.0)? =>
            {
                quicker(small)
            }
            (Ok((completion, plan)), _) => Ok(Route::Lifted(completion, plan)),
            (Err(obstacle), small) => {
                let reason = format!("The program is grounded from its goals, as {obstacle}.");
                let both = |error: Error| match error.kind {
                    crate::ErrorKind::Limit => {
                        Error { diagnostics: [error.diagnostics, obstacle.diagnostics].concat(), ..error }
                    }
                    _ => error,
                };
                Ok(Route::Ground(
                    small.map_or_else(|| ground(None).map_err(both), |(small, _)| Ok(small))?,
                    reason,
                ))
            }
        }
    }

    /// The probability of the evidence.
    pub fn count(&self) -> Result<Count> {
        match self.route(&[])? {
            Route::Lifted(completion, plan) => {
                Ok(Count { reason: plan.reason, ..self.first_order(&completion.problem).count()? })
            }
            Route::Ground(ground, reason) => {
                let value = exact::count(&ground.instance, self.control)?;
                let (count, decimal, seconds) =
                    (value.print(self.control)?, value.decimal(), self.control.elapsed());
                Ok(Count { count, decimal, engine: Engine::Ground, reason, seconds, warnings: Vec::new() })
            }
        }
    }

    pub fn sequence(&self, emit: &mut dyn FnMut(report::Term)) -> Result<()> {
        let last = self.options.to.ok_or_else(|| Error::input("a sequence needs its last n"))?;
        let mut program = self.program.clone();
        for n in self.options.from.unwrap_or(1)..=last {
            program.set_n(n)?;
            let Count { count, decimal, engine, .. } =
                Probabilistic::new(&program, self.options, self.control).count()?;
            emit(report::Term { n, count, decimal, engine });
        }
        Ok(())
    }

    pub fn query(&self) -> Result<Probabilities> {
        if self.program.queries.is_empty() {
            return Err(Diagnostic::new("there is no query")
                .hint("add a clause such as `query(alarm).`, or name an atom with `-q`")
                .into());
        }
        match self.route(&self.program.queries)? {
            Route::Lifted(Completion { problem, named }, plan) => {
                let mut answer =
                    Probabilities { reason: plan.reason, ..self.first_order(&problem).answers()? };
                // A query with variables yields only the instances that can hold.
                answer.decimals.retain(|key, decimal| named.contains(key) || !decimal.starts_with('0'));
                answer.probabilities.retain(|key, _| answer.decimals.contains_key(key));
                Ok(answer)
            }
            Route::Ground(ground, reason) => {
                let queries = ground.queries.into_iter().map(|query| (query.key, query.literal)).collect();
                marginals(&ground.instance, &queries, reason, self.control)?.ok_or_else(impossible)
            }
        }
    }

    pub fn bounds(&self, settings: bounds::Settings, emit: &mut dyn FnMut(Bounds)) -> Result<()> {
        let has_query = !self.options.queries.is_empty();
        match self.route(if has_query { &self.program.queries } else { &[] })? {
            Route::Lifted(Completion { problem, .. }, _) => {
                of_problem(&problem, &self.lifting, settings, self.control, emit)
            }
            Route::Ground(ground, _) => {
                let query = has_query
                    .then(|| the_query(ground.queries.iter().map(|query| query.literal)))
                    .transpose()?;
                bounds::propositional(&ground.instance, query, settings, self.control, emit)
            }
        }
    }

    /// The true instances of the queries, or with no query of every predicate, in a world that fits the evidence.
    pub fn sample(&self) -> Result<Sample> {
        let everything = self
            .program
            .clauses
            .iter()
            .flat_map(|clause| &clause.heads)
            .unique_by(|head| head.predicate)
            .map(|head| Directive {
                atom: Atom {
                    arguments: (0..head.arguments.len()).map(Term::Variable).collect(),
                    ..head.clone()
                },
                is_positive: true,
                body: Goal::TRUE,
                variables: vec!["_".into(); head.arguments.len()],
            });
        let queries =
            if self.program.queries.is_empty() { everything.collect() } else { self.program.queries.clone() };
        let GroundProgram { instance, queries, .. } =
            program::ground(self.program, &queries, None, self.control)?;
        let literals = queries.iter().map(|query| query.literal.signed(query.is_positive)).collect_vec();
        let truths =
            exact::draw(&instance, &literals, self.options.seed, self.control)?.ok_or_else(impossible)?;
        let elements = queries.iter().flat_map(|query| &query.arguments).unique().cloned().collect();
        let atoms =
            queries.into_iter().zip(truths).filter(|(_, truth)| *truth).map(|(query, _)| GroundAtom {
                predicate: self.program.predicates[query.predicate].0.clone(),
                arguments: query.arguments,
            });
        Ok(Sample {
            elements,
            atoms: atoms.unique().collect(),
            engine: Engine::Ground,
            seconds: self.control.elapsed(),
            warnings: Vec::new(),
        })
    }

    pub fn cell_graphs(&self) -> Result<CellGraphs> {
        self.first_order(&self.lift(&self.program.queries)?.0.problem).cell_graphs()
    }

    pub fn inspect(&self, source: &str) -> Result<Inspection> {
        let program = self.program;
        let plan = match unless_too_hard(self.route(&program.queries))? {
            Some(Route::Lifted(_, plan)) => Some(plan),
            Some(Route::Ground(ground, reason)) => Some(Plan {
                engine: Engine::Ground,
                reason,
                seconds: exact::seconds(&ground.instance, f64::INFINITY, self.control)?,
            }),
            None => None,
        };
        let obstacle = match refusal(program::complete(program, &program.queries))? {
            Ok(completion) => self.first_order(&completion.problem).inspect(Format::Problog)?.obstacle,
            Err(mut error) => Some(error.diagnostics.swap_remove(0)),
        };
        let key = |query: &Directive| {
            let text = |term: &Term| match *term {
                Term::Constant(constant) => program.constants.text(constant),
                Term::Variable(variable) => query.variables[variable].clone(),
            };
            program.literal_text(
                query.atom.predicate,
                query.atom.arguments.iter().map(text),
                query.is_positive,
            )
        };
        Ok(Inspection {
            format: Format::Problog,
            statements: self.clauses(source).collect(),
            predicates: program
                .predicates
                .iter()
                .map(|(name, arity)| Signature { name: name.clone(), arity: *arity })
                .collect(),
            constants: program.constants.names.iter().take(limits::SHOWN).cloned().collect(),
            n: program.n(),
            least_n: program.n().map(|_| 1),
            queries: program.queries.iter().map(key).collect(),
            obstacle,
            plan,
            network: Vec::new(),
            warnings: Vec::new(),
        })
    }

    fn clauses(&self, source: &str) -> impl Iterator<Item = Math> {
        let texts = self
            .program
            .clauses
            .iter()
            .filter_map(|clause| clause.span)
            .map(|span| &source[span.start..span.end]);
        texts
            .take(limits::SHOWN)
            .map(|text| Math::words(&(text.split_whitespace().take(200).join(" ") + ".")))
    }

    pub fn steps(&self, source: &str) -> Result<Vec<Step>> {
        let step = |title: &str, explanation: String, lines: Vec<Math>| {
            let lines =
                lines.into_iter().map(|math| Rewrite { before: Vec::new(), after: vec![math] }).collect();
            Step { title: title.into(), explanation, lines }
        };
        let choices = "Each grounding of a probabilistic clause is an independent choice.".into();
        let mut steps = vec![step("The program", choices, self.clauses(source).collect())];
        match refusal(self.lift(&self.program.queries))? {
            Ok((completion, _)) => {
                let mut lifted = self.first_order(&completion.problem).steps()?;
                lifted[0].title = "Clark's completion".into();
                lifted[0].explanation = "With no recursion, an atom holds exactly when the body of one of its clauses does. Each \
                                         population becomes a domain, and each choice a predicate of weights p and 1 − p."
                    .into();
                steps.extend(lifted);
            }
            Err(obstacle) => {
                let GroundProgram { instance, rules, .. } =
                    program::ground(self.program, &self.program.queries, None, self.control)?;
                let explanation = format!(
                    "Only what the queries and the evidence call is written out, as {obstacle}. Each atom then becomes a gate \
                     that says whether it is in the least model. Choices: {}. Gates: {}.",
                    instance.functions().len(),
                    instance.gates.len(),
                );
                steps.push(step(
                    "Grounding",
                    explanation,
                    rules.iter().map(|rule| Math::words(rule)).collect(),
                ));
            }
        }
        Ok(steps)
    }
}
