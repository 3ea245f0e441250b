//! The reader of Markov logic networks, as Alchemy and Forclift write them, and of `.db` evidence.
//!
//! ```text
//! line        = domain | declaration | number formula | formula "."
//! domain      = name "=" [number] "{" (constant | number ",...," number)* "}"
//! declaration = name ["(" type ["!"] ("," type ["!"])* ")"] [number number]
//! formula     = implication ("<=>" implication)*
//! implication = disjunction (("=>" | "<=") disjunction)*
//! disjunction = conjunction ("v" conjunction)*
//! conjunction = unit ("^" unit)*
//! unit        = "!" unit | "(" formula ")" | ("EXIST" | "FORALL") names formula | term "=" term | atom
//! ```

mod declarations;
mod formula;
mod lexer;
mod symbols;
#[cfg(test)]
mod tests;

use formula::Parser;
use lexer::{goes_on, scan};
use symbols::Symbols;

use super::cursor::Cursor;
use super::reading::Reading;
use super::tokens::{self, Symbol::*, statements};
use super::{keys, number};
use crate::error::{Diagnostic, Origin, Result};
use crate::logic::{Comparator, Formula, Problem, Quantifier, Query, Renaming, Sentence, SoftFormula};

pub fn parse(source: &str, reading: &Reading) -> Result<Problem> {
    let (mut symbols, tokens) = (Symbols::default(), tokens::tokens(source, Origin::Source, reading, scan)?);
    let lines = || statements(&tokens, goes_on).map(|tokens| Cursor::new(source, tokens, reading));
    for mut line in reading.poller.watch(lines()).filter(is_domain) {
        reading.recover(declarations::domain(&mut line, &mut symbols))?;
    }
    for mut line in lines().filter(|line| !is_domain(line)) {
        reading.recover(statement(&mut line, &mut symbols))?;
    }
    reading.faults()?;
    if symbols.problem.predicates.is_empty() {
        let help = "declare one, such as `Smokes(person)`";
        return Err(Diagnostic::new("there is no predicate and no formula").hint(help).into());
    }
    let text = reading.options.evidence.as_deref().unwrap_or_default();
    for tokens in statements(&tokens::tokens(text, Origin::Evidence, reading, scan)?, goes_on) {
        reading.recover(evidence(&mut Cursor::new(text, tokens, reading), &mut symbols))?;
    }
    reading.faults()?;
    symbols.is_closed = true;
    if reading.options.unlabelled {
        let problem = &mut symbols.problem;
        problem.renaming =
            Renaming { sorts: (0..problem.sorts.len()).collect(), fixed: problem.constants().collect() };
    }
    reading.queries(|text| queries(text, &mut symbols, reading))?;
    Ok(symbols.finish())
}

fn is_domain(line: &Cursor) -> bool {
    [line.peek(0), line.peek(1)] == [Name, Compare(Comparator::Equal)]
        && matches!([line.peek(2), line.peek(3)], [Open('}'), _] | [Number, Open('}') | End])
}

fn statement(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let start = line.span(0);
    if !line.has_period && declarations::is_declaration(line, symbols)? {
        return declarations::predicate(line, symbols);
    }
    let is_soft = matches!(line.peek(0), Number | Minus | Plus);
    let weight = is_soft.then(|| number::soft_weight(line.rational()?, line.since(start))).transpose()?;
    let (formula, variables) = Parser::read(line, symbols)?;
    if line.peek(0) == Comma {
        let fault = Diagnostic::at(line.span(0), "a trailing constraint is not supported");
        return Err(fault.hint("put the condition into the formula").into());
    }
    line.expect(End, "a connective")?;
    let (span, end, problem) = (Some(line.since(start)), line.since(start).after(), &mut symbols.problem);
    let help = "a soft formula starts with its weight, and a hard one ends in `.`";
    let fault = |has: &str| Diagnostic::at(span, format!("this formula has {has} a period")).hint(help);
    match (weight, line.has_period) {
        (Some(weight), false) => problem.soft.push(SoftFormula { weight, variables, formula, span }),
        (None, true) => {
            problem.hard.push(Sentence { formula: formula.quantify(Quantifier::Forall, &variables), span })
        }
        (Some(_), true) => return Err(fault("both a weight and").into()),
        (None, false) => return Err(fault("neither a weight nor").fix(end, ".").into()),
    }
    Ok(())
}

/// `A(B)` is true and `!A(B)` false. `?A(B)` is unknown, as is any atom that is not listed.
fn evidence(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, is_unknown) = (line.span(0), line.text(0) == "?");
    let (formula, _) = Parser::read(line.skip(is_unknown.into()), symbols)?;
    line.end()?;
    let span = Some(line.since(start));
    if formula.ground_literal().is_none() {
        let help = "each line is one atom, whose constants start with a capital, a digit or a quote";
        return Err(Diagnostic::at(span, "this evidence is not a ground literal").hint(help).into());
    }
    symbols.problem.hard.extend((!is_unknown).then_some(Sentence { formula, span }));
    Ok(())
}

/// Closed formulas and predicates, with commas between them.
fn queries(text: &str, symbols: &mut Symbols, reading: &Reading) -> Result<()> {
    let tokens = tokens::tokens(text, Origin::Source, reading, scan)?;
    let line = &mut Cursor::new(text, &tokens, reading);
    let help = "constants start with a capital; a predicate's name alone asks for all its atoms";
    loop {
        let start = line.span(0);
        if line.peek(0) == Name && matches!(line.peek(1), Comma | End) {
            let predicate = symbols.predicate(&line.name("a predicate")?.0, start)?;
            symbols.problem.ask_for_all(predicate);
        } else {
            match Parser::read(line, symbols)? {
                (formula, free) if free.is_empty() => {
                    let key = keys::full(line.source_of(line.since(start)));
                    symbols.problem.queries.push(Query { key, formula, span: None });
                }
                (Formula::Atom(predicate, terms), free) if free.len() == terms.len() => {
                    symbols.problem.ask_for_all(predicate)
                }
                _ => return Err(Diagnostic::new("a variable is free").hint(help).into()),
            }
        }
        if !line.take(Comma) {
            return line.end();
        }
    }
}
