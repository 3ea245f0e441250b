//! The reader of the liftlab language.
//!
//! ```text
//! statement   = domain | function | subset | weights | cardinality | axiom | hidden | query
//!             | isomorphism | number formula | formula | evidence
//! domain      = name "=" (linear | "{" names "}")
//! function    = names ":" [sets "->"] set
//! subset      = names "subset" sets
//! isomorphism = "up to isomorphism" ["of" names]
//! weights     = scalar scalar name | "weight" name "=" scalar ["," scalar]
//! cardinality = side (comparator side)+
//! side        = linear ["mod" number], over n, k, |P|, |{binders: formula}| and components(E)
//! evidence    = literal ("," literal)*
//! formula     = implication ["<->" formula]
//! implication = disjunction ["->" implication | "<-" disjunction]
//! disjunction = conjunction (("|" | "xor") conjunction)*
//! conjunction = unit ("&" unit)*
//! unit        = "~" unit | "(" formula ")" | quantifier binders (":" formula | unit) | atom
//! binders     = names ["in" set] (comparator term)* ("," binders)*
//! atom        = name ["(" terms ")"] | term (comparator term)+ | term "in" set
//! term        = operand ("*" operand)* (("+" | "-") number)*
//! operand     = name ["(" terms ")"] | "(" term ")"
//! ```
//!
//! Statements come in any order, so they are read in [rounds](ROUNDS): first what brings names into being, then
//! what refers to them. A fault ends only its own statement.

mod arithmetic;
mod atoms;
mod binders;
mod cardinality;
mod declarations;
mod domains;
mod doubts;
mod formula;
mod inference;
mod isomorphism;
mod lexer;
mod lookahead;
mod quantifier;
mod sentences;
mod slips;
mod statements;
mod survey;
mod symbols;
mod terms;
#[cfg(test)]
mod tests;
mod weights;

use lexer::scan;
use statements::{Kind, goes_on, kind};
use survey::Survey;
use symbols::Symbols;

use super::cursor::Cursor;
use super::reading::Reading;
use super::tokens::{Token, statements, tokens};
use crate::error::{Diagnostic, Origin, Result};
use crate::logic::Role;
use crate::theory::Theory;
use crate::wording::quote;

type Reader = fn(&mut Cursor, &mut Symbols) -> Result<()>;

const ROUNDS: [&[(Kind, Reader)]; 6] = [
    &[(Kind::Domain, domains::read)],
    &[(Kind::Function, declarations::function), (Kind::Subset, declarations::subset)],
    &[(Kind::Hard, sentences::hard), (Kind::Soft, sentences::soft), (Kind::Cardinality, cardinality::sets)],
    &[(Kind::Axiom, declarations::axiom)],
    &[(Kind::Hidden, declarations::hidden), (Kind::Cardinality, cardinality::read)],
    &[
        (Kind::Weights, weights::read),
        (Kind::Query, sentences::query),
        (Kind::Isomorphism, isomorphism::read),
    ],
];

/// The theory alone, read with no budget.
#[cfg(any(test, feature = "internals"))]
pub fn read(source: &str, options: &crate::Options) -> Result<Theory> {
    parse(source, &Reading::new(options, &crate::control::Control::new(&(), None, None)))
}

