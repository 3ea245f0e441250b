//! A ProbLog program, as it is read.

use indexmap::IndexSet;
use itertools::{Itertools, chain};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use crate::error::{Diagnostic, Error, Result, Span};
use crate::logic::Comparator;
use crate::number::Scalar;

/// The clauses of a predicate, each with the place of the head.
pub type Definition = Vec<(usize, usize)>;

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Each name, with its number of arguments.
    pub predicates: IndexSet<(String, usize), FxBuildHasher>,
    pub constants: Constants,
    pub clauses: Vec<Clause>,
    pub queries: Vec<Directive>,
    pub evidence: Vec<Directive>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constant {
    Integer(i64),
    /// A number with a point, which does not unify with an integer. It is held exactly.
    Decimal(u32),
    Name(u32),
}

#[derive(Clone, Debug, Default)]
pub struct Constants {
    pub names: IndexSet<String, FxBuildHasher>,
    pub decimals: IndexSet<Scalar, FxBuildHasher>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Constant(Constant),
    /// Numbered within its clause.
    Variable(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Rounds down.
    Quotient,
    /// Has the sign of the divisor.
    Modulo,
    Minimum,
    Maximum,
    Negate,
    Absolute,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Term(Term),
    Apply(Operator, Vec<Expression>),
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub predicate: usize,
    pub arguments: Vec<Term>,
    pub span: Option<Span>,
}

/// `true` is the empty conjunction, and `fail` the empty disjunction.
#[derive(Clone, Debug)]
pub enum Goal {
    Call(Atom),
    Not(Box<Goal>),
    And(Vec<Goal>),
    Or(Vec<Goal>),
    BuiltIn(BuiltIn, Option<Span>),
}

#[derive(Clone, Debug)]
pub enum BuiltIn {
    Unify(Term, Term),
    Identical(Term, Term),
    Is(Term, Expression),
    Compare(Comparator, Expression, Expression),
    Between(Expression, Expression, Term),
}

/// A fact, a rule or an annotated disjunction. Each grounding of all its variables makes one
/// independent choice of at most one head.
#[derive(Clone, Debug)]
pub struct Clause {
    pub heads: Vec<Atom>,
    /// One for each head; none if the clause is certain.
    pub probabilities: Vec<Expression>,
    pub body: Goal,
    pub variables: Vec<String>,
    pub span: Option<Span>,
}

/// A query or evidence: `atom`, or its negation, for each way to prove `body`.
#[derive(Clone, Debug)]
pub struct Directive {
    pub atom: Atom,
    pub is_positive: bool,
    pub body: Goal,
    pub variables: Vec<String>,
}

impl Constants {
    pub fn text(&self, constant: Constant) -> String {
        match constant {
            Constant::Integer(value) => value.to_string(),
            Constant::Decimal(id) => shown(&self.decimals[id as usize].factor),
            Constant::Name(id) => self.names[id as usize].clone(),
        }
    }
}

/// The nearest double.
pub fn shown(value: &BigRational) -> String {
    format!("{:?}", value.to_f64().unwrap_or(f64::NAN))
}

impl Goal {
    pub const TRUE: Self = Self::And(Vec::new());

    /// Calls `f` on each call and built-in.
    pub fn visit<'a>(&'a self, f: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Not(inner) => inner.visit(f),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.visit(f)),
            Self::Call(_) | Self::BuiltIn(..) => f(self),
        }
    }

    pub fn calls(&self) -> Vec<&Atom> {
        let mut calls = Vec::new();
        self.visit(&mut |goal| calls.extend(if let Self::Call(atom) = goal { Some(atom) } else { None }));
        calls
    }

    /// Its variables, in ascending order.
    pub fn variables(&self) -> Vec<usize> {
        let mut terms = Vec::new();
        self.visit(&mut |goal| match goal {
            Self::Call(atom) => terms.extend(&atom.arguments),
            Self::BuiltIn(BuiltIn::Unify(a, b) | BuiltIn::Identical(a, b), _) => terms.extend([a, b]),
            Self::BuiltIn(BuiltIn::Is(x, value), _) => terms.extend([value.terms(), vec![*x]].concat()),
            Self::BuiltIn(BuiltIn::Compare(_, a, b), _) => terms.extend([a.terms(), b.terms()].concat()),
            Self::BuiltIn(BuiltIn::Between(a, b, x), _) => terms.extend(chain!(a.terms(), b.terms(), [*x])),
            _ => {}
        });
        terms.into_iter().filter_map(Term::variable).sorted_unstable().dedup().collect()
    }
}

impl Term {
    pub fn constant(self) -> Option<Constant> {
        if let Self::Constant(constant) = self { Some(constant) } else { None }
    }

    pub fn variable(self) -> Option<usize> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }
}

impl Expression {
    fn integer(&self) -> Option<i64> {
        if let Self::Term(Term::Constant(Constant::Integer(value))) = *self { Some(value) } else { None }
    }

    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Term(term) => vec![*term],
            Self::Apply(_, operands) => operands.iter().flat_map(Self::terms).collect(),
        }
    }
}

impl Clause {
    /// A and B, if it is `p(X) :- between(A, B, X)`.
    pub(super) fn range(&self) -> Option<[i64; 2]> {
        let Goal::BuiltIn(BuiltIn::Between(low, high, x), _) = &self.body else { return None };
        let is_plain = self.probabilities.is_empty() && self.heads[0].arguments == [*x];
        x.variable().filter(|_| is_plain).and(Some([low.integer()?, high.integer()?]))
    }

    /// Whether no probability has a variable.
    pub fn has_fixed_probabilities(&self) -> bool {
        self.probabilities.iter().flat_map(Expression::terms).all(|term| term.variable().is_none())
    }
}

impl Program {
    /// Such as `edge(a,2)`, or `\+edge(a,2)`.
    pub fn literal_text(
        &self,
        predicate: usize,
        arguments: impl IntoIterator<Item = String>,
        is_positive: bool,
    ) -> String {
        let ((name, arity), sign) = (&self.predicates[predicate], if is_positive { "" } else { "\\+" });
        let list = arguments.into_iter().join(",");
        if *arity == 0 { format!("{sign}{name}") } else { format!("{sign}{name}({list})") }
    }

    pub(super) fn definitions(&self) -> Vec<Definition> {
        let mut definitions = vec![Vec::new(); self.predicates.len()];
        for (id, clause) in self.clauses.iter().enumerate() {
            clause.heads.iter().zip(0..).for_each(|(head, at)| definitions[head.predicate].push((id, at)));
        }
        definitions
    }

    /// The size of the first population that `between` gives, which is what n stands for.
    pub fn n(&self) -> Option<usize> {
        let [low, high] = self.clauses.iter().find_map(Clause::range)?;
        usize::try_from((i128::from(high) - i128::from(low) + 1).max(0)).ok()
    }

    pub fn set_n(&mut self, n: usize) -> Result<()> {
        for clause in &mut self.clauses {
            let Some([low, _]) = clause.range() else { continue };
            let last =
                i64::try_from(i128::from(low) + n as i128 - 1).map_err(|_| Error::limit("n is too large"))?;
            if let Goal::BuiltIn(BuiltIn::Between(_, high, _), _) = &mut clause.body {
                *high = Expression::Term(Term::Constant(Constant::Integer(last)));
                return Ok(());
            }
        }
        let help = "n is the size of the first population like `person(X) :- between(1,10,X).`";
        Err(Diagnostic::new("this program has no population whose size n could set").hint(help).into())
    }
}
