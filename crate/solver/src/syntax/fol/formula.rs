//! Formulas, and the statements that are made of one: hard, soft, evidence and queries.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::quantifier;
use super::symbols::Symbols;
use crate::error::{Diagnostic, Fix, Result, Span};
use crate::logic::{Comparator, Formula, Quantifier, Query, Sentence, SoftFormula, Term, VariableId};
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::*;
use crate::syntax::{keys, number};
use crate::wording::quote;

const COMMA: &str = "a comma joins only evidence, such as `P(ann), ~P(bob)`; join formulas with `&`";

pub fn hard(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, mut parser) = (cursor.span(0), Parser::new(cursor, symbols, true));
    let formula = parser.formula()?;
    if parser.cursor.peek(0) == Comma && formula.ground_literal().is_some() {
        let span = Some(parser.cursor.since(start));
        parser.symbols.problem.hard.push(Sentence { formula, span });
        return Parser::new(cursor.skip(1), symbols, true).literals();
    }
    parser.end()?;
    if let Some((name, (_, span))) = parser.free.iter().find(|(name, _)| parser.quantified.contains(*name)) {
        let message = format!("{} is free here, outside the scope of its quantifier", quote(name));
        let help = format!(
            "without a colon, a quantifier takes only the next atom or bracket: write `forall {name}: …` \
             to reach the end of the line, or put its whole scope in brackets"
        );
        return Err(Diagnostic::at(*span, message).help(help).into());
    }
    let formula = formula.quantify(Quantifier::Forall, &parser.free_variables());
    symbols.problem.hard.push(Sentence { formula, span: Some(cursor.since(start)) });
    Ok(())
}

pub fn soft(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, weight) = (cursor.span(0), cursor.rational()?);
    let written = cursor.since(start);
    if [cursor.peek(0), cursor.peek(1)] == [Comma, Number] {
        let number = format!("{}.{}", cursor.source_of(written), cursor.text(1));
        let fault = Diagnostic::at(cursor.span(0), "decimals have a point, not a comma");
        let help = format!("write {}", quote(&number));
        return Err(fault.help(help).fix(written.to(cursor.span(1)), number).into());
    }
    let weight = number::soft_weight(weight, written)?;
    let mut parser = Parser::new(cursor, symbols, true);
    let formula = parser.formula()?;
    parser.end()?;
    let variables = parser.free_variables();
    symbols.problem.soft.push(SoftFormula { weight, variables, formula, span: Some(cursor.since(start)) });
    Ok(())
}

/// A line of an evidence file.
pub fn evidence(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    Parser::new(cursor, symbols, false).literals()
}

pub fn query(cursor: &mut Cursor, symbols: &mut Symbols, is_in_source: bool) -> Result<()> {
    let start = cursor.span(0);
    if [cursor.peek(0), cursor.peek(1)] == [Name, End] {
        let predicate = symbols.known(&cursor.name("a predicate")?.0, start)?;
        symbols.problem.ask_for_all(predicate);
        return Ok(());
    }
    let last = symbols.problem.sorts[0].last;
    let mut parser = Parser::new(cursor, symbols, false);
    let formula = parser.formula()?;
    parser.end()?;
    if let Some((name, (_, span))) = parser.free.first() {
        let fault = Diagnostic::at(*span, format!("{} is free in this query", quote(name)));
        return Err(fault.hint("a query is a closed formula: name an element, or add a quantifier").into());
    }
    if !is_in_source && symbols.problem.sorts[0].last != last {
        symbols.problem.sorts[0].last = None;
    }
    let span = cursor.since(start);
    let key = keys::full(cursor.source_of(span));
    symbols.problem.queries.push(Query { key, formula, span: is_in_source.then_some(span) });
    Ok(())
}

struct Parser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    symbols: &'p mut Symbols,
    /// Whether a new name may become a predicate.
    may_declare: bool,
    /// Innermost last.
    bound: Vec<(Cow<'a, str>, VariableId)>,
    free: IndexMap<Cow<'a, str>, (VariableId, Span)>,
    quantified: FxHashSet<Cow<'a, str>>,
}

impl<'a> Descent<'a> for Parser<'_, 'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        self.cursor
    }
}

impl<'p, 'a> Parser<'p, 'a> {
    fn new(cursor: &'p mut Cursor<'a>, symbols: &'p mut Symbols, may_declare: bool) -> Self {
        let (bound, free, quantified) = Default::default();
        Self { cursor, symbols, may_declare, bound, free, quantified }
    }

