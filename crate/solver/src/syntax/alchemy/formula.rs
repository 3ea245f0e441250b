//! Formulas. A variable takes its type from the places where it stands.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::symbols::Symbols;
use crate::error::{Diagnostic, Result, Span};
use crate::logic::{Comparator, Element, Formula, Quantifier, SortId, Term, VariableId};
use crate::syntax::cursor::Symbol::{self, *};
use crate::syntax::cursor::{Cursor, Descent};
use crate::wording::quote;

/// The type of a variable or constant that has stood in no argument so far.
const UNTYPED: SortId = SortId::MAX;

pub struct Parser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    symbols: &'p mut Symbols,
    /// Innermost last.
    bound: Vec<(Cow<'a, str>, VariableId)>,
    free: IndexMap<Cow<'a, str>, VariableId>,
    variables: Vec<(VariableId, Span)>,
    /// The constants of equalities, until their type is known. An `UNTYPED` element is an index into it.
    waiting: Vec<(Cow<'a, str>, Span, SortId)>,
    equalities: Vec<([Term; 2], Span)>,
}

impl<'a> Descent<'a> for Parser<'_, 'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        self.cursor
    }
}

impl<'p, 'a> Parser<'p, 'a> {
    /// A formula and its free variables.
    pub fn read(cursor: &'p mut Cursor<'a>, symbols: &'p mut Symbols) -> Result<(Formula, Vec<VariableId>)> {
        let (bound, free, variables, waiting, equalities) = Default::default();
        let mut parser = Self { cursor, symbols, bound, free, variables, waiting, equalities };
        let formula = parser.formula()?;
        let constants = parser.settle_types()?;
        let settled = |term| {
            if let Term::Constant(Element { sort: UNTYPED, index }) = term {
                Term::Constant(constants[index])
            } else {
                term
            }
        };
        Ok((
            if constants.is_empty() { formula } else { formula.substitute(&settled) },
            parser.free.into_values().collect(),
        ))
    }

    fn sort_of(&mut self, term: Term) -> &mut SortId {
        match term {
            Term::Variable(variable) => &mut self.symbols.problem.variables[variable].sort,
            Term::Constant(element) => &mut self.waiting[element.index].2,
        }
    }

    /// Gives `term` the type `sort`, and says whether that is news.
    fn assign(&mut self, term: Term, sort: SortId, span: Span) -> Result<bool> {
        match std::mem::replace(self.sort_of(term), sort) {
            before if before == UNTYPED || before == sort => Ok(before != sort),
            before => {
                let [first, second] =
                    [before, sort].map(|sort| quote(&self.symbols.problem.sorts[sort].name));
                Err(Diagnostic::at(
                    span,
                    format!("{} has two types, {first} and {second}", quote(self.cursor.source_of(span))),
                )
                .into())
            }
        }
    }

    /// Carries types across the equalities, and returns the elements that were waiting for one.
    fn settle_types(&mut self) -> Result<Vec<Element>> {
        let mut is_news = true;
        while std::mem::take(&mut is_news) {
            for ([left, right], span) in self.equalities.clone() {
                for (from, to) in [(left, right), (right, left)] {
                    let sort = *self.sort_of(from);
                    is_news |= sort != UNTYPED && self.assign(to, sort, span)?;
                }
            }
        }
        if let Some(&(_, span)) = self
            .variables
            .iter()
            .find(|&&(variable, _)| self.symbols.problem.variables[variable].sort == UNTYPED)
        {
            let message = format!("{} has no type", quote(self.cursor.source_of(span)));
            return Err(Diagnostic::at(span, message)
                .hint("a variable takes its type from the arguments in which it stands")
                .into());
        }
        self.waiting.iter().map(|(name, span, sort)| self.symbols.constant(*sort, name, *span)).collect()
    }

    /// Operands that group to the left.
    fn chain(
        &mut self,
        connectives: &[Symbol],
        operand: fn(&mut Self) -> Result<Formula>,
    ) -> Result<Formula> {
        let (mut left, mut height) = (operand(self)?, None);
        while let Some(&connective) = connectives.iter().find(|&&connective| self.cursor.take(connective)) {
            let right = operand(self)?;
            self.cursor.check_depth(
                *height.insert(1 + right.height().max(height.unwrap_or_else(|| left.height()))),
            )?;
            left = match connective {
                Iff => left.iff(right),
                Implies => left.implies(right),
                _ => right.implies(left),
            };
        }
        Ok(left)
    }

    fn formula(&mut self) -> Result<Formula> {
        self.chain(&[Iff], |parser| parser.chain(&[Implies, Compare(Comparator::AtMost)], Self::disjunction))
    }

    fn disjunction(&mut self) -> Result<Formula> {
        self.list(&[Or], |parser| parser.list(&[And], Self::unit).map(Formula::and)).map(Formula::or)
    }

