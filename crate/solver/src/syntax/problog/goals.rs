//! Gives terms their meaning as goals, atoms and expressions, and refuses what is outside the fragment.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::terms::{Kind, Tree};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::logic::Comparator;
use crate::program::{Atom, BuiltIn, Constant, Expression, Goal, Operator, Program, Term};
use crate::syntax::names::normalised;
use crate::syntax::number;
use crate::wording::quote;

/// Built-ins that take goals or clauses as arguments, with their numbers of arguments.
const META_CALLS: [(&str, usize); 16] = [
    ("findall", 3),
    ("bagof", 3),
    ("setof", 3),
    ("all", 3),
    ("all_or_none", 3),
    ("aggregate_all", 3),
    ("forall", 2),
    ("subquery", 2),
    ("clause", 2),
    ("retractall", 1),
    ("once", 1),
    ("catch", 3),
    ("assert", 1),
    ("asserta", 1),
    ("assertz", 1),
    ("retract", 1),
];

/// Reads one statement into a program.
pub struct Reader<'a> {
    pub program: &'a mut Program,
    /// Each name, with a number that tells one `_` from another.
    variables: IndexSet<(String, usize), FxBuildHasher>,
    /// Whether its places are in a text that the user will see.
    has_places: bool,
}

impl<'a> Reader<'a> {
    pub fn new(program: &'a mut Program, has_places: bool) -> Self {
        Self { program, variables: IndexSet::default(), has_places }
    }

    pub fn span(&self, tree: &Tree) -> Option<Span> {
        self.has_places.then_some(tree.span)
    }

    pub fn variables(&self) -> Vec<String> {
        self.variables.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn goal(&mut self, tree: &Tree) -> Result<Goal> {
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
            (name, arguments)
                if META_CALLS.contains(&(name, arguments.len()))
                    || name == "call" && !arguments.is_empty() =>
            {
                return Err(
                    tree.fault(format!("{} is a meta-call, and those are not supported", quote(name)))
                );
            }
            _ => return Ok(Goal::Call(self.atom(tree)?)),
        };
        let goal = Goal::BuiltIn(built_in, self.span(tree));
        Ok(if matches!(tree.text, "\\=" | "\\==") { Goal::Not(Box::new(goal)) } else { goal })
    }

    pub fn atom(&mut self, tree: &Tree) -> Result<Atom> {
        match (tree.kind, tree.text) {
            (Kind::Name, _) if tree.arguments.len() > limits::ARITY => Err(Diagnostic::at(
                tree.span,
                format!("a predicate may have at most {} arguments", limits::ARITY),
            )
            .limit()),
            (Kind::Name, name) => {
                let arguments =
                    tree.arguments.iter().map(|argument| self.term(argument)).collect::<Result<Vec<_>>>()?;
                let (predicate, _) =
                    self.program.predicates.insert_full((normalised(name).into(), arguments.len()));
                Ok(Atom { predicate, arguments, span: self.span(tree) })
            }
            (Kind::Variable, _) => {
                Err(tree.fault("a variable as a goal is a meta-call, and those are not supported"))
            }
            (Kind::Symbol, "->") => Err(tree.fault("if-then-else (`->`) is not supported")),
            (Kind::Symbol, symbol) => Err(tree
                .fault(format!("expected an atom here; {} is not supported in this place", quote(symbol)))),
            _ => Err(tree.fault("expected an atom, and found a number")),
        }
    }

    fn term(&mut self, tree: &Tree) -> Result<Term> {
        match (tree.kind, tree.text, &tree.arguments[..]) {
            (Kind::Variable, name, _) => {
                let key = (normalised(name).into(), if name == "_" { self.variables.len() } else { 0 });
                Ok(Term::Variable(self.variables.insert_full(key).0))
            }
            (Kind::Name, name, []) => Ok(Term::Constant(Constant::Name(
                self.program.constants.names.insert_full(normalised(name).into()).0 as u32,
            ))),
            (Kind::Number, ..) => self.number(tree, false),
            (Kind::Symbol, "-", [number]) if number.kind == Kind::Number => self.number(number, true),
            (kind, name, _) => {
                let help =
                    (kind == Kind::Symbol).then(|| "work out arithmetic first, as in `Y is X+1`".to_owned());
                Err(Diagnostic::at(
                    tree.span,
                    format!("{} is a function symbol here, and those are not supported", quote(name)),
                )
                .help(help)
                .into())
            }
        }
    }

    fn number(&mut self, tree: &Tree, is_negative: bool) -> Result<Term> {
        let (value, has_point) =
            (number::rational(tree.text, tree.span)?, tree.text.contains(['.', 'e', 'E']));
        self.program
            .constants
            .number(if is_negative { -value } else { value }, has_point, Some(tree.span))
            .map(Term::Constant)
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
                return Err(Diagnostic::at(tree.span, message)
                    .hint("there are `+ - * / // mod abs min max`")
                    .into());
            }
        };
        Ok(Expression::Apply(
            operator,
            tree.arguments.iter().map(|operand| self.expression(operand)).collect::<Result<_>>()?,
        ))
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
