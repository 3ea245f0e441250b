//! Tabled resolution (Chen and Warren, "Tabled Evaluation with Delaying for General Logic Programs").
//!
//! Each call is solved once, into a table of the answers that hold in some world, and each proof of an
//! answer is noted as a ground rule. Proofs wait on a list and not on the stack, so recursion of any
//! depth and any shape ends if the calls and their answers are finite.

use std::rc::Rc;

use indexmap::IndexMap;
use num_rational::BigRational;
use num_traits::Signed;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::bindings::{Bindings, Pattern};
use super::code::{Code, Instruction};
use crate::control::Control;
use crate::error::{Diagnostic, Result, Span};
use crate::program::arithmetic::Number;
use crate::program::{Atom, BuiltIn, Constant, Constants, Program, Term};
use crate::tuning::STRIDE;
use crate::wording::{quote, suggestion};

/// An index into [`Tables::nodes`].
pub type NodeId = u32;

/// An answer of a call; or, with no arguments, that the call has some answer.
pub struct Node {
    pub table: u32,
    pub arguments: Option<Pattern>,
    pub rules: SmallVec<[GroundRule; 1]>,
    /// Whether it is known to hold in every world.
    pub is_certain: bool,
}

/// Nodes that must hold or must not, and the choice and the head that must be picked.
#[derive(Clone, Default)]
pub struct GroundRule {
    pub body: SmallVec<[(NodeId, bool); 2]>,
    pub choice: Option<(u32, u32)>,
}

#[derive(Default)]
pub struct Table {
    pub answers: Vec<NodeId>,
    pub span: Option<Span>,
    some_answer: NodeId,
    /// Proofs that wait for its answers.
    consumers: Vec<Proof>,
    /// The tables that its proofs have called, and how many of those proofs wait at a negation.
    callees: Vec<u32>,
    delayed: u32,
    is_complete: bool,
}

#[derive(Clone)]
struct Proof {
    table: u32,
    rule: u32,
    place: usize,
    bindings: Bindings,
    /// The last literal that it rests on, in [`Tables::links`].
    body: Option<u32>,
}

impl Proof {
    /// The steps that a copy of it counts for.
    fn cost(&self) -> usize {
        1 + self.bindings.0.len() / 8
    }
}

