//! Terms: variables, constants, functions, the binary operation, and moves along the order.

use super::declarations::symbol_name;
use super::formula::Parser;
use super::slips;
use super::symbols::Named;
use crate::error::{Diagnostic, Result, Span};
use crate::limits::DOMAIN_SIZE;
use crate::logic::{PredicateId, Role};
use crate::syntax::cursor::Descent;
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::*;
use crate::theory::Term;
use crate::wording::quote;

/// A term, and where it stands.
pub type Placed = (Term, Span);

impl<'a> Parser<'_, 'a> {
    /// The arguments of an atom or a function, if it has a bracket.
    pub fn term_list(&mut self) -> Result<Vec<Placed>> {
        let terms = self.nested(1, |parser| parser.arguments(|parser| parser.term(false)));
        terms.map_err(|error| slips::in_arguments(self.cursor, error))
    }

    /// A term that `is_in_head` is part of a quantifier's condition, and may have the scope right after it.
    pub fn term(&mut self, is_in_head: bool) -> Result<Placed> {
        let (start, earlier) = (self.cursor.span(0), self.compound_terms);
        let mut term = self.operand(is_in_head)?;
        while self.cursor.peek(0) == Times {
            let operation = symbol_name(self.cursor, self.symbols)?;
            let right = self.operand(is_in_head)?;
            term = (self.function(&operation, vec![term, right])?, self.cursor.since(start));
            self.cursor.check_depth(self.compound_terms - earlier)?;
        }
        while self.is_offset(0) {
            let is_backward = self.cursor.next() == Minus;
            let places = self.cursor.text(0).parse::<i64>().ok().filter(|_| self.cursor.peek(1) != Times);
            let help = "`x + 1` is the next element in the order; an operation on elements is `x * y`, and \"or\" is `|`";
            let places = places.ok_or_else(|| self.cursor.expected("a whole number of places").hint(help))?;
            let places = places.min(DOMAIN_SIZE as i64) * if is_backward { -1 } else { 1 };
            (self.symbols.has_fixed_order, self.compound_terms) = (true, self.compound_terms + 1);
            self.cursor.skip(1).check_depth(self.compound_terms - earlier)?;
            term = (
                if places == 0 { term.0 } else { Term::Offset(term.0.into(), places) },
                self.cursor.since(start),
            );
        }
        Ok(term)
    }

    /// Whether a `+` or a `-` of a term stands there, and not a "not".
    fn is_offset(&self, ahead: usize) -> bool {
        let is_subtracted =
            || self.cursor.peek(ahead + 1) == Number || self.cursor.is_bare_variable(ahead + 1);
        self.cursor.peek(ahead) == Plus || self.cursor.peek(ahead) == Minus && is_subtracted()
    }

    /// Whether the name that comes next is applied. In `∀y < x (P(y))` it is not: no scope would be left.
    fn is_applied(&self, is_in_head: bool) -> bool {
        let after = self.cursor.after(1);
        let has_scope = || {
            matches!(self.cursor.peek(after), Dot | Comma | Compare(_) | Times | Plus | In)
                || self.cursor.starts_scope(after)
                || self.cursor.peek(after) == Close(')') && self.cursor.starts_scope(after + 1)
                || self.cursor.is_call(0) && matches!(self.cursor.peek(after), Bar | Close('}'))
        };
        let is_variable = || self.bound_variable(&self.cursor.spelling(0)).is_some();
        self.cursor.peek(1) == Open(')') && (!is_in_head || has_scope() && !is_variable())
    }

    /// Whether the name that comes next is only the start of a term.
    pub fn continues_term(&self, is_in_head: bool) -> bool {
        self.is_applied(is_in_head) || self.cursor.peek(1) == Times || self.is_offset(1)
    }

    fn operand(&mut self, is_in_head: bool) -> Result<Placed> {
        let start = self.cursor.span(0);
        let term = match self.cursor.peek(0) {
            Open(')') => {
                let (inner, _) = self.inside(|parser| parser.term(false))?;
                self.cursor.expect(Close(')'), "`)`").map(|()| inner)?
            }
            Name if self.is_applied(is_in_head) => {
                let (named, arguments) = (self.cursor.name("a function")?, self.term_list()?);
                if self.bound_variable(&named.0).is_some() {
                    let fault = Diagnostic::at(
                        named.1,
                        format!("{} is a variable, and cannot be applied", quote(&named.0)),
                    );
                    return Err(fault.hint(slips::SECOND_ORDER).into());
                }
                self.function(&named, arguments)?
            }
            Name | Number => {
                let named = self.cursor.constant("a term")?;
                self.name(named)?
            }
            _ => return Err(slips::missing_term(self.cursor).into()),
        };
        if self.cursor.is_power(0) {
            let help =
                "a square is `x * x`, f twice is `f(f(x))`, and an inverse is a function, as in `inv(x)`";
            return Err(Diagnostic::at(self.cursor.span(0), "there are no powers").hint(help).into());
        }
        Ok((term, self.cursor.since(start)))
    }

    fn function(&mut self, named: &Named, arguments: Vec<Placed>) -> Result<Term> {
        self.compound_terms += 1;
        self.applied(named, Role::Function, arguments).map(|(function, terms)| Term::Apply(function, terms))
    }

    /// The symbol of that name, with its arguments in their places.
    pub fn applied(
        &mut self,
        named: &Named,
        role: Role,
        arguments: Vec<Placed>,
    ) -> Result<(PredicateId, Vec<Term>)> {
        let symbol = match self.may_declare {
            true => self.symbols.mention(named, role, arguments.len())?,
            false => self.symbols.known_as(named, role, arguments.len())?,
        };
        let place = |(place, (term, span)): (usize, Placed)| {
            self.symbols.fill(symbol, place, ((&term).into(), span)).map(|()| term)
        };
        Ok((symbol, arguments.into_iter().enumerate().map(place).collect::<Result<_>>()?))
    }

    fn is_chosen_element(&self, name: &str) -> bool {
        let symbol = self.symbols.find(name).map(|id| self.symbols.symbol(id));
        symbol.is_some_and(|symbol| symbol.role == Role::Function && symbol.arguments() == 0)
    }

    /// Whether `name` stands for a term already.
    pub fn is_known(&mut self, name: &str, span: Span) -> Result<bool> {
        let is_variable = self.bound_variable(name).is_some() || self.free.contains_key(name);
        Ok(is_variable || self.is_chosen_element(name) || self.symbols.constant(name, span)?.is_some())
    }

    /// A bound variable, a chosen element, a constant or a free variable, in that order.
    fn name(&mut self, (name, span): Named<'a>) -> Result<Term> {
        let variable = match self.bound_variable(&name) {
            Some(variable) => variable,
            None if self.is_chosen_element(&name) => return self.function(&(name, span), Vec::new()),
            None if let Some(element) = self.symbols.constant(&name, span)? => {
                return Ok(Term::Constant(element));
            }
            None if !looks_like_variable(&name) => {
                return Err(self.symbols.unknown(self.unknown_name(&name, span)));
            }
            None => {
                self.cursor.check_depth(self.free.len())?;
                let fresh = || (self.symbols.theory.core.add_variable(name.as_ref(), 0), span);
                self.free.entry(name.clone()).or_insert_with(fresh).0
            }
        };
        *self.uses.entry(variable).or_default() += 1;
        Ok(Term::Variable(variable))
    }

    fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let sorts = &self.symbols.theory.core.sorts;
        let (domain, is_short) = (&sorts[0].name, name.chars().count() == 2);
        let help = match name {
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => {
                format!(
                    "elements are not numbers: `{domain} = 5` has `{domain}0` to `{domain}4`, unless they are listed, as in `{domain} = {{1, 2, 3}}`"
                )
            }
            _ if self.symbols.sort(name).is_some() || self.symbols.survey.predicates.contains(name) => {
                "it names a set or a function; say it of each element, as in `A(x) <-> B(x)` or `f(x) = g(x)`"
                    .into()
            }
            "id" => "say it of each element, as in `f(f(x)) = x`".into(),
            _ if is_short && name.chars().all(|letter| "xyz".contains(letter)) => {
                "a product is written `x * y`".into()
            }
            _ => format!(
                "list it in the domain, as in `{domain} = {{…}}`, bind it with a quantifier, or let it be chosen: `{name}: {domain}`"
            ),
        };
        let known = sorts.iter().flat_map(|sort| &sort.constants).map(String::as_str);
        let known =
            known.chain(self.bound.iter().map(|(name, _)| &**name)).filter(|_| !is_short && name.len() > 1);
        Diagnostic::at(span, format!("{} is neither a constant nor a variable", quote(name)))
            .help(help)
            .suggest(name, known)
    }
}
