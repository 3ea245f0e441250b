//! The head of a quantifier: what it counts, its variables, and how far it reaches.

use std::borrow::Cow;

use crate::error::{Diagnostic, Result, Span};
use crate::logic::{Comparator, Counting, Quantifier};
use crate::syntax::cursor::Cursor;
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::*;
use crate::wording::quote;

pub struct Head<'a> {
    pub quantifier: Quantifier,
    pub variables: Vec<(Cow<'a, str>, Span)>,
    /// Whether it takes the rest of the statement, and not only the next unit.
    pub reaches_far: bool,
    /// Whether the last variable may really be, or end in, a predicate: `∀xP(x)` or `∀x, P(f(x))`.
    pub is_doubtful: bool,
}

pub fn head<'a>(cursor: &mut Cursor<'a>) -> Result<Head<'a>> {
    let (start, is_tex) = (cursor.span(0), cursor.text(0).starts_with('\\'));
    let quantifier = if cursor.take(Forall) { Quantifier::Forall } else { existential(cursor.skip(1))? };
    let mut variables = vec![cursor.name("a variable")?];
    while has_another_variable(cursor) {
        cursor.take(Comma);
        cursor.check_depth(variables.len())?;
        variables.push(cursor.name("a variable")?);
    }
    if matches!(quantifier, Quantifier::Count(_)) && variables.len() > 1 {
        let head = quote(cursor.source_of(cursor.since(start)));
        let fault = Diagnostic::at(variables[1].1, format!("{head} counts one variable, not several"));
        return Err(fault.hint("give each variable its own quantifier").into());
    }
    let (last, span) = &variables[variables.len() - 1];
    let is_doubtful = cursor.peek(0) == Open(')')
        && span.end == cursor.span(0).start
        && (variables.len() > 1 || !looks_like_variable(last));
    let reaches_far = if cursor.take(Colon) { !is_tex } else { cursor.take(Dot) || cursor.take(Comma) };
    Ok(Head { quantifier, variables, reaches_far, is_doubtful })
}

/// Tells `∀x, y E(x,y)` from `∀x, E(x,x)`, where the comma starts the body.
fn has_another_variable(cursor: &Cursor) -> bool {
    match [cursor.peek(0), cursor.peek(1), cursor.peek(2)] {
        [Comma, Name, Open(')')] => !cursor.has_arguments(2),
        [Comma, Name, Open(']')] => !cursor.is_word(1, "ExactlyOne"),
        [Comma, Name, next] => matches!(next, Colon | Comma | Dot | Name | Not | Forall | Exists | Truth(_)),
        [Name, ..] => (1..).map(|ahead| cursor.peek(ahead)).find(|&symbol| symbol != Name) == Some(Colon),
        _ => false,
    }
}

fn existential(cursor: &mut Cursor) -> Result<Quantifier> {
    if cursor.text(0) == "!" {
        cursor.skip(1);
        return Ok(Quantifier::Count(Counting::Compare(Comparator::Equal, 1)));
    }
    cursor.skip(usize::from(cursor.peek(0) == Underscore || cursor.text(0) == "^"));
    let is_braced = cursor.take(Open('}'));
    let counting = match cursor.peek(0) {
        Compare(comparator) => Counting::Compare(comparator, whole(cursor.skip(1))?),
        Number => modular(cursor)?,
        _ if is_braced => return Err(cursor.expected("a count such as `=3` or `1 mod 2`").into()),
        _ => return Ok(Quantifier::Exists),
    };
    if is_braced {
        cursor.expect(Close('}'), "`}`")?;
    }
    Ok(Quantifier::Count(counting))
}

fn modular(cursor: &mut Cursor) -> Result<Counting> {
    let (start, remainder) = (cursor.span(0), whole(cursor)?);
    let word = cursor.text(0).to_ascii_lowercase();
    let modulus = match word.trim_start_matches(['\\', 'b']).strip_prefix("mod") {
        Some("") => whole(cursor.skip(1))?,
        // In `1mod2`, the modulus was read as part of a name.
        Some(digits) if let Ok(modulus) = digits.parse() => {
            cursor.skip(1);
            modulus
        }
        _ => {
            let help = format!("for exactly {remainder}, write `exists={remainder}`");
            return Err(cursor.expected("`mod`").help(help).fix(start, format!("={remainder}")).into());
        }
    };
    if remainder >= modulus {
        let message = format!("no number leaves the remainder {remainder} mod {modulus}");
        let help = "in `exists r mod k`, r is less than k";
        return Err(Diagnostic::at(cursor.since(start), message).hint(help).into());
    }
    Ok(Counting::Modulo { remainder, modulus })
}

fn whole(cursor: &mut Cursor) -> Result<u64> {
    let value = cursor.text(0).parse().ok().filter(|&value| value <= crate::limits::COEFFICIENT);
    let value = value.ok_or_else(|| cursor.expected("a whole number of witnesses, of at most 18 digits"))?;
    cursor.skip(1);
    Ok(value)
}
