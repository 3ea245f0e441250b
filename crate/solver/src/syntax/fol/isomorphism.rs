//! The line `up to isomorphism`, and the flag that stands for it.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::statements::Kind;
use super::symbols::Symbols;
use crate::error::{Diagnostic, Result};
use crate::logic::SortId;
use crate::syntax::cursor::Cursor;
use crate::syntax::reading::Reading;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Formula, Relation, Term, Theory};
use crate::wording::quote;

const LINE: &str = "up to isomorphism";

pub fn read(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let whole = cursor.whole();
    if !LINE.split(' ').enumerate().all(|(at, word)| cursor.is_word(at, word)) {
        let of = (1..cursor.remaining().len()).find(|&at| cursor.is_word(at, "of"));
        let meant = of.map_or(whole, |at| cursor.span(0).to(cursor.span(at - 1)));
        let fault = Diagnostic::at(meant, format!("{} is no statement", quote(cursor.source_of(meant))));
        let help = "to count unlabelled structures, write `up to isomorphism`; a title goes in a `#` comment";
        return Err(fault.hint(help).fix(meant, LINE).into());
    }
    if symbols.theory.isomorphism.replace(whole).is_some() {
        let fault = Diagnostic::at(whole, "there is already a line `up to isomorphism`");
        return Err(fault.hint("list all the sorts on one, as in `up to isomorphism of A, B`").into());
    }
    let mut sorts = BTreeSet::new();
    if cursor.skip(3).is_word(0, "of") {
        sorts.insert(sort(cursor.skip(1), symbols)?);
        while cursor.take(Comma) || cursor.take(And) {
            sorts.insert(sort(cursor, symbols)?);
        }
    } else {
        sorts.extend(0..symbols.theory.core.sorts.len());
    }
    if cursor.peek(0) != End {
        let help =
            "the line is `up to isomorphism`, or `up to isomorphism of A, B` to rename only those sorts";
        return Err(cursor.expected("the end of the line").hint(help).into());
    }
    symbols.theory.core.renaming.sorts = sorts;
    Ok(())
}

fn sort(cursor: &mut Cursor, symbols: &Symbols) -> Result<SortId> {
    let (name, span) = cursor.name("the name of a sort")?;
    let names = symbols.theory.core.sorts.iter().map(|sort| sort.name.as_str());
    names.clone().position(|known| known == name).ok_or_else(|| {
        let help =
            format!("a renaming moves the elements of a sort: here {}", names.clone().map(quote).join(", "));
        let fault = Diagnostic::at(span, format!("{} is not a sort", quote(&name))).help(help);
        symbols.unknown(fault.suggest(&name, names.filter(|_| name.chars().count() > 2)))
    })
}

/// Whether a formula was meant for this line, as `unlabelled` and `unlabelled(E)` are. A word that another of the
/// `statements` uses is a symbol.
pub fn is_near_miss(formula: &Cursor, statements: &[(Kind, Cursor)]) -> bool {
    let poller = &formula.reading.poller;
    let is_used = |at| {
        let word = formula.spelling(at);
        let has_word =
            |other: &Cursor| poller.watch(0..other.remaining().len()).any(|at| other.spelling(at) == word);
        let mut others = poller.watch(statements.iter()).filter(|(kind, _)| *kind != Kind::Isomorphism);
        others.any(|(_, other)| {
            other.source_of(other.whole()) != formula.source_of(formula.whole()) && has_word(other)
        })
    };
    let is_telling = |at| {
        let lower = formula.spelling(at).to_lowercase();
        (lower.starts_with("unlabel") || lower.contains("isomorph")) && !is_used(at)
    };
    let is_word =
        |at| matches!(formula.peek(at), Name | Minus) && !formula.is_connective(at) && !formula.is_in(at);
    let mut tokens = 0..formula.remaining().len();
    if tokens.len() == 4 && formula.peek(1) == Open(')') {
        let is_capital = formula.text(2).starts_with(|first| ('A'..'X').contains(&first));
        let lists_it = |(kind, line): &(Kind, Cursor)| {
            *kind == Kind::Domain && (2..line.remaining().len()).any(|at| line.text(at) == formula.text(2))
        };
        return formula.text(2).len() == 1 && is_capital && is_telling(0) && !statements.iter().any(lists_it);
    }
    tokens.clone().all(is_word) && tokens.any(is_telling)
}

/// Completes the renaming, once the evidence is read and every variable has its sort.
pub fn settle(theory: &mut Theory, reading: &Reading) -> Result<()> {
    if theory.isomorphism.is_none() && reading.options.unlabelled {
        theory.core.renaming.sorts = (0..theory.core.sorts.len()).collect();
    }
    if theory.core.renaming.is_labelled() {
        return Ok(());
    }
    refuse_ordered_sorts(theory)?;
    let terms = reading.poller.watch(theory.formulas().flat_map(Formula::subterms));
    let named =
        terms.filter_map(|term| if let Term::Constant(element) = term { Some(*element) } else { None });
    theory.core.renaming.fixed = theory.core.constants().chain(named).collect();
    Ok(())
}

fn refuse_ordered_sorts(theory @ Theory { core, .. }: &Theory) -> Result<()> {
    let mut ordered = BTreeSet::new();
    for formula in theory.formulas().chain(theory.queries.iter().map(|query| &query.formula)) {
        let offsets = formula.subterms().into_iter().filter(|term| matches!(term, Term::Offset(..)));
        ordered.extend(offsets.map(|term| term.sort(core)));
        formula.visit(&mut |atom| {
            if let Formula::Atom(Relation::Order(_), terms) = atom {
                ordered.insert(terms[0].sort(core));
            }
        });
    }
    let Some(&sort) = core.renaming.sorts.intersection(&ordered).next() else { return Ok(()) };
    let name = quote(&core.sorts[sort].name);
    let message =
        format!("the elements of {name} cannot be renamed, as `<` or `+ 1` tells them apart by their places");
    let others = core.renaming.sorts.difference(&ordered).map(|&sort| &core.sorts[sort].name).join(", ");
    let fault = Diagnostic::at(theory.isomorphism, message);
    if others.is_empty() {
        return Err(fault
            .hint("for an order that a renaming carries along, use `LEQ(x,y)` and `PRED(x,y)`")
            .into());
    }
    let line = format!("{LINE} of {others}");
    let fault = fault.help(format!("rename only the other sorts, with the line {}", quote(&line)));
    Err(if let Some(span) = theory.isomorphism { fault.fix(span, line) } else { fault }.into())
}
