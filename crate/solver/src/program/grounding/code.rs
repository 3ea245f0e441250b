//! Clauses as straight-line code, so that a proof can be put aside at any call and taken up later.

use rustc_hash::FxHashMap;

use crate::error::Span;
use crate::program::{Atom, BuiltIn, Constant, Directive, Goal, Program, Term};

pub enum Instruction<'a> {
    Call(Atom),
    /// Goes on in the worlds where the call has no answer.
    Refute(Atom),
    BuiltIn(&'a BuiltIn, Option<Span>),
    /// Goes on if the built-in fails.
    Deny(&'a BuiltIn, Option<Span>),
    /// Goes on from each of these places.
    Fork(Vec<usize>),
    /// The body is proved.
    Conclude,
}

/// One head of a clause, with its body.
pub struct Rule {
    pub head: Vec<Term>,
    pub variables: usize,
    pub start: usize,
    /// The clause and the place of the head, if there is a choice to make.
    pub choice: Option<(usize, usize)>,
}

/// The program's predicates keep their numbers. Others follow them: one for each negation of more
/// than a call, and one for the body of each directive.
#[derive(Default)]
pub struct Code<'a> {
    pub instructions: Vec<Instruction<'a>>,
    pub rules: Vec<Rule>,
    by_predicate: Vec<Vec<u32>>,
    /// By predicate and argument: the rules with a given constant there, or with a variable.
    by_argument: FxHashMap<(usize, usize, Option<Constant>), Vec<u32>>,
    /// Negated goals whose code is yet to be written.
    pending: Vec<(Atom, &'a Goal, usize)>,
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut code = Self { by_predicate: vec![Vec::new(); program.predicates.len()], ..Self::default() };
        for (id, clause) in program.clauses.iter().enumerate() {
            let start = code.body(&clause.body, clause.variables.len());
            for (place, head) in clause.heads.iter().enumerate() {
                let choice = (!clause.probabilities.is_empty()).then_some((id, place));
                code.rule(head, clause.variables.len(), start, choice);
            }
        }
        code.write_pending();
        code
    }

    /// A call whose answers are the arguments that the directive's body gives to its atom.
    pub fn directive(&mut self, Directive { atom, body, variables, .. }: &'a Directive) -> Atom {
        let head = self.auxiliary(atom.arguments.clone(), body, variables.len());
        self.write_pending();
        head
    }

    pub fn is_defined(&self, predicate: usize) -> bool {
        !self.by_predicate[predicate].is_empty()
    }

    /// The rules whose heads may match: as few as any one argument leaves.
    pub fn candidates(&self, predicate: usize, arguments: &[Term]) -> impl DoubleEndedIterator<Item = u32> {
        let with = |at, constant| self.by_argument.get(&(predicate, at, constant)).map_or(&[][..], |r| r);
        let bound = arguments.iter().enumerate().filter(|(_, argument)| argument.constant().is_some());
        let narrowed = bound.map(|(place, argument)| [with(place, argument.constant()), with(place, None)]);
        let fewest = narrowed.min_by_key(|[own, general]| own.len() + general.len());
        fewest.unwrap_or([&self.by_predicate[predicate], &[]]).into_iter().flatten().copied()
    }

    fn rule(&mut self, head: &Atom, variables: usize, start: usize, choice: Option<(usize, usize)>) {
        let id = self.rules.len() as u32;
        self.by_predicate[head.predicate].push(id);
        for (place, argument) in head.arguments.iter().enumerate() {
            self.by_argument.entry((head.predicate, place, argument.constant())).or_default().push(id);
        }
        self.rules.push(Rule { head: head.arguments.clone(), variables, start, choice });
    }

    fn auxiliary(&mut self, arguments: Vec<Term>, body: &'a Goal, variables: usize) -> Atom {
        let span = body.calls().first().and_then(|call| call.span);
        let head = Atom { predicate: self.by_predicate.len(), arguments, span };
        self.by_predicate.push(Vec::new());
        self.pending.push((head.clone(), body, variables));
        head
    }

    fn write_pending(&mut self) {
        while let Some((head, body, variables)) = self.pending.pop() {
            let start = self.body(body, variables);
            self.rule(&head, variables, start, None);
        }
    }

    fn body(&mut self, body: &'a Goal, variables: usize) -> usize {
        let start = self.instructions.len();
        self.goal(body, variables);
        self.instructions.push(Instruction::Conclude);
        start
    }

    fn goal(&mut self, goal: &'a Goal, variables: usize) {
        let instruction = match goal {
            Goal::Call(atom) => Instruction::Call(atom.clone()),
            Goal::BuiltIn(built_in, span) => Instruction::BuiltIn(built_in, *span),
            Goal::And(parts) => return parts.iter().for_each(|part| self.goal(part, variables)),
            Goal::Or(parts) => return self.branches(parts, variables),
            Goal::Not(inner) => match &**inner {
                Goal::Call(atom) => Instruction::Refute(atom.clone()),
                Goal::BuiltIn(built_in, span) => Instruction::Deny(built_in, *span),
                inner => {
                    let arguments = inner.variables().into_iter().map(Term::Variable).collect();
                    Instruction::Refute(self.auxiliary(arguments, inner, variables))
                }
            },
        };
        self.instructions.push(instruction);
    }

    fn branches(&mut self, parts: &'a [Goal], variables: usize) {
        // Each fork is written once its targets are known.
        let mut forks = vec![self.instructions.len()];
        self.instructions.push(Instruction::Conclude);
        for part in parts {
            self.goal(part, variables);
            forks.push(self.instructions.len());
            self.instructions.push(Instruction::Conclude);
        }
        let end = self.instructions.len();
        self.instructions[forks[0]] =
            Instruction::Fork(forks[..parts.len()].iter().map(|fork| fork + 1).collect());
        forks[1..].iter().for_each(|&fork| self.instructions[fork] = Instruction::Fork(vec![end]));
    }
}
