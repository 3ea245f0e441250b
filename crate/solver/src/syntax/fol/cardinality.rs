//! Cardinality constraints, such as `2 |A| - |B| >= n - 1`.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::symbols::Symbols;
use crate::error::{Diagnostic, Result, Span};
use crate::limits::COEFFICIENT;
use crate::logic::{Cardinality, Comparator, PredicateId};
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::number;
use crate::syntax::tokens::Symbol::*;

/// The most bits of a coefficient, before denominators are cleared.
const WORKING_BITS: u64 = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Quantity {
    One,
    Size,
    Atoms(PredicateId),
}

/// A coefficient for each quantity.
type Linear = BTreeMap<Quantity, BigRational>;

/// Reads a comparison, or a chain of them such as `1 <= |P| <= 3`.
pub fn read(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let start = cursor.span(0);
    let mut left = sum(cursor, symbols)?;
    loop {
        let Compare(comparator) = cursor.peek(0) else {
            return Err(cursor.expected("one of `=`, `!=`, `<`, `<=`, `>` and `>=`").into());
        };
        let right = sum(cursor.skip(1), symbols)?;
        add(&mut left, &right, true);
        symbols.problem.cardinalities.push(constraint(left, comparator, cursor.since(start))?);
        if cursor.peek(0) == End {
            return Ok(());
        }
        left = right;
    }
}

/// `difference` compared with 0, in whole numbers.
fn constraint(difference: Linear, comparator: Comparator, span: Span) -> Result<Cardinality> {
    let scale = difference.values().fold(BigInt::one(), |scale, value| scale.lcm(value.denom()));
    let mut constraint = Cardinality {
        terms: Vec::new(),
        comparator,
        constant: 0,
        per_element: 0,
        per_k: 0,
        modulo: None,
        span: Some(span),
    };
    for (quantity, value) in difference.into_iter().filter(|(_, value)| !value.is_zero()) {
        let whole = (value * &scale).to_integer().to_i64().filter(|k| k.unsigned_abs() <= COEFFICIENT);
        let value = whole.ok_or_else(|| too_large(span))?;
        match quantity {
            Quantity::One => constraint.constant = -value,
            Quantity::Size => constraint.per_element = -value,
            Quantity::Atoms(predicate) => constraint.terms.push((value, predicate)),
        }
    }
    Ok(constraint)
}

fn too_large(span: Span) -> crate::Error {
    let message = format!("the numbers in a cardinality constraint may be at most {COEFFICIENT:e}");
    Diagnostic::at(span, message).limit()
}

fn add(sum: &mut Linear, term: &Linear, subtract: bool) {
    for (quantity, value) in term {
        *sum.entry(*quantity).or_default() += if subtract { -value } else { value.clone() };
    }
}

fn sum(cursor: &mut Cursor, symbols: &Symbols) -> Result<Linear> {
    let mut sum = Linear::new();
    while sum.is_empty() || matches!(cursor.peek(0), Plus | Minus) {
        let subtract = cursor.sign() ^ cursor.sign();
        add(&mut sum, &product(cursor, symbols)?, subtract);
    }
    Ok(sum)
}

fn product(cursor: &mut Cursor, symbols: &Symbols) -> Result<Linear> {
    let start = cursor.span(0);
    let mut product = factor(cursor, symbols)?;
    while matches!(cursor.peek(0), Times | Slash | Bar | Name | Open(')')) {
        let divides = !cursor.take(Times) && cursor.take(Slash);
        let next = factor(cursor, symbols)?;
        let span = cursor.since(start);
        let constant = |linear: &Linear| linear.get(&Quantity::One).filter(|_| linear.len() == 1).cloned();
        let (scale, scaled) = match (constant(&product), constant(&next)) {
            (_, Some(below)) if divides => (number::quotient(BigRational::one(), below, span)?, product),
            (_, Some(scale)) => (scale, product),
            (Some(scale), _) if !divides => (scale, next),
            _ => {
                let help = "cardinalities and `n` may be added, and multiplied by numbers";
                return Err(Diagnostic::at(span, "this is not linear").hint(help).into());
            }
        };
        product = scaled.into_iter().map(|(quantity, value)| (quantity, value * &scale)).collect();
        if product.values().any(|value| value.numer().bits().max(value.denom().bits()) > WORKING_BITS) {
            return Err(too_large(span));
        }
    }
    Ok(product)
}

fn factor(cursor: &mut Cursor, symbols: &Symbols) -> Result<Linear> {
    let quantity = match cursor.peek(0) {
        Number => return Ok([(Quantity::One, cursor.unsigned()?)].into()),
        Open(')') => {
            let inner = cursor.inside(|cursor| sum(cursor, symbols))?;
            return cursor.expect(Close(')'), "`)`").map(|()| inner);
        }
        Bar => {
            let (name, span) = cursor.skip(1).name("a predicate")?;
            cursor.expect(Bar, "`|`")?;
            Quantity::Atoms(symbols.known(&name, span)?)
        }
        Name if cursor.text(0) == "n" => cursor.expect(Name, "`n`").map(|()| Quantity::Size)?,
        _ => return Err(cursor.expected("a number, `n` or a cardinality such as `|P|`").into()),
    };
    Ok([(quantity, BigRational::one())].into())
}
