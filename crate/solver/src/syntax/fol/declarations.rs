//! The statements that give the domain, weights and axioms.

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};

use super::symbols::Symbols;
use crate::error::{Diagnostic, Result};
use crate::logic::{Axiom, AxiomKind, Comparator, Sort};
use crate::number::Scalar;
use crate::syntax::cursor::Cursor;
use crate::syntax::number;
use crate::syntax::tokens::Symbol::*;
use crate::wording::quote;

pub fn domain(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (name, span) = cursor.name("the domain's name")?;
    if std::mem::replace(&mut symbols.has_domain, true) {
        let help = "a file has one domain; for several types, use Alchemy's dialect of Markov logic";
        return Err(Diagnostic::at(span, format!("{} is a second domain", quote(&name))).hint(help).into());
    }
    let sort = &mut symbols.problem.sorts[0];
    sort.name = name.into_owned();
    symbols.has_list = cursor.skip(1).peek(0) == Open('}');
    if symbols.has_list {
        cursor.members(|cursor| {
            let (constant, span) = cursor.constant("a constant")?;
            sort.add_constant(&constant, Some(span));
            let earlier = symbols.constants.insert(constant.to_string(), sort.least - 1);
            earlier.map_or(Ok(()), |_| Err(span.fault(format!("{} is listed twice", quote(&constant)))))
        })?;
        sort.size = Some(sort.least);
    } else {
        let (start, size) = (cursor.span(0), cursor.rational()?);
        let span = cursor.since(start);
        if size.is_negative() || !size.is_integer() {
            let message = format!("a domain cannot have {} elements", quote(cursor.source_of(span)));
            return Err(Diagnostic::at(span, message).hint("its size is a whole number, from 0 up").into());
        }
        sort.size = Some(Sort::checked_size(size.to_integer().to_usize().unwrap_or(usize::MAX), Some(span))?);
    }
    cursor.end()
}

pub fn weights(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let ((name, span), w, w_bar) = if cursor.is_word(0, "weight") {
        let name = cursor.skip(1).name("a predicate")?;
        cursor.expect(Compare(Comparator::Equal), "`=`")?;
        let w = scalar(cursor)?;
        (name, w, if cursor.take(Comma) { scalar(cursor)? } else { Scalar::one() })
    } else {
        let (w, w_bar) = (scalar(cursor)?, scalar(cursor)?);
        (cursor.name("a predicate")?, w, w_bar)
    };
    if cursor.peek(0) != End {
        let help = "weights belong to a whole predicate: `weight P = 2, 1`";
        return Err(cursor.expected("the end of the line").hint(help).into());
    }
    let id = symbols.known(&name, span)?;
    if !symbols.weighted.insert(id) {
        return Err(span.fault(format!("{} already has a weight", quote(&name))));
    }
    let predicate = &mut symbols.problem.predicates[id];
    (predicate.w, predicate.w_bar) = (w, w_bar);
    Ok(())
}

fn scalar(cursor: &mut Cursor) -> Result<Scalar> {
    if !cursor.is_word(usize::from(matches!(cursor.peek(0), Plus | Minus)), "exp") {
        return Ok(cursor.rational()?.into());
    }
    let sign = Scalar::integer(if cursor.sign() { -1 } else { 1 });
    cursor.skip(1).expect(Open(')'), "`(`")?;
    let (start, exponent) = (cursor.span(0), cursor.rational()?);
    let exponent = number::soft_weight(exponent, cursor.since(start))?;
    cursor.expect(Close(')'), "`)`")?;
    Ok(Scalar { exponent, ..sign })
}

pub fn axiom(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let start = cursor.span(0);
    let (name, span) = cursor.skip(1).name("the name of an axiom")?;
    let Some(kind) = AxiomKind::ALL.into_iter().find(|kind| name.eq_ignore_ascii_case(kind.name())) else {
        let names = AxiomKind::ALL.map(AxiomKind::name);
        let all = format!("the axioms are {}", names.into_iter().map(quote).join(", "));
        let fault = Diagnostic::at(span, format!("there is no axiom {}", quote(&name)));
        return Err(fault.help(all).suggest(&name, names).into());
    };
    cursor.expect(Open(')'), "`(`")?;
    let (name, span) = cursor.name("a predicate")?;
    cursor.expect(Close(')'), "`)`")?;
    cursor.end()?;
    let predicate = symbols.known(&name, span)?;
    if symbols.problem.predicates[predicate].arity() != 2 {
        let message = format!("`{}` needs a binary predicate, and {} is not one", kind.name(), quote(&name));
        return Err(span.fault(message));
    }
    symbols.problem.axioms.push(Axiom { kind, predicate, span: Some(cursor.since(start)) });
    Ok(())
}
