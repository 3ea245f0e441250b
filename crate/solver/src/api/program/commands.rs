//! The commands on a program.

use itertools::Itertools;

use super::routes::Routes;
use crate::api::answers::{self, rounded, the_query};
use crate::api::first_order::{FirstOrder, Queries};
use crate::candidate::{Failure, Solver};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result, unless_too_hard};
use crate::options::{Engine, Format, Options};
use crate::program::{self, Atom, Completion, Directive, Goal, GroundProgram, Program, Term};
use crate::report::{self, Count, Inspection, Math, Probabilities, Sample, Signature, Step};
use crate::{bounds, exact, limits};

pub struct Probabilistic<'a> {
    program: &'a Program,
    /// Without n, which the program has taken in already.
    options: Options,
    control: &'a Control<'a>,
}

fn impossible() -> Error {
    Error::input("the evidence is impossible: the program gives it probability 0")
}

fn reason(plan: report::Plan) -> String {
    let completion = "The program is tight, so Clark's completion makes it a sentence. ";
    format!("{}{}", if plan.engine == Engine::Lifted { completion } else { "" }, plan.reason)
}

impl<'a> Probabilistic<'a> {
    pub fn new(program: &'a Program, options: &Options, control: &'a Control<'a>) -> Self {
        Self { program, options: Options { n: None, ..options.clone() }, control }
    }

    /// Runs a first-order command on the completion.
    fn first_order<T>(&self, completion: &Completion, command: impl FnOnce(FirstOrder) -> T) -> T {
        command(FirstOrder::new(&completion.problem.clone().into(), &self.options, self.control))
    }

