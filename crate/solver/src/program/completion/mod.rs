//! Clark's completion of a tight program (Van den Broeck, Meert and Darwiche, "Skolemization for
//! Weighted First-Order Model Counting").
//!
//! With no recursion, an atom is true exactly when the body of one of its clauses is. Populations become
//! sorts, and the choice of each probabilistic clause becomes a predicate of weights (p, 1 − p).

mod bodies;
mod sorts;

use bodies::{Completer, Mode, Scope, conjunction, exists};
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};
use sorts::Sorts;

use super::arithmetic::conditional;
use super::{Atom, Definition, Directive, Goal, Program, Term};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::logic::{self, Formula, Predicate, PredicateId, Problem, Quantifier, Query, Sentence, VariableId};
use crate::tuning::{INSTANCE_BYTES, STRIDE};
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

/// The completion of what the evidence and these `queries` depend on. An error says why there is none.
pub fn complete(program: &Program, queries: &[Directive], control: &Control) -> Attempt<Completion> {
    let definitions = program.definitions();
    let directives = queries.iter().chain(&program.evidence);
    let roots = directives.flat_map(|directive| directive.body.calls().into_iter().chain([&directive.atom]));
    let order = callers_first(program, &definitions, roots.collect())?;
    let mut completer = Completer {
        program,
        sorts: Sorts::new(program, &definitions, &order)?,
        problem: Problem::default(),
        predicates: vec![None; program.predicates.len()],
        inputs: program.predicates.iter().map(|(_, arity)| vec![true; *arity]).collect(),
        choices: FxHashMap::default(),
    };
    let defined = order.into_iter().filter(|&id| completer.sorts.population(id).is_none()).collect_vec();
    for &predicate in &defined {
        let (clause, place) = definitions[predicate][0];
        let (head, name) = (&program.clauses[clause].heads[place], &program.predicates[predicate].0);
        let sorts =
            (0..head.arguments.len()).map(|at| completer.sorts.of_argument(head, at)).try_collect()?;
        completer.predicates[predicate] = Some(completer.problem.add_predicate(Predicate::new(name, sorts)));
    }
    program.evidence.iter().try_for_each(|evidence| completer.observe(evidence))?;
    let mut named = FxHashSet::default();
    queries.iter().try_for_each(|query| completer.ask(query, &mut named, control))?;
    control.polled(defined, 1).try_for_each(|id| id.map(|id| completer.define(id, &definitions[id]))?)?;
    Ok(Completion { problem: Problem { sorts: completer.sorts.finish(), ..completer.problem }, named })
}

/// The predicates that `roots` lead to, each before those that it calls.
fn callers_first(program: &Program, definitions: &[Definition], roots: Vec<&Atom>) -> Attempt<Vec<usize>> {
    let mut is_on_path: Vec<Option<bool>> = vec![None; definitions.len()];
    let (mut path, mut order) = (vec![(None, roots)], Vec::new());
    while let Some((caller, calls)) = path.last_mut() {
        let Some(&Atom { predicate, span, .. }) = calls.pop() else {
            caller.iter().for_each(|&done: &usize| is_on_path[done] = Some(false));
            order.extend(path.pop().and_then(|(done, _)| done));
            continue;
        };
        let name = || quote(&program.predicates[predicate].0);
        if is_on_path[predicate] == Some(false) {
            continue;
        }
        if is_on_path[predicate].replace(true).is_some() {
            let message = format!("{} is recursive, so the program is not tight", name());
            return Err(Failure::obstacle(span, message));
        }
        if definitions[predicate].is_empty() {
            return Err(Failure::obstacle(span, format!("no clause defines {}", name())));
        }
        let calls = definitions[predicate].iter().flat_map(|&(id, _)| program.clauses[id].body.calls());
        path.push((Some(predicate), calls.collect()));
    }
    order.reverse();
    Ok(order)
}