pub struct Tables<'a> {
    pub program: &'a Program,
    code: &'a Code<'a>,
    pub constants: Constants,
    pub tables: IndexMap<(usize, Pattern), Table, FxBuildHasher>,
    pub nodes: Vec<Node>,
    /// The probabilities of the heads, for each clause and grounding of its variables.
    pub choices: IndexMap<(usize, Pattern), Rc<[BigRational]>, FxBuildHasher>,
    /// The same for the clauses whose probabilities have no variable.
    fixed: FxHashMap<usize, Rc<[BigRational]>>,
    answers: FxHashMap<(u32, Pattern), NodeId>,
    /// Literals, each with the one before it, so that proofs share the start of their bodies.
    links: Vec<((NodeId, bool), Option<u32>)>,
    ready: Vec<Proof>,
    /// Proofs at a negation, each with the table that it negates.
    delayed: Vec<(Proof, u32)>,
    steps: usize,
    budget: usize,
    control: &'a Control<'a>,
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program, code: &'a Code<'a>, budget: usize, control: &'a Control<'a>) -> Self {
        Self {
            program,
            code,
            constants: program.constants.clone(),
            tables: IndexMap::default(),
            nodes: Vec::new(),
            choices: IndexMap::default(),
            fixed: FxHashMap::default(),
            answers: FxHashMap::default(),
            links: Vec::new(),
            ready: Vec::new(),
            delayed: Vec::new(),
            steps: 0,
            budget,
            control,
        }
    }

    /// Every answer of a call.
    pub fn solve(&mut self, predicate: usize, arguments: Pattern, span: Option<Span>) -> Result<Vec<NodeId>> {
        let table = self.table(predicate, arguments, span)?;
        loop {
            if let Some(proof) = self.ready.pop() {
                self.run(proof)?;
            } else if let Some((proof, negated)) = self.delayed.pop() {
                self.resume(proof, negated)?;
            } else {
                return Ok(self.tables[table as usize].answers.clone());
            }
        }
    }

    fn spend(&mut self, steps: usize, span: Option<Span>) -> Result<()> {
        let before = self.steps;
        self.steps = before.saturating_add(steps);
        if self.steps > self.budget {
            let message = format!("the grounding is too large: it takes more than {} steps", self.budget);
            let help = "try a smaller population, or look for a recursion that never ends";
            return Err(Diagnostic::at(span, message).hint(help).limit());
        }
        if before >> 11 != self.steps >> 11 { self.control.report("grounding", None) } else { Ok(()) }
    }

    fn node(&mut self, table: u32, arguments: Option<Pattern>) -> NodeId {
        self.nodes.push(Node { table, arguments, rules: SmallVec::new(), is_certain: false });
        self.nodes.len() as NodeId - 1
    }

    fn table(&mut self, predicate: usize, arguments: Pattern, span: Option<Span>) -> Result<u32> {
        let key = (predicate, arguments);
        if let Some(known) = self.tables.get_index_of(&key) {
            return Ok(known as u32);
        }
        if !self.code.is_defined(predicate) {
            return Err(self.undefined(predicate, span).into());
        }
        let (table, code) = (self.tables.len() as u32, self.code);
        for id in code.candidates(predicate, &key.1).rev() {
            let rule = &code.rules[id as usize];
            self.spend(1 + rule.variables / 8, span)?;
            let mut bindings = Bindings::new(rule.variables);
            if bindings.matches(&rule.head, &key.1) {
                self.ready.push(Proof { table, rule: id, place: rule.start, bindings, body: None });
            }
        }
        let some_answer = self.node(table, None);
        self.tables.insert(key, Table { span, some_answer, ..Table::default() });
        Ok(table)
    }

    fn undefined(&self, predicate: usize, span: Option<Span>) -> Diagnostic {
        let (name, arity) = &self.program.predicates[predicate];
        let predicates = self.program.predicates.iter().enumerate();
        let defined = predicates.filter(|&(id, _)| self.code.is_defined(id)).map(|(_, other)| other);
        let namesake = defined.clone().find(|other| other.0 == *name);
        let namesake = namesake.map(|(_, arity)| format!("there is one for {name}/{arity}"));
        let help = namesake.or_else(|| suggestion(name, defined.map(|other| other.0.as_str())));
        Diagnostic::at(span, format!("no clause defines {}", quote(&format!("{name}/{arity}")))).help(help)
    }

    fn call(&mut self, atom: &Atom, proof: &Proof) -> Result<u32> {
        self.spend(proof.cost(), atom.span)?;
        let callee = self.table(atom.predicate, proof.bindings.pattern(&atom.arguments), atom.span)?;
        self.tables[proof.table as usize].callees.push(callee);
        Ok(callee)
    }

    /// Takes a proof on to its next call or to its end.
    fn run(&mut self, mut proof: Proof) -> Result<()> {
        loop {
            match &self.code.instructions[proof.place] {
                Instruction::Call(atom) => {
                    let callee = self.call(atom, &proof)? as usize;
                    for place in (0..self.tables[callee].answers.len()).rev() {
                        self.consume(proof.clone(), self.tables[callee].answers[place])?;
                    }
                    self.tables[callee].consumers.push(proof);
                    return Ok(());
                }
                Instruction::Refute(atom) => {
                    let callee = self.call(atom, &proof)?;
                    self.tables[proof.table as usize].delayed += 1;
                    self.delayed.push((proof, callee));
                    return Ok(());
                }
                Instruction::Fork(places) => {
                    let span = self.tables[proof.table as usize].span;
                    self.spend(places.len().saturating_mul(proof.cost()), span)?;
                    self.ready.extend(places.iter().rev().map(|&place| Proof { place, ..proof.clone() }));
                    return Ok(());
                }
                Instruction::BuiltIn(BuiltIn::Between(low, high, x), span)
                    if proof.bindings.resolve(*x).variable().is_some() =>
                {
                    let [low, high] =
                        self.constants.ends([low, high], &|t| proof.bindings.resolve(t), *span)?;
                    self.spend((low..=high).size_hint().0.saturating_mul(proof.cost()), *span)?;
                    for value in self.control.polled((low..=high).rev(), STRIDE) {
                        let mut next = Proof { place: proof.place + 1, ..proof.clone() };
                        next.bindings.unify(*x, Term::Constant(Constant::Integer(value?)));
                        self.ready.push(next);
                    }
                    return Ok(());
                }
                Instruction::BuiltIn(built_in, span)
                    if self.holds(built_in, &mut proof.bindings, *span)? => {}
                Instruction::Deny(built_in, span)
                    if !self.holds(built_in, &mut proof.bindings.clone(), *span)? => {}
                Instruction::BuiltIn(..) | Instruction::Deny(..) => return Ok(()),
                Instruction::Conclude => return self.conclude(proof),
            }
            proof.place += 1;
        }
    }

    fn holds(&mut self, built_in: &BuiltIn, bindings: &mut Bindings, span: Option<Span>) -> Result<bool> {
        let value = |expression| self.constants.evaluate(expression, &|term| bindings.resolve(term), span);
        Ok(match built_in {
            BuiltIn::Unify(a, b) => bindings.unify(*a, *b),
            BuiltIn::Identical(a, b) => bindings.resolve(*a) == bindings.resolve(*b),
            BuiltIn::Compare(comparator, a, b) => {
                comparator.holds((value(a)?.0 - value(b)?.0).signum().to_integer(), 0.into())
            }
            BuiltIn::Is(result, expression) => {
                let Number(number, has_point) = value(expression)?;
                self.spend((number.denom().bits() / 16).pow(2) as usize / 64, span)?;
                bindings.unify(*result, Term::Constant(self.constants.number(number, has_point, span)?))
            }
            BuiltIn::Between(low, high, x) => {
                let [low, high] = self.constants.ends([low, high], &|term| bindings.resolve(term), span)?;
                match bindings.resolve(*x) {
                    Term::Constant(Constant::Integer(value)) => (low..=high).contains(&value),
                    x => x.variable().is_some() && low <= high,
                }
            }
        })
    }

    /// Adds a literal to the body of a proof.
    fn assume(&mut self, proof: &mut Proof, literal: (NodeId, bool)) {
        self.links.push((literal, proof.body.replace(self.links.len() as u32)));
    }

    /// Takes a proof past its call, with one answer.
    fn consume(&mut self, mut proof: Proof, answer: NodeId) -> Result<()> {
        let instruction = &self.code.instructions[proof.place];
        let Instruction::Call(atom) = instruction else { unreachable!("it waits at a call") };
        self.spend(proof.cost(), atom.span)?;
        let node = &self.nodes[answer as usize];
        proof.bindings.matches(&atom.arguments, node.arguments.as_deref().unwrap_or_default());
        if !node.is_certain {
            self.assume(&mut proof, (answer, true));
        }
        proof.place += 1;
        self.ready.push(proof);
        Ok(())
    }

    /// Takes a proof past its negation, now that all else has been tried. It must end there if the
    /// negation surely fails, as that may be what ends a recursion.
    fn resume(&mut self, mut proof: Proof, negated: u32) -> Result<()> {
        let table = &self.tables[negated as usize];
        let (some_answer, has_none) = (table.some_answer, table.answers.is_empty());
        if !self.nodes[some_answer as usize].is_certain {
            if !(has_none && self.is_complete(negated)?) {
                self.assume(&mut proof, (some_answer, false));
            }
            proof.place += 1;
            self.ready.push(proof.clone());
        }
        self.tables[proof.table as usize].delayed -= 1;
        Ok(())
    }

    /// With no proof ready, a table can only gain answers through one that waits at a negation.
    fn is_complete(&mut self, table: u32) -> Result<bool> {
        let (mut pending, mut seen) = (vec![table], FxHashSet::default());
        while let Some(next) = pending.pop() {
            let table = &self.tables[next as usize];
            if table.delayed > 0 {
                self.spend(seen.len() / 8, table.span)?;
                return Ok(false);
            }
            if !table.is_complete && seen.insert(next) {
                pending.extend(&table.callees);
            }
        }
        seen.into_iter().for_each(|table| self.tables[table as usize].is_complete = true);
        Ok(true)
    }

    fn conclude(&mut self, proof: Proof) -> Result<()> {
        let rule = &self.code.rules[proof.rule as usize];
        let choice = rule.choice.map(|(clause, _)| self.choice(clause, &proof.bindings)).transpose()?;
        let choice = choice.zip(rule.choice.map(|(_, head)| head as u32));
        let links = std::iter::successors(proof.body, |&link| self.links[link as usize].1);
        let mut ground = GroundRule { choice, body: links.map(|link| self.links[link as usize].0).collect() };
        ground.body.reverse();
        self.spend(ground.body.len() / 8, self.tables[proof.table as usize].span)?;
        let (table, key) = (proof.table as usize, (proof.table, proof.bindings.pattern(&rule.head)));
        let known = self.answers.get(&key).copied();
        let answer = known.unwrap_or_else(|| self.node(proof.table, Some(key.1.clone())));
        let some_answer = self.tables[table].some_answer;
        if ground.body.is_empty() && ground.choice.is_none() {
            [answer, some_answer].into_iter().for_each(|node| self.nodes[node as usize].is_certain = true);
        }
        self.nodes[answer as usize].rules.push(ground);
        if known.is_none() {
            self.answers.insert(key, answer);
            self.tables[table].answers.push(answer);
            let rule = GroundRule { body: smallvec![(answer, true)], choice: None };
            self.nodes[some_answer as usize].rules.push(rule);
            for consumer in 0..self.tables[table].consumers.len() {
                self.consume(self.tables[table].consumers[consumer].clone(), answer)?;
            }
        }
        Ok(())
    }

    fn choice(&mut self, id: usize, bindings: &Bindings) -> Result<u32> {
        let clause = &self.program.clauses[id];
        let key = (id, bindings.pattern(&bindings.0));
        if let Some(known) = self.choices.get_index_of(&key) {
            return Ok(known as u32);
        }
        let mut arguments = clause.heads.iter().flat_map(|head| &head.arguments);
        if let Some(unbound) = arguments.find_map(|&t| bindings.resolve(t).variable().and(t.variable())) {
            let name = quote(&clause.variables[unbound]);
            let message = format!("this probabilistic clause is called with {name} unbound");
            let help = "bind it in the body, or before the call";
            return Err(Diagnostic::at(clause.span, message).hint(help).into());
        }
        if let Some(fixed) = self.fixed.get(&id) {
            return Ok(self.choices.insert_full(key, fixed.clone()).0 as u32);
        }
        let resolve = |term| bindings.resolve(term);
        let probabilities: Rc<[_]> =
            self.constants.probabilities(&clause.probabilities, &resolve, clause.span)?.into();
        self.fixed.extend(clause.has_fixed_probabilities().then(|| (id, probabilities.clone())));
        Ok(self.choices.insert_full(key, probabilities).0 as u32)
    }
}
