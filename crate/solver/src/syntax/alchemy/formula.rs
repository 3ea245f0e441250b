//! Formulas. A variable takes its type from the places where it stands.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::symbols::Symbols;
use crate::error::{Diagnostic, Result, Span};
use crate::logic::{Comparator, Element, Formula, Quantifier, SortId, Term, VariableId};
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::tokens::Symbol::{self, *};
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
        let settled = |term| match term {
            Term::Constant(Element { sort: UNTYPED, index }) => Term::Constant(constants[index]),
            _ => term,
        };
        let formula = if constants.is_empty() { formula } else { formula.substitute(&settled) };
        Ok((formula, parser.free.into_values().collect()))
    }

    fn sort_of(&mut self, term: Term) -> &mut SortId {
        match term {
            Term::Variable(variable) => &mut self.symbols.problem.variables[variable].sort,
            Term::Constant(element) => &mut self.waiting[element.index].2,
        }
    }

    /// Gives `term` the type `sort`, and says whether it had none.
    fn assign(&mut self, term: Term, sort: SortId, span: Span) -> Result<bool> {
        let before = std::mem::replace(self.sort_of(term), sort);
        if before == UNTYPED || before == sort {
            return Ok(before != sort);
        }
        let [first, second] = [before, sort].map(|sort| quote(&self.symbols.problem.sorts[sort].name));
        Err(span.fault(format!("{} has two types, {first} and {second}", quote(self.cursor.source_of(span)))))
    }

    /// Carries types across the equalities, and returns the elements that were waiting for one.
    fn settle_types(&mut self) -> Result<Vec<Element>> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            self.cursor.reading.poller.spend(self.equalities.len())?;
            for ([left, right], span) in self.equalities.clone() {
                for (from, to) in [(left, right), (right, left)] {
                    let sort = *self.sort_of(from);
                    has_changed |= sort != UNTYPED && self.assign(to, sort, span)?;
                }
            }
        }
        let variables = &self.symbols.problem.variables;
        if let Some(&(_, span)) = self.variables.iter().find(|(id, _)| variables[*id].sort == UNTYPED) {
            let fault = Diagnostic::at(span, format!("{} has no type", quote(self.cursor.source_of(span))));
            return Err(fault.hint("a variable takes its type from the arguments in which it stands").into());
        }
        self.waiting.iter().map(|(name, span, sort)| self.symbols.constant(*sort, name, *span)).collect()
    }

    /// Operands that group to the left.
    fn chain(&mut self, links: &[Symbol], operand: fn(&mut Self) -> Result<Formula>) -> Result<Formula> {
        let (mut left, mut height) = (operand(self)?, None);
        while let Some(&connective) = links.iter().find(|&&link| self.cursor.take(link)) {
            let right = operand(self)?;
            let below = right.height().max(height.unwrap_or_else(|| left.height()));
            self.cursor.check_depth(*height.insert(below + 1))?;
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
            [Not, _] => Ok(!self.inside(Self::unit)?),
            [Open(closer @ (')' | ']')), _] => {
                let inner = self.inside(Self::formula)?;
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
        self.cursor.span(0).fault(format!("{what} is not supported"))
    }

    fn variable(&mut self, name: &str, span: Span) -> VariableId {
        let variable = self.symbols.problem.add_variable(name, UNTYPED);
        self.variables.push((variable, span));
        variable
    }

    fn quantified(&mut self) -> Result<Formula> {
        let quantifier = if self.cursor.next() == Forall { Quantifier::Forall } else { Quantifier::Exists };
        let names = self.cursor.list(&[Comma], |cursor| cursor.name("a variable"))?;
        for (name, span) in &names {
            if !is_variable(name) {
                let name = quote(name);
                return Err(span.fault(format!("{name} is a constant: a variable starts in lower case")));
            }
            let variable = self.variable(name, *span);
            self.bound.push((name.clone(), variable));
        }
        let body = self.nested(names.len(), Self::formula)?;
        let variables = self.bound.drain(self.bound.len() - names.len()..).map(|(_, variable)| variable);
        Ok(body.quantify(quantifier, &variables.collect::<Vec<_>>()))
    }

    fn equality(&mut self) -> Result<Formula> {
        let (left, span) = self.argument()?;
        let is_negated = self.cursor.next() == Compare(Comparator::Unequal);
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
            return Err(span.fault("a function is not supported"));
        }
        let predicate = self.symbols.predicate(&name, span)?;
        let sorts = self.symbols.problem.predicates[predicate].sorts.clone();
        let (declared, found) = (sorts.len(), arguments.len());
        if declared != found {
            let counts = format!("is declared with {declared} arguments, and has {found} here");
            return Err(span.fault(format!("{} {counts}", quote(&name))));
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
        let is_listed = || sort != UNTYPED && self.symbols.has_constant(sort, &name);
        if !is_variable(&name) || is_outside && bound.is_none() && is_listed() {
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