impl Completer<'_> {
    /// The atom of a directive, whose body may only say which populations its variables are in.
    fn directive(&mut self, directive: &Directive) -> Attempt<(Formula, Scope, bool)> {
        let (atom, mut variables) = (&directive.atom, Vec::new());
        for (variable, name) in directive.variables.iter().enumerate() {
            let place = atom.arguments.iter().position(|&term| term == Term::Variable(variable));
            let sort = self.sorts.of_argument(atom, place.ok_or_else(|| Self::has_body(atom))?)?;
            variables.push(self.problem.add_variable(name, sort));
        }
        let guards = match &directive.body {
            Goal::And(parts) => &parts[..],
            only => std::slice::from_ref(only),
        };
        let mut modes = vec![Mode::Unbound; variables.len()];
        for guard in guards {
            let Goal::Call(call) = guard else { return Err(Self::has_body(atom)) };
            let sort_of = |variable: usize| self.problem.variables[variables[variable]].sort;
            match (self.sorts.population(call.predicate), &call.arguments[..]) {
                (Some(sort), &[Term::Variable(v)]) if sort == sort_of(v) => modes[v] = Mode::Bound,
                _ => return Err(Self::has_body(atom)),
            }
        }
        let is_named = !modes.contains(&Mode::Unbound);
        let mut scope = Scope { variables, modes, span: atom.span };
        let formula = self.call(atom, &mut scope)?;
        if !is_named && !directive.is_positive {
            return Err(scope.unclear());
        }
        Ok((if directive.is_positive { formula } else { !formula }, scope, is_named))
    }

    fn has_body(atom: &Atom) -> Failure {
        Failure::obstacle(atom.span, "the body of a query or of evidence does more than name populations")
    }

    fn observe(&mut self, evidence: &Directive) -> Attempt<()> {
        let (formula, scope, true) = self.directive(evidence)? else {
            let message = "evidence has a variable that no population binds";
            return Err(Failure::obstacle(evidence.atom.span, message));
        };
        let formula = formula.quantify(Quantifier::Forall, &scope.variables);
        self.problem.hard.push(Sentence { formula, span: scope.span });
        Ok(())
    }

    fn ask(&mut self, query: &Directive, named: &mut FxHashSet<String>, control: &Control) -> Attempt<()> {
        let (formula, scope, is_named) = self.directive(query)?;
        let sorts = scope.variables.iter().map(|&id| self.problem.variables[id].sort).collect_vec();
        let instances: f64 = sorts.iter().map(|&sort| self.sorts.size(sort) as f64).product();
        if instances > INSTANCES {
            return Err(Failure::obstacle(scope.span, "this query has more than a million instances"));
        }
        control.afford(INSTANCE_BYTES * (instances + self.problem.queries.len() as f64), "the queries")?;
        let populations = sorts.iter().map(|&sort| self.sorts.members(sort)).collect_vec();
        for values in control.polled(populations.into_iter().multi_cartesian_product(), STRIDE) {
            let values = values?;
            let element = |(&sort, &value)| self.sorts.element(sort, value, None);
            let elements: Vec<_> = sorts.iter().zip(&values).map(element).try_collect()?;
            let formula = formula.substitute(&|term| match term {
                logic::Term::Variable(id) => logic::Term::Constant(elements[id - scope.variables[0]]),
                constant => constant,
            });
            let texts = query.atom.arguments.iter().map(|term| match *term {
                Term::Constant(constant) => self.program.constants.text(constant),
                Term::Variable(variable) => self.program.constants.text(values[variable]),
            });
            let key = self.program.literal_text(query.atom.predicate, texts, query.is_positive);
            named.extend(is_named.then(|| key.clone()));
            self.problem.queries.push(Query { key, formula, span: scope.span });
        }
        Ok(())
    }

    fn define(&mut self, predicate: usize, definition: &[(usize, usize)]) -> Attempt<()> {
        let id = self.predicates[predicate].expect("it is no population");
        let sorts = self.problem.predicates[id].sorts.clone();
        let name = |at: usize| ["x", "y", "z"].get(at).map_or_else(|| format!("x{at}"), |&name| name.into());
        let variable = |(place, &sort)| self.problem.add_variable(name(place), sort);
        let arguments = sorts.iter().enumerate().map(variable).collect_vec();
        let cases: Vec<_> = definition.iter().map(|&(id, at)| self.case(id, at, &arguments)).try_collect()?;
        let (atom, clause) = (Formula::atom(id, &arguments), &self.program.clauses[definition[0].0]);
        let last = Formula::atom(self.problem.predicates.len() - 1, &arguments);
        if clause.probabilities.len() == 1 && cases == [last] {
            // A predicate that only repeats its own coin takes that coin's weights instead.
            let coin = self.problem.predicates.pop().expect("the coin came last");
            (self.problem.predicates[id].w, self.problem.predicates[id].w_bar) = (coin.w, coin.w_bar);
        } else {
            let formula = atom.iff(Formula::or(cases)).quantify(Quantifier::Forall, &arguments);
            self.problem.hard.push(Sentence { formula, span: clause.span });
        }
        Ok(())
    }

    /// That this clause makes its `head` true of `arguments`.
    fn case(&mut self, id: usize, head: usize, arguments: &[VariableId]) -> Attempt<Formula> {
        let clause = &self.program.clauses[id];
        if clause.variables.len() > VARIABLES || clause.heads.len() > HEADS {
            return Err(Failure::obstacle(clause.span, "this clause has too many variables or heads"));
        }
        let atom = &clause.heads[head];
        let mut scope = Scope { variables: Vec::new(), modes: Vec::new(), span: clause.span };
        for (variable, name) in clause.variables.iter().enumerate() {
            let places = atom.arguments.iter().positions(|&t| t == Term::Variable(variable)).collect_vec();
            let sort = self.sorts.of_variable(id, variable)?;
            let argument = places.first().map(|&place| arguments[place]);
            scope.variables.push(argument.unwrap_or_else(|| self.problem.add_variable(name, sort)));
            let is_input = places.iter().any(|&place| self.inputs[atom.predicate][place]);
            let otherwise = if argument.is_some() { Mode::Either } else { Mode::Unbound };
            scope.modes.push(if is_input { Mode::Bound } else { otherwise });
        }
        let mut parts = Vec::new();
        for (&argument, &term) in arguments.iter().zip(&atom.arguments) {
            let own = logic::Term::Variable(argument);
            let term = self.term(term, self.problem.variables[argument].sort, &scope)?;
            parts.extend((own != term).then_some(Formula::Equal(own, term)));
        }
        parts.push(self.body(&clause.body, &mut scope)?);
        let live = scope.modes.iter().positions(|&mode| mode != Mode::Local).collect_vec();
        let in_a_head = |v| clause.heads.iter().any(|head| head.arguments.contains(&Term::Variable(v)));
        let must_be_bound = |v: usize| in_a_head(v) || !clause.probabilities.is_empty() && live.contains(&v);
        if scope.modes.iter().positions(|&mode| mode != Mode::Bound).any(must_be_bound) {
            return Err(scope.unclear());
        }
        let live = live.into_iter().map(|variable| scope.variables[variable]).collect_vec();
        let coins = self.coins(id, &live)?;
        parts.extend(coins.iter().take(head).map(|&earlier| !Formula::atom(earlier, &live)));
        parts.extend(coins.get(head).map(|&own| Formula::atom(own, &live)));
        Ok(exists(conjunction(parts), live.iter().copied().filter(|variable| !arguments.contains(variable))))
    }

    /// Each head has a *coin*, an independent predicate, and is chosen where its coin is the first to hold.
    fn coins(&mut self, id: usize, variables: &[VariableId]) -> Attempt<Vec<PredicateId>> {
        let clause = &self.program.clauses[id];
        if !clause.has_fixed_probabilities() {
            let message = "a probability differs from one member of a population to another";
            return Err(Failure::obstacle(clause.span, message));
        }
        let probabilities =
            self.program.constants.probabilities(&clause.probabilities, &|t| t, clause.span)?;
        let sorts = variables.iter().map(|&variable| self.problem.variables[variable].sort).collect_vec();
        let mut rest = BigRational::one();
        let coin = |(probability, head): (&BigRational, &Atom)| {
            let chance = conditional(probability, &mut rest);
            let name =
                format!("{}#{}", self.program.predicates[head.predicate].0, self.problem.predicates.len());
            let (w, w_bar) = (chance.clone().into(), (BigRational::one() - chance).into());
            self.problem.add_predicate(Predicate { w, w_bar, ..Predicate::new(name, sorts.clone()) })
        };
        let coins = || probabilities.iter().zip(&clause.heads).map(coin).collect();
        Ok(self.choices.entry(id).or_insert_with(coins).clone())
    }
}
