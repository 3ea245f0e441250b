//! Cardinality constraints, such as `2|A| - |{x: f(x) = x}| >= n - 1` or `|P| mod 3 = k`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::arithmetic::{self, CONGRUENCE, Setting, Sum};
use super::declarations::on_one_sort;
use super::formula::Parser;
use super::slips::{COUNTED_SET, INNER_CARDINALITY};
use super::symbols::Symbols;
use crate::error::{Diagnostic, Result, Span};
use crate::logic::Comparator;
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Cardinality, Linear, Modulo, Quantity};
use crate::wording::quote;

/// One side of a comparison, with its modulus if it has one.
type Side = (Sum, Option<Linear>);

/// Reads the formulas in a cardinality. That comes first, as they bring predicates that others may count.
pub fn sets(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    while cursor.peek(0) != End {
        if cursor.next() == Bar && cursor.peek(0) == Open('}') {
            let (start, set) = (cursor.span(0).start, Parser::new(cursor, symbols, true).set()?);
            symbols.sets.insert(start, set);
        }
    }
    Ok(())
}

/// Reads a comparison, or a chain of them such as `1 <= |P| <= 3`.
pub fn read(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let start = cursor.span(0);
    let mut left = side(cursor, symbols)?;
    let Compare(mut comparator) = cursor.peek(0) else {
        return Err(cursor.expected("one of `=`, `!=`, `<`, `<=`, `>` and `>=`").hint(CONGRUENCE).into());
    };
    loop {
        let right = side(cursor.skip(1), symbols)?;
        let constraint = constraint(left, comparator, right.clone(), cursor.since(start))?;
        let numbers = constraint.modulo.iter().flat_map(|modulo| [&modulo.shift, &modulo.modulus]);
        let has_k = numbers.chain([&constraint.bound]).any(Linear::has_k);
        symbols.theory.k = symbols.theory.k.or(has_k.then_some(constraint.span));
        symbols.theory.cardinalities.push(constraint);
        match cursor.peek(0) {
            End => return Ok(()),
            Compare(next) => (left, comparator) = (right, next),
            next => {
                let fault = cursor.expected("the end of the line").hint(INNER_CARDINALITY);
                return Err(
                    if matches!(next, And | Comma) { fault.fix(cursor.span(0), ";") } else { fault }.into()
                );
            }
        }
    }
}

fn side<'a>(cursor: &mut Cursor<'a>, symbols: &mut Symbols) -> Result<Side> {
    let sum = arithmetic::sum(cursor, &mut Setting::Cardinality(&mut |cursor| quantity(cursor, symbols)))?;
    if !cursor.is_word(0, "mod") {
        return Ok((sum, None));
    }
    let (word, start) = (cursor.span(0), cursor.skip(1).span(0));
    let modulus = arithmetic::factor(cursor, &mut Setting::Alone)?.number;
    if sum.terms.is_empty() {
        let fault = Diagnostic::at(word.to(cursor.since(start)), "`mod` belongs beside the cardinality");
        return Err(fault.hint(CONGRUENCE).into());
    }
    Ok((sum, Some(modulus)))
}

fn constraint(
    (left, below): Side,
    comparator: Comparator,
    (right, other): Side,
    span: Span,
) -> Result<Cardinality> {
    let is_congruence = below == other && matches!(comparator, Comparator::Equal | Comparator::Unequal);
    let (Sum { number: shift, terms }, modulus, bound) = match (below, other) {
        (None, None) => {
            let difference = left.plus(right, true);
            let scale =
                difference.coefficients().fold(BigInt::one(), |scale, value| scale.lcm(value.denom()));
            let Sum { number, terms } = difference.times(&scale.into());
            let bound = number.times(&-BigRational::one());
            return Ok(Cardinality { terms: without_zeros(terms), modulo: None, comparator, bound, span });
        }
        (None, modulus) => return constraint((right, modulus), comparator.mirrored(), (left, None), span),
        (Some(modulus), Some(_)) if is_congruence => (left.plus(right, true), modulus, Linear::default()),
        (Some(modulus), None) if right.terms.is_empty() => (left, modulus, right.number),
        _ => {
            return Err(Diagnostic::at(span, "a remainder can only be compared with a number")
                .hint(CONGRUENCE)
                .into());
        }
    };
    if !terms
        .iter()
        .map(|(coefficient, _)| coefficient)
        .chain(shift.coefficients())
        .all(BigRational::is_integer)
    {
        return Err(span.fault("what stands before `mod` must have whole coefficients"));
    }
    Ok(Cardinality {
        terms: without_zeros(terms),
        modulo: Some(Modulo { shift, modulus }),
        comparator,
        bound,
        span,
    })
}

fn without_zeros(mut terms: Vec<(BigRational, Quantity)>) -> Vec<(BigRational, Quantity)> {
    terms.retain(|(coefficient, _)| !coefficient.is_zero());
    terms
}

fn quantity(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<Sum> {
    let quantity = if cursor.next() == Name {
        let named = cursor.skip(1).name("a binary predicate or a function")?;
        cursor.expect(Close(')'), "`)`")?;
        let symbol = symbols.known(&named)?;
        if symbols.symbol(symbol).arity() != 2 {
            let needed = "a binary predicate or a function of one argument";
            return Err(named
                .1
                .fault(format!("`components` needs {needed}, and {} is neither", quote(&named.0))));
        }
        on_one_sort(symbol, &named, symbols)?;
        Quantity::Components(symbol)
    } else if let Some(set) = symbols.sets.get(&cursor.span(0).start) {
        cursor.skip(cursor.after(0)).expect(Bar, "`|`")?;
        set.clone()
    } else if cursor.peek(0) == Open('}') {
        return Err(symbols.unknown(cursor.expected("a set such as `{x: P(x)}`")));
    } else {
        let named = cursor.name("a predicate, or a set such as `{x: P(x)}`")?;
        if !cursor.take(Bar) {
            return Err(cursor.expected("`|`").hint(COUNTED_SET).into());
        }
        match symbols.sort(&named.0).filter(|_| symbols.find(&named.0).is_none()) {
            Some(sort) => return Ok(symbols.theory.size_of(sort).into()),
            None => Quantity::Atoms(symbols.known_predicate(&named, "cardinality")?),
        }
    };
    Ok(Sum { number: Linear::default(), terms: vec![(BigRational::one(), quantity)] })
}
