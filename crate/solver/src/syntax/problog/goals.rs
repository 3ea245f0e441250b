//! Gives terms their meaning as goals, atoms and expressions, and refuses what is outside the fragment.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::terms::{Kind, Tree};
use crate::error::{Diagnostic, Result, Span};
use crate::logic::Comparator;
use crate::program::{Atom, BuiltIn, Constant, Expression, Goal, Operator, Program, Term};
use crate::syntax::names::{check_arity, normalised};
use crate::syntax::number;
use crate::syntax::reading::Reading;
use crate::wording::quote;

/// Whether it is a built-in that takes goals or clauses as arguments.
fn is_meta_call(name: &str, arity: usize) -> bool {
    match name {
        "findall" | "bagof" | "setof" | "all" | "all_or_none" | "aggregate_all" | "catch" => arity == 3,
        "forall" | "subquery" | "clause" => arity == 2,
        "once" | "assert" | "asserta" | "assertz" | "retract" | "retractall" => arity == 1,
        _ => name == "call" && arity > 0,
    }
}

/// Reads one statement into a program.
pub struct Reader<'a> {
    pub program: &'a mut Program,
    /// Each name, with a number that tells one `_` from another.
    variables: IndexSet<(String, usize), FxBuildHasher>,
    /// Whether its places are in a text that the user will see.
    has_places: bool,
    reading: &'a Reading<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(program: &'a mut Program, has_places: bool, reading: &'a Reading<'a>) -> Self {
        Self { program, variables: IndexSet::default(), has_places, reading }
    }

    pub fn span(&self, tree: &Tree) -> Option<Span> {
        self.has_places.then_some(tree.span)
    }

    pub fn variables(&self) -> Vec<String> {
        self.variables.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn goal(&mut self, tree: &Tree) -> Result<Goal> {
        self.reading.poller.spend(1)?;
        let mut all = |parts: &[Tree]| parts.iter().map(|part| self.goal(part)).collect::<Result<Vec<_>>>();
        let built_in = match (tree.text, &tree.arguments[..]) {
            (",", parts) => return Ok(Goal::And(all(parts)?)),
            (";", parts) => return Ok(Goal::Or(all(parts)?)),
            ("true", []) => return Ok(Goal::TRUE),
            ("fail" | "false", []) => return Ok(Goal::Or(Vec::new())),
            ("\\+" | "not", [inner]) => return Ok(Goal::Not(Box::new(self.goal(inner)?))),
            ("=" | "\\=", [a, b]) => BuiltIn::Unify(self.term(a)?, self.term(b)?),
            ("==" | "\\==", [a, b]) => BuiltIn::Identical(self.term(a)?, self.term(b)?),
            ("is", [result, value]) => BuiltIn::Is(self.term(result)?, self.expression(value)?),
            ("between", [low, high, x]) => {
                BuiltIn::Between(self.expression(low)?, self.expression(high)?, self.term(x)?)
            }
            (text, [a, b]) if let Some(comparator) = comparator(text) => {
                BuiltIn::Compare(comparator, self.expression(a)?, self.expression(b)?)
            }
            (name, arguments) if is_meta_call(name, arguments.len()) => {
                return Err(tree.span.fault(format!("`{name}` is a meta-call, and those are not supported")));
            }
            _ => return Ok(Goal::Call(self.atom(tree)?)),
        };
        let goal = Goal::BuiltIn(built_in, self.span(tree));
        Ok(if matches!(tree.text, "\\=" | "\\==") { Goal::Not(Box::new(goal)) } else { goal })
    }

    pub fn atom(&mut self, tree: &Tree) -> Result<Atom> {
        let message = match (tree.kind, tree.text) {
            (Kind::Name, name) => {
                check_arity(tree.arguments.len(), tree.span)?;
                let arguments: Vec<_> = tree.arguments.iter().map(|tree| self.term(tree)).try_collect()?;
                let predicate =
                    self.program.predicates.insert_full((normalised(name).into(), arguments.len())).0;
                return Ok(Atom { predicate, arguments, span: self.span(tree) });
            }
            (Kind::Variable, _) => "a variable as a goal is a meta-call, and those are not supported",
            (Kind::Symbol, "->") => "if-then-else (`->`) is not supported",
            (Kind::Symbol, symbol) => {
                &format!("expected an atom here; `{symbol}` is not supported in this place")
            }
            _ => "expected an atom, and found a number",
        };
        Err(tree.span.fault(message))
    }

    fn term(&mut self, tree: &Tree) -> Result<Term> {
        match (tree.kind, tree.text, &tree.arguments[..]) {
            (Kind::Variable, name, _) => {
                let key = (normalised(name).into(), if name == "_" { self.variables.len() } else { 0 });
                Ok(Term::Variable(self.variables.insert_full(key).0))
            }
            (Kind::Name, name, []) => {
                let (id, _) = self.program.constants.names.insert_full(normalised(name).into());
                Ok(Term::Constant(Constant::Name(id as u32)))
            }
            (Kind::Number, ..) => self.number(tree, false),
            (Kind::Symbol, "-", [number]) if number.kind == Kind::Number => self.number(number, true),
            (kind, name, _) => {
                let message =
                    format!("{} is a function symbol here, and those are not supported", quote(name));
                let help = (kind == Kind::Symbol).then_some("work out arithmetic first, as in `Y is X+1`");
                Err(Diagnostic::at(tree.span, message).help(help.map(String::from)).into())
            }
        }
    }

    fn number(&mut self, tree: &Tree, is_negative: bool) -> Result<Term> {
        let (size, span) = (number::rational(tree.text, tree.span, self.reading)?, Some(tree.span));
        let value = if is_negative { -size } else { size };
        self.program.constants.number(value, tree.text.contains(['.', 'e', 'E']), span).map(Term::Constant)
    }

    pub fn expression(&mut self, tree: &Tree) -> Result<Expression> {
        let operator = match (tree.text, &tree.arguments[..]) {
            (_, []) => return self.term(tree).map(Expression::Term),
            ("-", [number]) if number.kind == Kind::Number => return self.term(tree).map(Expression::Term),
            ("+", [only]) => return self.expression(only),
            ("-", [_]) => Operator::Negate,
            ("abs", [_]) => Operator::Absolute,
            ("+", [_, _]) => Operator::Add,
            ("-", [_, _]) => Operator::Subtract,
            ("*", [_, _]) => Operator::Multiply,
            ("/", [_, _]) => Operator::Divide,
            ("//", [_, _]) => Operator::Quotient,
            ("mod", [_, _]) => Operator::Modulo,
            ("min", [_, _]) => Operator::Minimum,
            ("max", [_, _]) => Operator::Maximum,
            (name, _) => {
                let message = format!("the arithmetic function {} is not supported", quote(name));
                let help = "there are `+ - * / // mod abs min max`";
                return Err(Diagnostic::at(tree.span, message).hint(help).into());
            }
        };
        let operands = tree.arguments.iter().map(|operand| self.expression(operand));
        Ok(Expression::Apply(operator, operands.try_collect()?))
    }
}

fn comparator(text: &str) -> Option<Comparator> {
    Some(match text {
        "<" => Comparator::Less,
        "=<" => Comparator::AtMost,
        ">" => Comparator::Greater,
        ">=" => Comparator::AtLeast,
        "=:=" => Comparator::Equal,
        "=\\=" => Comparator::Unequal,
        _ => return None,
    })
}