    fn routes(&self) -> Routes<'a> {
        Routes::new(self.program, &self.program.queries, self.control)
    }

    /// The probability of the evidence.
    pub fn count(&self) -> Result<Count> {
        let routes = Routes::new(self.program, &[], self.control);
        let runs = routes.completion.iter().map(|(_, sizes, _)| sizes.clone()).collect_vec();
        let count = |solver: &mut dyn Solver, control: &Control| solver.count(&runs, control);
        let (values, plan) = routes.plan(self.options.engine, self.control)?.run(count)?;
        answers::count(&values[0], plan.engine, reason(plan), self.control)
    }

    pub fn sequence(&self, emit: &mut dyn FnMut(report::Term)) -> Result<()> {
        let last = self.options.to.ok_or_else(|| Error::input("a sequence needs its last n"))?;
        let mut program = self.program.clone();
        for n in self.options.from.unwrap_or(1)..=last {
            program.set_n(n)?;
            let Count { count, decimal, engine, .. } =
                Probabilistic::new(&program, &self.options, self.control).count()?;
            emit(report::Term { n, count, decimal, engine });
        }
        Ok(())
    }

    pub fn query(&self) -> Result<Probabilities> {
        if self.program.queries.is_empty() {
            let help = "add a clause such as `query(alarm).`, or name an atom with `-q`";
            return Err(Diagnostic::new("there is no query").hint(help).into());
        }
        let routes = self.routes();
        let ask = |solver: &mut dyn Solver, control: &Control| solver.probabilities(control);
        let (found, plan) = routes.plan(self.options.engine, self.control)?.run(ask)?;
        let print = |ball| self.control.check().map(|()| (rounded(&ball), ball.is_zero()));
        let printed: Vec<_> = found.ok_or_else(impossible)?.into_iter().map(print).try_collect()?;
        let instances = match &routes.completion {
            Ok((completion, _, Queries { asked, .. })) if plan.engine == Engine::Lifted => {
                asked.iter().map(|(key, &index)| (key, completion.named.contains(key), index)).collect_vec()
            }
            _ => {
                let queries = routes.ground.get().into_iter().flat_map(|ground| &ground.queries);
                queries.enumerate().map(|(index, query)| (&query.key, query.is_named, index)).collect()
            }
        };
        // A query with variables yields only the instances that can hold.
        let possible = instances.into_iter().filter(|&(_, is_named, index)| is_named || !printed[index].1);
        let all = possible.map(|(key, _, index)| (key.clone(), printed[index].0.clone()));
        answers::probabilities(all, plan.engine, reason(plan), self.control)
    }

    pub fn bounds(&self, settings: bounds::Settings, emit: bounds::Emit) -> Result<()> {
        let has_query = !self.options.queries.is_empty();
        let routes = if has_query { self.routes() } else { Routes::new(self.program, &[], self.control) };
        let engine = routes.plan(self.options.engine, self.control)?.summary()?.engine;
        match routes.ground.get().filter(|_| engine == Engine::Ground) {
            Some(GroundProgram { instance, queries, .. }) => {
                let query = has_query.then(|| the_query(queries.iter().map(|query| query.literal)));
                bounds::propositional(instance, query.transpose()?, settings, self.control, emit)
            }
            None => self.first_order(&routes.completion?.0, |sentence| sentence.bounds(settings, emit)),
        }
    }

    /// The true instances of the queries, or with no query of every predicate, in a world that fits the evidence.
    pub fn sample(&self) -> Result<Sample> {
        let Self { program, control, .. } = *self;
        let heads = program.clauses.iter().flat_map(|clause| &clause.heads).unique_by(|head| head.predicate);
        let everything = heads.map(|head| Directive {
            atom: Atom { arguments: (0..head.arguments.len()).map(Term::Variable).collect(), ..head.clone() },
            is_positive: true,
            body: Goal::TRUE,
            variables: vec!["_".into(); head.arguments.len()],
        });
        let queries = if program.queries.is_empty() { everything.collect() } else { program.queries.clone() };
        let GroundProgram { instance, queries, .. } = program::ground(program, &queries, None, control)?;
        let literals = queries.iter().map(|query| query.literal.signed(query.is_positive)).collect_vec();
        let truths = exact::draw(&instance, &literals, self.options.seed, control)?.ok_or_else(impossible)?;
        let elements = queries.iter().flat_map(|query| &query.arguments).unique().cloned().collect();
        let atoms = queries.into_iter().zip(truths).filter(|(_, truth)| *truth).map(|(query, _)| {
            let predicate = program.predicates[query.predicate].0.clone();
            report::GroundAtom { predicate, arguments: query.arguments, value: None }
        });
        Ok(answers::sample(elements, atoms.unique().collect(), Engine::Ground, control))
    }

    pub fn cell_graphs(&self) -> Result<report::CellGraphs> {
        self.first_order(&self.routes().completion?.0, |sentence| sentence.cell_graphs())
    }

    /// Why there is no completion, or why it does not lift.
    fn obstacle(&self, routes: &Routes) -> Result<Option<Diagnostic>> {
        match &routes.completion {
            Ok((completion, ..)) => self.first_order(completion, |sentence| sentence.obstacle()),
            Err(Failure::Obstacle(obstacle)) => Ok(Some(obstacle.cause.clone())),
            Err(failure) => unless_too_hard(Err(failure.clone().into())),
        }
    }

    pub fn inspect(&self, source: &str) -> Result<Inspection> {
        let (program, routes) = (self.program, self.routes());
        let plan = routes.plan(self.options.engine, self.control)?.preview()?;
        let is_lifted = plan.as_ref().is_some_and(|plan| plan.engine == Engine::Lifted);
        let obstacle = if is_lifted { None } else { self.obstacle(&routes)? };
        let key = |query: &Directive| {
            let text = |term: &Term| match *term {
                Term::Constant(constant) => program.constants.text(constant),
                Term::Variable(variable) => query.variables[variable].clone(),
            };
            let Atom { predicate, arguments, .. } = &query.atom;
            program.literal_text(*predicate, arguments.iter().map(text), query.is_positive)
        };
        let predicates = program.predicates.iter().cloned().map(|(name, arity)| Signature { name, arity });
        Ok(Inspection {
            functions: Vec::new(),
            sorts: Vec::new(),
            uses_k: false,
            k: None,
            format: Format::Problog,
            statements: self.clauses(source).collect(),
            predicates: predicates.collect(),
            constants: program.constants.names.iter().take(limits::SHOWN).cloned().collect(),
            n: program.n(),
            least_n: program.n().map(|_| 1),
            unlabelled: false,
            boundable: false,
            queries: program.queries.iter().map(key).collect(),
            obstacle,
            plan: plan.map(|plan| report::Plan { reason: reason(plan.clone()), ..plan }),
            network: Vec::new(),
            warnings: Vec::new(),
        })
    }

    fn clauses(&self, source: &str) -> impl Iterator<Item = Math> {
        let spans = self.program.clauses.iter().filter_map(|clause| clause.span).take(limits::SHOWN);
        let words = spans.map(|span| source[span.start..span.end].split_whitespace().take(200).join(" "));
        words.map(|clause| Math::words(&(clause + ".")))
    }

    pub fn steps(&self, source: &str) -> Result<Vec<Step>> {
        let choices = "Each grounding of a probabilistic clause is an independent choice.";
        let mut steps = vec![Step::listing("The program", choices, self.clauses(source))];
        let routes = self.routes();
        match self.obstacle(&routes)? {
            None => {
                let mut lifted = self.first_order(&routes.completion?.0, |sentence| sentence.steps())?;
                lifted[0].title = "Clark's completion".into();
                lifted[0].explanation = "With no recursion, an atom holds exactly when the body of one of its clauses does. Each \
                                         population becomes a domain, and each choice a predicate of weights p and 1 − p."
                    .into();
                steps.extend(lifted);
            }
            Some(Diagnostic { message: obstacle, .. }) => {
                let GroundProgram { instance, rules, .. } =
                    program::ground(self.program, &self.program.queries, None, self.control)?;
                let explanation = format!(
                    "Only what the queries and the evidence call is written out, as {obstacle}. Each atom then becomes a gate \
                     that says whether it is in the least model. Choices: {}. Gates: {}.",
                    instance.functions().len(),
                    instance.gates.len(),
                );
                let rules = rules.iter().map(|rule| Math::words(rule));
                steps.push(Step::listing("Grounding", &explanation, rules));
            }
        }
        Ok(steps)
    }
}
