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
use symbols::Symbols;

use super::cursor::{Cursor, Symbol::*, collect};
use super::{keys, number};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::logic::{Comparator, Formula, Problem, Quantifier, Query, Sentence, SoftFormula};
use crate::options::Options;
use crate::wording::quote;

pub fn read(source: &str, options: &Options) -> Result<Problem> {
    let (mut symbols, mut faults) = (Symbols::default(), Vec::new());
    let is_domain = |(line, _): &(Cursor, bool)| {
        matches!(
            [line.peek(0), line.peek(1), line.peek(2), line.peek(3)],
            [Name, Compare(Comparator::Equal), Open('}'), _]
                | [Name, Compare(Comparator::Equal), Number, Open('}') | End]
        )
    };
    let (domains, others): (Vec<_>, Vec<_>) =
        lexer::lines(source, Origin::Source)?.into_iter().partition(is_domain);
    for (mut line, _) in domains {
        collect(declarations::domain(&mut line, &mut symbols), &mut faults)?;
    }
    for (mut line, has_period) in others {
        collect(statement(&mut line, has_period, &mut symbols), &mut faults)?;
    }
    Error::unless_empty(std::mem::take(&mut faults))?;
    if symbols.problem.predicates.is_empty() {
        return Err(Diagnostic::new("there is no predicate and no formula")
            .hint("declare one, such as `Smokes(person)`")
            .into());
    }
    for (mut line, _) in lexer::lines(options.evidence.as_deref().unwrap_or_default(), Origin::Evidence)? {
        collect(evidence(&mut line, &mut symbols), &mut faults)?;
    }
    Error::unless_empty(faults)?;
    symbols.is_closed = true;
    for text in &options.queries {
        queries(text, &mut symbols).map_err(|error| error.within(&format!("the query {}", quote(text))))?;
    }
    Ok(symbols.finish())
}

fn statement(line: &mut Cursor, has_period: bool, symbols: &mut Symbols) -> Result<()> {
    let start = line.span(0);
    if !has_period && declarations::is_declaration(line, symbols)? {
        return declarations::predicate(line, symbols);
    }
    let weight = matches!(line.peek(0), Number | Minus | Plus)
        .then(|| number::soft_weight(line.rational()?, line.since(start)))
        .transpose()?;
    let (formula, variables) = Parser::read(line, symbols)?;
    if line.peek(0) == Comma {
        return Err(Diagnostic::at(line.span(0), "a trailing constraint is not supported")
            .hint("put the condition into the formula")
            .into());
    }
    line.expect(End, "a connective")?;
    let span = Some(line.since(start));
    match (weight, has_period) {
        (Some(weight), false) => symbols.problem.soft.push(SoftFormula { weight, variables, formula, span }),
        (None, true) => symbols
            .problem
            .hard
            .push(Sentence { formula: formula.quantify(Quantifier::Forall, &variables), span }),
        (weight, _) => {
            let message = if weight.is_some() {
                "this formula has both a weight and a period"
            } else {
                "this formula has neither a weight nor a period"
            };
            return Err(Diagnostic::at(span, message)
                .hint("a soft formula starts with its weight, and a hard one ends in `.`")
                .into());
        }
    }
    Ok(())
}

/// `A(B)` is true and `!A(B)` false. `?A(B)` is unknown, as is any atom that is not listed.
fn evidence(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, is_unknown) = (line.span(0), line.text(0) == "?");
    let (formula, _) = Parser::read(line.skip(is_unknown.into()), symbols)?;
    line.end()?;
    if formula.ground_literal().is_none() {
        let help = "each line is one atom, whose constants start with a capital, a digit or a quote";
        return Err(Diagnostic::at(line.since(start), "this evidence is not a ground literal")
            .hint(help)
            .into());
    }
    symbols.problem.hard.extend((!is_unknown).then(|| Sentence { formula, span: Some(line.since(start)) }));
    Ok(())
}

/// Closed formulas and predicates, with commas between them.
fn queries(text: &str, symbols: &mut Symbols) -> Result<()> {
    let line = &mut Cursor::new(text, &lexer::tokens(text, Origin::Source)?);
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
                _ => {
                    let help =
                        "constants start with a capital; a predicate's name alone asks for all its atoms";
                    return Err(Diagnostic::new("a variable is free").hint(help).into());
                }
            }
        }
        if !line.take(Comma) {
            return line.end();
        }
    }
}
