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

use statements::Kind;
use symbols::Symbols;

use super::cursor::{Cursor, collect};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::logic::Problem;
use crate::options::Options;
use crate::wording::quote;

pub fn read(source: &str, options: &Options) -> Result<Problem> {
    let tokens = lexer::tokens(source, Origin::Source);
    let statements: Vec<_> = statements::split(source, &tokens).map(|s| (statements::kind(&s), s)).collect();
    let mut symbols = Symbols::default();
    let mut faults = Vec::new();
    let rounds: [&[Kind]; 3] = [
        &[Kind::Domain],
        &[Kind::Hard, Kind::Soft],
        &[Kind::Weights, Kind::Cardinality, Kind::Axiom, Kind::Query],
    ];
    for round in rounds {
        // After a fault, a name that is unknown may only have been lost with its statement.
        symbols.is_incomplete = !faults.is_empty();
        for (kind, cursor) in statements.iter().filter(|(kind, _)| round.contains(kind)) {
            collect(statement(*kind, cursor.clone(), &mut symbols), &mut faults)?;
        }
    }
    Error::unless_empty(std::mem::take(&mut faults))?;
    if symbols.problem.hard.is_empty() && symbols.problem.soft.is_empty() {
        let help = "write one such as `forall x: exists y: E(x,y)`";
        return Err(Diagnostic::new("there is no formula to count the models of").hint(help).into());
    }

    let evidence = options.evidence.as_deref().unwrap_or_default();
    let tokens = lexer::tokens(evidence, Origin::Evidence);
    for mut cursor in statements::split(evidence, &tokens).filter(|cursor| cursor.text(0) != "?") {
        collect(formula::evidence(&mut cursor, &mut symbols), &mut faults)?;
    }
    Error::unless_empty(faults)?;
    if !options.queries.is_empty() {
        symbols.problem.queries.clear();
        symbols.problem.queried.clear();
    }
    for query in &options.queries {
        let tokens = lexer::tokens(query, Origin::Source);
        let read = formula::query(&mut Cursor::new(query, &tokens), &mut symbols, false);
        read.map_err(|error| error.within(&format!("the query {}", quote(query))))?;
    }
    Ok(symbols.problem)
}

fn statement(kind: Kind, mut cursor: Cursor, symbols: &mut Symbols) -> Result<()> {
    let cursor = &mut cursor;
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
