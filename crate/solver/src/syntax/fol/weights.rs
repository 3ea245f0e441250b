//! The statements that weigh a predicate.

use super::symbols::Symbols;
use crate::error::{Diagnostic, Result};
use crate::logic::Comparator;
use crate::number::Scalar;
use crate::syntax::cursor::Cursor;
use crate::syntax::number;
use crate::syntax::tokens::Symbol::*;
use crate::wording::quote;

pub fn read(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let ((name, span), w, w_bar) = if cursor.is_word(0, "weight") {
        let name = cursor.skip(1).name("a predicate")?;
        cursor.expect(Compare(Comparator::Equal), "`=`")?;
        doubt_comma(cursor);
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
    if cursor.is_before('%') && cursor.rewound(1).is_some_and(|last| last.peek(0) == Number) {
        let doubt = Diagnostic::at(cursor.span(0), "`%` starts a comment, so this is no percentage");
        cursor.reading.warn(doubt.hint("write 50% as `0.5`"));
    }
    let id = symbols.known_predicate(&(name.clone(), span), "weight")?;
    if symbols.symbol(id).is_hidden {
        let help = "models that differ only in it count once, so it cannot tell their weight";
        return Err(Diagnostic::at(span, format!("{} is hidden, and so has no weight", quote(&name)))
            .hint(help)
            .into());
    }
    if !symbols.weighted.insert(id) {
        return Err(span.fault(format!("{} already has a weight", quote(&name))));
    }
    let predicate = &mut symbols.theory.core.predicates[id];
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

/// `0,5` and `1,000` are two weights here, and one number to much of the world.
fn doubt_comma(cursor: &Cursor) {
    let at = usize::from(cursor.peek(0) == Minus);
    let is_digits =
        |at| cursor.peek(at) == Number && cursor.text(at).bytes().all(|byte| byte.is_ascii_digit());
    let is_one_word = cursor.peek(at + 1) == Comma && cursor.touches_next(at) && cursor.touches_next(at + 1);
    if is_digits(at) && is_one_word && is_digits(at + 2) {
        let (span, w, w_bar) = (
            cursor.span(0).to(cursor.span(at + 2)),
            cursor.source_of(cursor.span(0).to(cursor.span(at))),
            cursor.text(at + 2),
        );
        let message = format!(
            "this is read as two weights: {} for a true atom and {} for a false one",
            quote(w),
            quote(w_bar)
        );
        let help = "a number has a decimal point and no commas; if two weights are meant, put a space after the comma";
        cursor.reading.warn(Diagnostic::at(span, message).hint(help));
    }
}
