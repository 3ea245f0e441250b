//! The reader of the liftlab language.
//!
//! ```text
//! statement  = domain | weights | cardinality | axiom | query | number formula | formula | evidence
//! domain     = name "=" (number | "{" names "}")
//! weights    = scalar scalar name | "weight" name "=" scalar ["," scalar]
//! cardinality = linear (comparator linear)+
//! evidence   = literal ("," literal)*
//! formula    = implication ["<->" formula]
//! implication = disjunction ["->" implication]
//! disjunction = conjunction ("|" conjunction)*
//! conjunction = unit ("&" unit)*
//! unit       = "~" unit | "(" formula ")" | quantifier names (":" formula | unit) | atom
//! ```
//!
//! Statements come in any order, so they are read in three rounds: the domain, then the formulas,
//! which bring the predicates, then whatever refers to those. A fault ends only its own statement.

mod cardinality;
mod declarations;
mod formula;
mod lexer;
mod quantifier;
mod statements;
mod symbols;
#[cfg(test)]
mod tests;

use lexer::scan;
use statements::{Kind, goes_on, kind};
use symbols::Symbols;

use super::cursor::Cursor;
use super::reading::Reading;
use super::tokens::{statements, tokens};
use crate::error::{Diagnostic, Origin, Result};
use crate::logic::Problem;

/// The problem alone, read with no budget.
#[cfg(any(test, feature = "internals"))]
pub fn read(source: &str, options: &crate::Options) -> Result<Problem> {
    parse(source, &Reading::new(options, &crate::control::Control::new(&(), None, None)))
}

pub fn parse(source: &str, reading: &Reading) -> Result<Problem> {
    let written = tokens(source, Origin::Source, reading, scan)?;
    let cursors = statements(&written, goes_on).map(|tokens| Cursor::new(source, tokens, reading));
    let sorted: Vec<_> = reading.poller.watch(cursors).map(|cursor| (kind(&cursor), cursor)).collect();
    let mut symbols = Symbols::new();
    let references = [Kind::Weights, Kind::Cardinality, Kind::Axiom, Kind::Query];
    for round in [&[Kind::Domain][..], &[Kind::Hard, Kind::Soft], &references] {
        // After a fault, a name that is unknown may only have been lost with its statement.
        symbols.is_incomplete = reading.faults().is_err();
        for (kind, cursor) in sorted.iter().filter(|(kind, _)| round.contains(kind)) {
            reading.poller.spend(1)?;
            reading.recover(statement(*kind, &mut cursor.clone(), &mut symbols))?;
        }
    }
    reading.faults()?;
    if symbols.problem.hard.is_empty() && symbols.problem.soft.is_empty() {
        let help = "write one such as `forall x: exists y: E(x,y)`";
        return Err(Diagnostic::new("there is no formula to count the models of").hint(help).into());
    }

    let evidence = reading.options.evidence.as_deref().unwrap_or_default();
    let written = tokens(evidence, Origin::Evidence, reading, scan)?;
    let cursors = statements(&written, goes_on).map(|tokens| Cursor::new(evidence, tokens, reading));
    for mut cursor in cursors.filter(|cursor| cursor.text(0) != "?") {
        reading.recover(formula::evidence(&mut cursor, &mut symbols))?;
    }
    reading.faults()?;
    if !reading.options.queries.is_empty() {
        (symbols.problem.queries, symbols.problem.queried) = Default::default();
    }
    reading.queries(|query| {
        let tokens = tokens(query, Origin::Source, reading, scan)?;
        formula::query(&mut Cursor::new(query, &tokens, reading), &mut symbols, false)
    })?;
    Ok(symbols.problem)
}

fn statement(kind: Kind, cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    match kind {
        Kind::Domain => declarations::domain(cursor, symbols),
        Kind::Hard => formula::hard(cursor, symbols),
        Kind::Soft => formula::soft(cursor, symbols),
        Kind::Weights => declarations::weights(cursor, symbols),
        Kind::Cardinality => cardinality::read(cursor, symbols),
        Kind::Axiom => declarations::axiom(cursor, symbols),
        Kind::Query => formula::query(cursor.skip(1), symbols, true),
    }
}