    fn free_variables(&self) -> Vec<VariableId> {
        self.free.values().map(|&(variable, _)| variable).collect()
    }

    /// Ground literals, with commas between them.
    fn literals(&mut self) -> Result<()> {
        while self.cursor.peek(0) != End {
            let (start, formula) = (self.cursor.span(0), self.formula()?);
            let span = self.cursor.since(start);
            if formula.ground_literal().is_none() {
                return Err(Diagnostic::at(span, "this is not a ground literal").hint(COMMA).into());
            }
            self.symbols.problem.hard.push(Sentence { formula, span: Some(span) });
            if !self.cursor.take(Comma) {
                return self.end();
            }
        }
        Ok(())
    }

    fn end(&self) -> Result<()> {
        match self.cursor.peek(0) {
            End => Ok(()),
            Close(bracket) => Err(self.cursor.span(0).fault(format!("this `{bracket}` closes nothing"))),
            _ => Err(self.missing_connective().into()),
        }
    }

    fn missing_connective(&self) -> Diagnostic {
        let (help, fix) = match (self.cursor.peek(0), self.cursor.text(0)) {
            (Comma, _) => (COMMA, Some(" &")),
            (Dot, _) | (_, ";") => ("give each statement a line of its own", None),
            (_, "v" | "V") => ("write \"or\" as `|` or `∨`", Some("|")),
            (Compare(Comparator::Equal), _) => {
                ("`=` compares elements; for formulas, write `<->`", Some("<->"))
            }
            (Compare(_), _) => ("implication is `->`, from the condition to the conclusion", None),
            _ => ("the connectives are `&`, `|`, `->` and `<->`", None),
        };
        let fix = fix.map(|replacement| Fix { span: self.cursor.span(0), replacement: replacement.into() });
        Diagnostic { fix, ..self.cursor.expected("a connective").hint(help) }
    }

    fn formula(&mut self) -> Result<Formula> {
        let left = self.implication()?;
        Ok(if self.cursor.take(Iff) { left.iff(self.nested(1, Self::formula)?) } else { left })
    }

    fn implication(&mut self) -> Result<Formula> {
        let conjunction = |parser: &mut Self| parser.list(&[And], Self::unit).map(Formula::and);
        let left = Formula::or(self.list(&[Or, Bar], conjunction)?);
        Ok(if self.cursor.take(Implies) { left.implies(self.nested(1, Self::implication)?) } else { left })
    }

    fn unit(&mut self) -> Result<Formula> {
        match [self.cursor.peek(0), self.cursor.peek(1)] {
            [Not, _] => Ok(!self.inside(Self::unit)?),
            [Truth(_), _] => Ok(Formula::Truth(self.cursor.next() == Truth(true))),
            [Open(closer @ (')' | ']')), _] => self.group(closer),
            [Forall | Exists, _] => self.quantified(),
            [Name | Number, Compare(Comparator::Equal | Comparator::Unequal)] => self.equality(),
            [Name, Open(']')] if self.cursor.is_word(0, "ExactlyOne") => self.exactly_one(),
            [Name, _] => self.atom(),
            [Minus, _] => {
                let fault = self.cursor.expected("a formula").hint("write \"not\" as `~` or `¬`");
                Err(fault.fix(self.cursor.span(0), "~").into())
            }
            _ => Err(self.cursor.expected("a formula").into()),
        }
    }

    fn group(&mut self, closer: char) -> Result<Formula> {
        let (opener, inner) = (self.cursor.span(0), self.inside(Self::formula)?);
        match self.cursor.peek(0) {
            End => Err(opener.fault(format!("this bracket has no `{closer}` to close it"))),
            Close(_) => self.cursor.expect(Close(closer), &format!("`{closer}`")).map(|()| inner),
            _ => Err(self.missing_connective().into()),
        }
    }