    fn unit(&mut self) -> Result<Formula> {
        match [self.cursor.peek(0), self.cursor.peek(1)] {
            [Not, _] => {
                self.cursor.skip(1);
                Ok(!self.nested(1, Self::unit)?)
            }
            [Open(closer @ (')' | ']')), _] => {
                self.cursor.skip(1);
                let inner = self.nested(1, Self::formula)?;
                self.cursor.expect(Close(closer), &format!("a connective or `{closer}`")).map(|()| inner)
            }
            [Forall | Exists, _] => self.quantified(),
            [Name | Number, Compare(Comparator::Equal | Comparator::Unequal)] => self.equality(),
            [Name, _] => self.atom(),
            [Times, _] => Err(self.unsupported("the `*` operator")),
            _ => Err(self.cursor.expected("a formula").into()),
        }
    }

    fn unsupported(&self, what: &str) -> crate::Error {
        Diagnostic::at(self.cursor.span(0), format!("{what} is not supported")).into()
    }

    fn variable(&mut self, name: &str, span: Span) -> VariableId {
        let variable = self.symbols.problem.add_variable(name, UNTYPED);
        self.variables.push((variable, span));
        variable
    }

    fn quantified(&mut self) -> Result<Formula> {
        let quantifier = if self.cursor.peek(0) == Forall { Quantifier::Forall } else { Quantifier::Exists };
        self.cursor.skip(1);
        let (names, outer) =
            (self.list(&[Comma], |parser| parser.cursor.name("a variable"))?, self.bound.len());
        for (name, span) in &names {
            if !is_variable(name) {
                return Err(Diagnostic::at(
                    *span,
                    format!("{} is a constant: a variable starts in lower case", quote(name)),
                )
                .into());
            }
            let variable = self.variable(name, *span);
            self.bound.push((name.clone(), variable));
        }
        let body = self.nested(names.len(), Self::formula)?;
        Ok(body.quantify(
            quantifier,
            &self.bound.drain(outer..).map(|(_, variable)| variable).collect::<Vec<_>>(),
        ))
    }

    fn equality(&mut self) -> Result<Formula> {
        let (left, span) = self.argument()?;
        let is_negated = self.cursor.peek(0) == Compare(Comparator::Unequal);
        self.cursor.skip(1);
        let right = self.argument()?;
        let equal = if is_variable(&left) || is_variable(&right.0) {
            let sides = [self.term(left, span, UNTYPED)?, self.term(right.0, right.1, UNTYPED)?];
            self.equalities.push((sides, self.cursor.since(span)));
            Formula::Equal(sides[0], sides[1])
        } else {
            Formula::Truth(left == right.0)
        };
        Ok(if is_negated { !equal } else { equal })
    }

    fn atom(&mut self) -> Result<Formula> {
        if matches!(self.cursor.text(1), "<" | ">" | "+" | "-" | "*" | "/" | "%") {
            return Err(self.unsupported("arithmetic"));
        }
        let (name, span) = self.cursor.name("a predicate")?;
        let arguments = self.arguments(Self::argument)?;
        if matches!(self.cursor.peek(0), Compare(Comparator::Equal | Comparator::Unequal)) {
            return Err(Diagnostic::at(span, "a function is not supported").into());
        }
        let predicate = self.symbols.predicate(&name, span)?;
        let sorts = self.symbols.problem.predicates[predicate].sorts.clone();
        if sorts.len() != arguments.len() {
            let message = format!(
                "{} is declared with {} arguments, and has {} here",
                quote(&name),
                sorts.len(),
                arguments.len()
            );
            return Err(Diagnostic::at(span, message).into());
        }
        let terms = arguments.into_iter().zip(sorts).map(|((name, span), sort)| self.term(name, span, sort));
        Ok(Formula::Atom(predicate, terms.collect::<Result<_>>()?))
    }

    fn argument(&mut self) -> Result<(Cow<'a, str>, Span)> {
        match (self.cursor.peek(0), self.cursor.text(1)) {
            (Plus, _) => Err(self.unsupported("the `+` operator, for a weight per constant,")),
            (Name, "(") => Err(self.unsupported("a function")),
            (_, "<" | ">" | "+" | "-" | "*" | "/" | "%") => Err(self.unsupported("arithmetic")),
            _ => self.cursor.constant("a variable or a constant"),
        }
    }

    fn term(&mut self, name: Cow<'a, str>, span: Span, sort: SortId) -> Result<Term> {
        // A type may list constants in lower case, and then only a query or evidence can name them.
        let is_outside = self.symbols.is_closed || span.origin == crate::Origin::Evidence;
        let bound = self.bound.iter().rfind(|(bound, _)| *bound == name).map(|&(_, variable)| variable);
        if !is_variable(&name)
            || is_outside && bound.is_none() && sort != UNTYPED && self.symbols.has_constant(sort, &name)
        {
            if sort != UNTYPED {
                return self.symbols.constant(sort, &name, span).map(Term::Constant);
            }
            self.waiting.push((name, span, UNTYPED));
            return Ok(Term::Constant(Element { sort, index: self.waiting.len() - 1 }));
        }
        let variable = bound.or(self.free.get(&name).copied()).unwrap_or_else(|| {
            let variable = self.variable(&name, span);
            *self.free.entry(name).or_insert(variable)
        });
        self.cursor.check_depth(self.free.len())?;
        if sort != UNTYPED {
            self.assign(Term::Variable(variable), sort, span)?;
        }
        Ok(Term::Variable(variable))
    }
}

fn is_variable(name: &str) -> bool {
    name.starts_with(|c: char| c.is_lowercase() || c == '_')
}