pub fn parse(source: &str, reading: &Reading) -> Result<Theory> {
    let written = tokens(source, Origin::Source, reading, scan)?;
    let mut sorted: Vec<_> =
        cursors(source, &written, reading).map(|cursor| (kind(&cursor), cursor)).collect();
    let mut survey = Survey::default();
    reading.poller.watch(sorted.iter()).for_each(|(kind, cursor)| survey.add(*kind, cursor));
    // With `e: V` and `V = {0, 1}`, the line `e = 0` is a formula.
    let is_equation = |(kind, cursor): &&mut (Kind, Cursor)| {
        *kind == Kind::Domain && survey.functions.contains(&*cursor.spelling(0))
    };
    sorted.iter_mut().filter(is_equation).for_each(|(kind, _)| *kind = Kind::Hard);
    for index in reading.poller.watch(0..sorted.len()) {
        if sorted[index].0 == Kind::Hard && isomorphism::is_near_miss(&sorted[index].1, &sorted) {
            sorted[index].0 = Kind::Isomorphism;
        }
    }

    let mut symbols = Symbols::new(survey);
    for round in ROUNDS {
        // After a fault, a name that is unknown may only have been lost with its statement.
        symbols.is_incomplete = reading.faults().is_err();
        for (kind, cursor) in &sorted {
            reading.poller.spend(1)?;
            if let Some((_, read)) = round.iter().find(|(its, _)| its == kind) {
                reading.recover(read(&mut cursor.clone(), &mut symbols))?;
            }
        }
    }
    reading.faults()?;
    if symbols.theory.core.predicates.is_empty() && symbols.theory.formulas().next().is_none() {
        let help = "write one such as `forall x: exists y: E(x,y)`";
        return Err(Diagnostic::new("there is no formula to count the models of").hint(help).into());
    }
    additions(reading, &mut symbols)?;
    refuse_conflicts(&symbols)?;
    isomorphism::settle(&mut symbols.theory, reading)?;
    doubts::raise(source, &sorted, &symbols, reading);
    reading.faults().map(|()| symbols.theory)
}

fn cursors<'a>(text: &'a str, tokens: &'a [Token], reading: &'a Reading) -> impl Iterator<Item = Cursor<'a>> {
    let cursor = move |tokens| Cursor::new(text, tokens, reading);
    let goes_on = move |line: &[Token], next: &[Token]| {
        goes_on(&Cursor::new(text, line, reading), &Cursor::new(text, next, reading))
    };
    reading.poller.watch(statements(tokens, goes_on).map(cursor))
}

/// The evidence and the queries of the options.
fn additions(reading: &Reading, symbols: &mut Symbols) -> Result<()> {
    let evidence = reading.options.evidence.as_deref().unwrap_or_default();
    let written = tokens(evidence, Origin::Evidence, reading, scan)?;
    for mut cursor in cursors(evidence, &written, reading).filter(|cursor| cursor.text(0) != "?") {
        reading.recover(sentences::evidence(&mut cursor, symbols))?;
    }
    reading.faults()?;
    // What a caller asks must not change what is counted.
    symbols.settle_sorts();
    if !reading.options.queries.is_empty() {
        (symbols.theory.queries, symbols.theory.core.queried) = Default::default();
    }
    symbols.is_in_option = true;
    reading.queries(|query| {
        let tokens = tokens(query, Origin::Source, reading, scan)?;
        sentences::asked(&mut Cursor::new(query, &tokens, reading), symbols)
    })?;
    symbols.settle_sorts();
    Ok(())
}

/// What no statement shows by itself.
fn refuse_conflicts(symbols @ Symbols { theory, has_fixed_order, mentions, .. }: &Symbols) -> Result<()> {
    for (&span, variable) in &symbols.free_variables {
        if symbols.find(&variable.name).is_some_and(|id| symbols.symbol(id).role == Role::Function) {
            let fault = Diagnostic::at(
                span,
                format!("{} is a function, and has no arguments here", quote(&variable.name)),
            );
            return Err(fault.hint("say it of each element, as in `f(g(x)) = x`").into());
        }
    }
    let built_in = theory.core.predicates.iter().position(|predicate| predicate.order.is_some());
    if let Some(id) = built_in.filter(|_| *has_fixed_order) {
        let name = quote(&theory.core.predicates[id].name);
        let message = format!("{name} cannot be mixed with the domain's own order, as in `x < y` or `x + 1`");
        let help =
            "`LEQ` and `PRED` are counted over all n! orders, and the domain's order is fixed; use one kind";
        return Err(Diagnostic::at(mentions[id].0, message).hint(help).into());
    }
    for soft in &theory.soft {
        sentences::refuse_hidden(theory, &theory.symbols(&soft.formula), soft.span, "a soft formula")?;
    }
    Ok(())
}
