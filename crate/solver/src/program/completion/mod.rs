//! Clark's completion of a tight program (Van den Broeck, Meert and Darwiche, "Skolemization for
//! Weighted First-Order Model Counting").
//!
//! With no recursion, an atom is true exactly when the body of one of its clauses is. Populations become
//! sorts, and the choice of each probabilistic clause becomes a predicate of weights (p, 1 − p).

mod bodies;
mod sorts;

use bodies::{Mode, Scope, conjunction, exists};
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};
use sorts::Sorts;

use super::arithmetic::conditional;
use super::{Atom, Directive, Goal, Program, Term};
use crate::error::{Diagnostic, Error, Result, Span};
use crate::logic::{self, Formula, Predicate, PredicateId, Problem, Quantifier, Query, Sentence, VariableId};
use crate::wording::quote;

/// The most instances of a query with variables.
const INSTANCES: f64 = 1e6;
/// A clause with more variables, or an annotated disjunction with more heads, is left to grounding.
const VARIABLES: usize = 16;
const HEADS: usize = 32;

pub struct Completion {
    /// Its count is the probability of the evidence.
    pub problem: Problem,
    /// The keys of the queries that were asked for by name, and not only as instances of another.
    pub named: FxHashSet<String>,
}

fn obstacle(span: Option<Span>, message: impl Into<String>) -> Error {
    Diagnostic::at(span, message).into()
}

/// The completion of what the evidence and these `queries` depend on. An error says why there is none.
pub fn complete(program: &Program, queries: &[Directive]) -> Result<Completion> {
    let definitions = program.definitions();
    let directives = queries.iter().chain(&program.evidence);
    let order = callers_first(
        program,
        &definitions,
        directives.flat_map(|d| d.body.calls().into_iter().chain([&d.atom])),
    )?;
    let mut completer = Completer {
        program,
        sorts: Sorts::new(program, &definitions, &order)?,
        problem: Problem::default(),
        predicates: vec![None; program.predicates.len()],
        inputs: program.predicates.iter().map(|(_, arity)| vec![true; *arity]).collect(),
        choices: FxHashMap::default(),
    };
    let defined =
        order.into_iter().filter(|&predicate| completer.sorts.population(predicate).is_none()).collect_vec();
    for &predicate in &defined {
        let (clause, place) = definitions[predicate][0];
        let head = &program.clauses[clause].heads[place];
        let sorts =
            (0..head.arguments.len()).map(|place| completer.sorts.of_argument(head, place)).try_collect()?;
        completer.predicates[predicate] =
            Some(completer.problem.add_predicate(Predicate::new(&program.predicates[predicate].0, sorts)));
    }
    program.evidence.iter().try_for_each(|evidence| completer.observe(evidence))?;
    let mut named = FxHashSet::default();
    queries.iter().try_for_each(|query| completer.ask(query, &mut named))?;
    defined.into_iter().try_for_each(|predicate| completer.define(predicate, &definitions[predicate]))?;
    Ok(Completion { problem: Problem { sorts: completer.sorts.finish(), ..completer.problem }, named })
}

/// The predicates that `roots` lead to, each before those that it calls.
fn callers_first<'a>(
    program: &'a Program,
    definitions: &[Vec<(usize, usize)>],
    roots: impl Iterator<Item = &'a Atom>,
) -> Result<Vec<usize>> {
    let mut is_on_path: Vec<Option<bool>> = vec![None; definitions.len()];
    let (mut path, mut order) = (vec![(None, roots.collect_vec())], Vec::new());
    while let Some((caller, calls)) = path.last_mut() {
        let Some(&Atom { predicate, span, .. }) = calls.pop() else {
            caller.iter().for_each(|&done: &usize| is_on_path[done] = Some(false));
            order.extend(path.pop().and_then(|(done, _)| done));
            continue;
        };
        let name = || quote(&program.predicates[predicate].0);
        match is_on_path[predicate] {
            Some(false) => {}
            Some(true) => {
                return Err(obstacle(span, format!("{} is recursive, so the program is not tight", name())));
            }
            None if definitions[predicate].is_empty() => {
                return Err(obstacle(span, format!("no clause defines {}", name())));
            }
            None => {
                is_on_path[predicate] = Some(true);
                let calls = definitions[predicate]
                    .iter()
                    .flat_map(|&(clause, _)| program.clauses[clause].body.calls());
                path.push((Some(predicate), calls.collect()));
            }
        }
    }
    order.reverse();
    Ok(order)
}

