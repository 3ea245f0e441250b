//! The statements that are made of one formula: hard, soft, evidence and queries.

use super::formula::Parser;
use super::slips::COMMA;
use super::symbols::Symbols;
use crate::error::{Diagnostic, Result, Span};
use crate::logic::{Predicate, PredicateId};
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::*;
use crate::syntax::{keys, number};
use crate::theory::{Formula, Quantifier, Query, Relation, Sentence, SoftFormula, Term, Theory};
use crate::wording::quote;

pub fn hard(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, mut parser) = (cursor.span(0), Parser::new(cursor, symbols, true));
    let formula = parser.formula()?;
    if parser.cursor.peek(0) == Comma && formula.is_ground_literal() {
        let span = Some(parser.cursor.since(start));
        parser.symbols.theory.hard.push(Sentence { formula, span });
        return literals(Parser::new(cursor.skip(1), symbols, true));
    }
    parser.end()?;
    if let Some(fault) = parser.outside_its_scope() {
        return Err(fault.into());
    }
    let moves_variable =
        |term: &&Term| matches!(term, Term::Offset(inner, _) if matches!(**inner, Term::Variable(_)));
    if formula.children().next().is_none() && formula.subterms().iter().any(moves_variable) {
        let doubt = Diagnostic::at(
            parser.cursor.since(start),
            "this is false where the term falls off the end, so it has no model",
        );
        parser
            .warn(doubt.hint("say it only where there is a next element, as in `y = x + 1 -> f(x) < f(y)`"));
    }
    let formula = formula.quantify(Quantifier::Forall, &parser.free_variables());
    symbols.theory.hard.push(Sentence { formula, span: Some(cursor.since(start)) });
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
    if matches!(cursor.peek(0), Dot | Close(')') | Colon) {
        let label = if weight.is_integer() { written.to(cursor.span(0)) } else { cursor.span(0) };
        let fault = Diagnostic::at(label, "statements have no numbers")
            .hint("a number before a formula is its weight");
        return Err(fault.fix(label, "").into());
    }
    if written.end == cursor.span(0).start && cursor.is_bare_variable(0) {
        let doubt = Diagnostic::at(written, "this number is read as the weight of a soft formula");
        cursor.reading.warn(doubt.hint("elements are not numbers, and have no multiples"));
    }
    let weight = number::soft_weight(weight, written)?;
    let mut parser = Parser::new(cursor, symbols, true);
    let formula = parser.formula()?;
    parser.end()?;
    if let Some(doubt) = parser.outside_its_scope() {
        parser.cursor.reading.warn(doubt);
    }
    let variables = parser.free_variables();
    symbols.theory.soft.push(SoftFormula { weight, variables, formula, span: Some(cursor.since(start)) });
    Ok(())
}

/// A line of an evidence file.
pub fn evidence(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    literals(Parser::new(cursor, symbols, false))
}

/// Ground literals, with commas between them.
fn literals(mut parser: Parser) -> Result<()> {
    while parser.cursor.peek(0) != End {
        let (start, formula) = (parser.cursor.span(0), parser.formula()?);
        let span = parser.cursor.since(start);
        if !formula.is_ground_literal() {
            return Err(Diagnostic::at(span, "this is not a ground literal").hint(COMMA).into());
        }
        parser.symbols.theory.hard.push(Sentence { formula, span: Some(span) });
        if !parser.cursor.take(Comma) {
            return parser.end();
        }
    }
    Ok(())
}

/// A `query` line.
pub fn query(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    closed(cursor.skip(1), symbols)
}

/// A closed formula, or the name of a symbol all of whose atoms are wanted.
fn closed(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let start = cursor.span(0);
    if [cursor.peek(0), cursor.peek(1)] == [Name, End] {
        let symbol = symbols.known(&cursor.name("a predicate")?)?;
        match symbols.symbol(symbol) {
            Predicate { name, sorts, .. } if sorts.is_empty() => {
                let (key, formula) = (name.clone(), Formula::Atom(Relation::Predicate(symbol), Vec::new()));
                symbols.theory.queries.push(Query { key, formula, span: None });
            }
            _ => symbols.theory.core.ask_for_all(symbol),
        }
        return refuse_hidden(&symbols.theory, &[symbol], Some(start), "a query");
    }
    let mut parser = Parser::new(cursor, symbols, false);
    let formula = parser.formula()?;
    parser.end()?;
    parser.refuse_free("this query", "a query is a closed formula: name an element, or add a quantifier")?;
    let span = cursor.since(start);
    refuse_hidden(&symbols.theory, &symbols.theory.symbols(&formula), Some(span), "a query")?;
    symbols.theory.queries.push(Query { key: keys::full(cursor.source_of(span)), formula, span: Some(span) });
    Ok(())
}

/// A query of the options. It is no part of the text, so no span may point into it.
pub fn asked(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let earlier: Vec<_> = symbols.theory.core.sorts.iter().map(|sort| sort.least).collect();
    let (has_k, queries) = (symbols.theory.k.is_some(), symbols.theory.queries.len());
    closed(cursor, symbols)?;
    let theory = &mut symbols.theory;
    let grown = theory.core.sorts.iter_mut().zip(earlier).filter(|(sort, least)| sort.least != *least);
    grown.for_each(|(sort, _)| sort.last = None);
    theory.queries[queries..].iter_mut().for_each(|query| query.span = None);
    theory.k = theory.k.map(|span| if has_k { span } else { Span::default() });
    Ok(())
}

/// Fails if any of the symbols `used` in `what` is hidden.
pub fn refuse_hidden(theory: &Theory, used: &[PredicateId], span: Option<Span>, what: &str) -> Result<()> {
    let Some(hidden) = used.iter().map(|&id| &theory.core.predicates[id]).find(|symbol| symbol.is_hidden)
    else {
        return Ok(());
    };
    let message = format!("{} is hidden, and so cannot stand in {what}", quote(&hidden.name));
    Err(Diagnostic::at(span, message)
        .hint("a model that is counted does not say what a hidden symbol is")
        .into())
}