    fn quantified(&mut self) -> Result<Formula> {
        let head = quantifier::head(self.cursor)?;
        let outer = self.bound.len();
        for (name, _) in &head.variables {
            self.bound.push((name.clone(), self.symbols.problem.add_variable(name.as_ref(), 0)));
            self.quantified.insert(name.clone());
        }
        let body =
            self.nested(head.variables.len(), if head.reaches_far { Self::formula } else { Self::unit })?;
        let variables: Vec<_> = self.bound.drain(outer..).map(|(_, variable)| variable).collect();
        if head.is_doubtful && !body.free_variables().contains(&variables[variables.len() - 1]) {
            let (name, span) = &head.variables[variables.len() - 1];
            let message = format!("{} reads as a variable here, but is never used as one", quote(name));
            let help = "put a colon between the variables and the formula; there are no function symbols";
            return Err(Diagnostic::at(*span, message).hint(help).into());
        }
        Ok(body.quantify(head.quantifier, &variables))
    }

    fn equality(&mut self) -> Result<Formula> {
        let left = self.term()?;
        let is_negated = self.cursor.next() == Compare(Comparator::Unequal);
        let equal = Formula::Equal(left, self.term()?);
        Ok(if is_negated { !equal } else { equal })
    }

    fn exactly_one(&mut self) -> Result<Formula> {
        self.cursor.skip(2);
        let names = self.list(&[Comma], |parser| parser.cursor.name("a unary predicate"))?;
        self.cursor.expect(Close(']'), "`,` or `]`")?;
        let variable = self.symbols.problem.add_variable("x", 0);
        let (mut seen, mut atoms) = (FxHashSet::default(), Vec::new());
        for (name, span) in &names {
            if !seen.insert(name) {
                return Err(span.fault(format!("{} is listed twice", quote(name))));
            }
            atoms.push(self.apply(name, vec![Term::Variable(variable)], *span)?);
        }
        Ok(Formula::ExactlyOne(atoms).quantify(Quantifier::Forall, &[variable]))
    }

    fn atom(&mut self) -> Result<Formula> {
        let (name, span) = self.cursor.name("a predicate")?;
        if self.cursor.peek(0) != Open(')') && self.bound.iter().any(|(variable, _)| *variable == name) {
            let message = format!("{} is a variable, where a formula is needed", quote(&name));
            let help = "say something of it, as in `P(x)` or `x = y`; the order is `LEQ(x,y)`";
            return Err(Diagnostic::at(span, message).hint(help).into());
        }
        let arguments = self.arguments(Self::term)?;
        self.apply(&name, arguments, span)
    }

    fn apply(&mut self, name: &str, arguments: Vec<Term>, span: Span) -> Result<Formula> {
        let predicate = if self.may_declare {
            self.symbols.mention(name, arguments.len(), span)?
        } else {
            self.symbols.known_with_arity(name, arguments.len(), span)?
        };
        Ok(Formula::Atom(predicate, arguments))
    }

    fn term(&mut self) -> Result<Term> {
        let (name, span) = self.cursor.constant("a variable or a constant")?;
        if self.cursor.peek(0) == Open(')') {
            let message = format!("{} is used as a function symbol, and the language has none", quote(&name));
            let help = "use a relation: `forall x: exists=1 y: f(x,y)` makes f a function";
            return Err(Diagnostic::at(span, message).hint(help).into());
        }
        if let Some(&(_, variable)) = self.bound.iter().rfind(|(variable, _)| *variable == name) {
            return Ok(Term::Variable(variable));
        }
        if let Some(element) = self.symbols.constant(&name, span)? {
            return Ok(Term::Constant(element));
        }
        let sort = &self.symbols.problem.sorts[0];
        if !looks_like_variable(&name) {
            let known = sort.constants.iter().map(String::as_str).chain(self.bound.iter().map(|b| &*b.0));
            let help =
                format!("list it in the domain, as in `{} = {{…}}`, or bind it with a quantifier", sort.name);
            let message = format!("{} is neither a constant nor a variable", quote(&name));
            return Err(self.symbols.unknown(Diagnostic::at(span, message).help(help).suggest(&name, known)));
        }
        if self.may_declare && sort.number_in(&name).is_some() && !self.free.contains_key(&name) {
            let message = format!("{} is read as a variable, as no line gives the domain", quote(&name));
            let help = "to make it the element of that name, add a line such as `V = 10`";
            self.cursor.reading.warn(Diagnostic::at(span, message).hint(help));
        }
        self.cursor.check_depth(self.free.len())?;
        let fresh = || (self.symbols.problem.add_variable(name.as_ref(), 0), span);
        Ok(Term::Variable(self.free.entry(name.clone()).or_insert_with(fresh).0))
    }
}