struct Completer<'a> {
    program: &'a Program,
    sorts: Sorts<'a>,
    problem: Problem,
    /// Nothing for a population, which holds everywhere.
    predicates: Vec<Option<PredicateId>>,
    /// For each argument, whether every call so far has it bound.
    inputs: Vec<Vec<bool>>,
    /// For each probabilistic clause, the coin of each head.
    choices: FxHashMap<usize, Vec<PredicateId>>,
}

impl Completer<'_> {
    /// The atom of a directive, whose body may only say which populations its variables are in.
    fn directive(&mut self, directive: &Directive) -> Result<(Formula, Scope, bool)> {
        let (atom, mut guarded) = (&directive.atom, FxHashSet::default());
        let mut variables = Vec::new();
        for (variable, name) in directive.variables.iter().enumerate() {
            let place = atom.arguments.iter().position(|&term| term == Term::Variable(variable));
            let sort = self.sorts.of_argument(atom, place.ok_or_else(|| Self::has_body(atom))?)?;
            variables.push(self.problem.add_variable(name, sort));
        }
        let guards = if let Goal::And(parts) = &directive.body {
            &parts[..]
        } else {
            std::slice::from_ref(&directive.body)
        };
        for guard in guards {
            let Goal::Call(Atom { predicate, arguments, .. }) = guard else {
                return Err(Self::has_body(atom));
            };
            match (self.sorts.population(*predicate), &arguments[..]) {
                (Some(sort), &[Term::Variable(v)]) if sort == self.problem.variables[variables[v]].sort => {
                    guarded.insert(v)
                }
                _ => return Err(Self::has_body(atom)),
            };
        }
        let modes = (0..variables.len())
            .map(|v| if guarded.contains(&v) { Mode::Bound } else { Mode::Unbound })
            .collect();
        let mut scope = Scope { variables, modes, span: atom.span };
        let formula = self.call(atom, &mut scope)?;
        let is_named = guarded.len() == scope.variables.len();
        if !is_named && !directive.is_positive {
            return Err(scope.unclear());
        }
        Ok((if directive.is_positive { formula } else { !formula }, scope, is_named))
    }

    fn has_body(atom: &Atom) -> Error {
        obstacle(atom.span, "the body of a query or of evidence does more than name populations")
    }

    fn observe(&mut self, evidence: &Directive) -> Result<()> {
        let (formula, scope, true) = self.directive(evidence)? else {
            return Err(obstacle(evidence.atom.span, "evidence has a variable that no population binds"));
        };
        self.problem.hard.push(Sentence {
            formula: formula.quantify(Quantifier::Forall, &scope.variables),
            span: scope.span,
        });
        Ok(())
    }

    fn ask(&mut self, query: &Directive, named: &mut FxHashSet<String>) -> Result<()> {
        let (formula, scope, is_named) = self.directive(query)?;
        let sorts =
            scope.variables.iter().map(|&variable| self.problem.variables[variable].sort).collect_vec();
        if sorts.iter().map(|&sort| self.sorts.size(sort) as f64).product::<f64>() > INSTANCES {
            return Err(obstacle(scope.span, "this query has more than a million instances"));
        }
        for values in sorts
            .iter()
            .map(|&sort| self.sorts.members(sort))
            .collect_vec()
            .into_iter()
            .multi_cartesian_product()
        {
            let elements: Vec<_> = sorts
                .iter()
                .zip(&values)
                .map(|(&sort, &value)| self.sorts.element(sort, value, None))
                .try_collect()?;
            let formula = formula.substitute(&|term| match term {
                logic::Term::Variable(variable) => {
                    logic::Term::Constant(elements[variable - scope.variables[0]])
                }
                constant => constant,
            });
            let text = |term: &Term| match *term {
                Term::Constant(constant) => self.program.constants.text(constant),
                Term::Variable(variable) => self.program.constants.text(values[variable]),
            };
            let key = self.program.literal_text(
                query.atom.predicate,
                query.atom.arguments.iter().map(text),
                query.is_positive,
            );
            named.extend(is_named.then(|| key.clone()));
            self.problem.queries.push(Query { key, formula, span: scope.span });
        }
        Ok(())
    }

    fn define(&mut self, predicate: usize, definition: &[(usize, usize)]) -> Result<()> {
        let id = self.predicates[predicate].expect("it is no population");
        let sorts = self.problem.predicates[id].sorts.clone();
        let name = |place: usize| {
            ["x", "y", "z"].get(place).map_or_else(|| format!("x{place}"), |&name| name.into())
        };
        let arguments = sorts
            .iter()
            .enumerate()
            .map(|(place, &sort)| self.problem.add_variable(name(place), sort))
            .collect_vec();
        let cases: Vec<_> =
            definition.iter().map(|&(clause, head)| self.case(clause, head, &arguments)).try_collect()?;
        let (atom, clause) = (Formula::atom(id, &arguments), &self.program.clauses[definition[0].0]);
        match &cases[..] {
            // A predicate that only repeats its own coin takes that coin's weights instead.
            [Formula::Atom(coin, terms)]
                if clause.probabilities.len() == 1
                    && *coin + 1 == self.problem.predicates.len()
                    && Formula::Atom(id, terms.clone()) == atom =>
            {
                let coin = self.problem.predicates.pop().expect("the coin came last");
                (self.problem.predicates[id].w, self.problem.predicates[id].w_bar) = (coin.w, coin.w_bar);
            }
            _ => {
                let formula = atom.iff(Formula::or(cases)).quantify(Quantifier::Forall, &arguments);
                self.problem.hard.push(Sentence { formula, span: clause.span });
            }
        }
        Ok(())
    }

    /// That this clause makes its `head` true of `arguments`.
    fn case(&mut self, id: usize, head: usize, arguments: &[VariableId]) -> Result<Formula> {
        let clause = &self.program.clauses[id];
        if clause.variables.len() > VARIABLES || clause.heads.len() > HEADS {
            return Err(obstacle(clause.span, "this clause has too many variables or heads"));
        }
        let atom = &clause.heads[head];
        let mut scope = Scope { variables: Vec::new(), modes: Vec::new(), span: clause.span };
        for (variable, name) in clause.variables.iter().enumerate() {
            let places =
                atom.arguments.iter().positions(|&term| term == Term::Variable(variable)).collect_vec();
            let sort = self.sorts.of_variable(id, variable)?;
            scope.variables.push(
                places
                    .first()
                    .map_or_else(|| self.problem.add_variable(name, sort), |&place| arguments[place]),
            );
            scope.modes.push(match places.iter().any(|&place| self.inputs[atom.predicate][place]) {
                true => Mode::Bound,
                false => {
                    if places.is_empty() {
                        Mode::Unbound
                    } else {
                        Mode::Either
                    }
                }
            });
        }
        let mut parts = Vec::new();
        for (&argument, &term) in arguments.iter().zip(&atom.arguments) {
            let (own, term) = (
                logic::Term::Variable(argument),
                self.term(term, self.problem.variables[argument].sort, &scope)?,
            );
            parts.extend((own != term).then_some(Formula::Equal(own, term)));
        }
        parts.push(self.body(&clause.body, &mut scope)?);
        let live =
            (0..scope.modes.len()).filter(|&variable| scope.modes[variable] != Mode::Spent).collect_vec();
        let in_a_head = |variable: usize| {
            clause.heads.iter().any(|head| head.arguments.contains(&Term::Variable(variable)))
        };
        let must_be_bound = |v: usize| in_a_head(v) || !clause.probabilities.is_empty() && live.contains(&v);
        if (0..scope.modes.len())
            .any(|variable| must_be_bound(variable) && scope.modes[variable] != Mode::Bound)
        {
            return Err(scope.unclear());
        }
        let live = live.into_iter().map(|variable| scope.variables[variable]).collect_vec();
        for (place, coin) in self.coins(id, &live)?.into_iter().enumerate().take(head + 1) {
            parts.push(if place == head { Formula::atom(coin, &live) } else { !Formula::atom(coin, &live) });
        }
        Ok(exists(conjunction(parts), live.iter().copied().filter(|variable| !arguments.contains(variable))))
    }

    /// A head is chosen if its coin is the first to come up.
    fn coins(&mut self, id: usize, variables: &[VariableId]) -> Result<Vec<PredicateId>> {
        let clause = &self.program.clauses[id];
        if clause.probabilities.iter().flat_map(|p| p.terms()).any(|term| term.variable().is_some()) {
            return Err(obstacle(
                clause.span,
                "a probability differs from one member of a population to another",
            ));
        }
        let probabilities =
            self.program.constants.probabilities(&clause.probabilities, &|term| term, clause.span)?;
        let sorts = variables.iter().map(|&variable| self.problem.variables[variable].sort).collect_vec();
        let mut rest = BigRational::one();
        let coin = |(probability, head): (&BigRational, &Atom)| {
            let chance = conditional(probability, &mut rest);
            let name =
                format!("{}#{}", self.program.predicates[head.predicate].0, self.problem.predicates.len());
            let (w, w_bar) = (chance.clone().into(), (BigRational::one() - chance).into());
            self.problem.add_predicate(Predicate { w, w_bar, ..Predicate::new(name, sorts.clone()) })
        };
        Ok(self
            .choices
            .entry(id)
            .or_insert_with(|| probabilities.iter().zip(&clause.heads).map(coin).collect())
            .clone())
    }
}
