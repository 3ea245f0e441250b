//! What a quantifier counts: everything from its first word up to its variables.

use num_rational::BigRational;

use super::arithmetic::{self, Setting};
use crate::error::{Diagnostic, Result};
use crate::logic::{Comparator, Counting};
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Linear, Quantifier};

pub const NUMBER_WORDS: [&str; 11] =
    ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];

const COMPARISONS: [(&[&str], Comparator); 6] = [
    (&["exactly"], Comparator::Equal),
    (&["at", "most"], Comparator::AtMost),
    (&["at", "least"], Comparator::AtLeast),
    (&["more", "than"], Comparator::Greater),
    (&["fewer", "than"], Comparator::Less),
    (&["less", "than"], Comparator::Less),
];

/// The quantifier, and whether it is negated, as `∄` and `exists no` are.
pub fn read(cursor: &mut Cursor) -> Result<(Quantifier, bool)> {
    match cursor.next() {
        Forall => return Ok((Quantifier::Forall, false)),
        NotExists => return Ok((Quantifier::Exists, true)),
        _ => {}
    }
    let is_article = cursor.is_word(1, "unique") || cursor.peek(2) == Colon || cursor.is_in(2);
    if is_article && (is_keyword(cursor, "a") || is_keyword(cursor, "an")) {
        cursor.skip(1);
    }
    if is_keyword(cursor, "no") {
        cursor.skip(1);
        return Ok((Quantifier::Exists, true));
    }
    Ok((existential(cursor)?, false))
}

/// Whether `word` comes next, before a variable, and is no variable itself.
fn is_keyword(cursor: &Cursor, word: &str) -> bool {
    cursor.is_word(0, word) && cursor.peek(1) == Name && !cursor.is_in(1) && !cursor.is_used_later(0)
}

fn compare(comparator: Comparator, witnesses: usize) -> Quantifier {
    Quantifier::Compare(comparator, Linear::number(BigRational::from_integer(witnesses.into())).into())
}

fn existential(cursor: &mut Cursor) -> Result<Quantifier> {
    if cursor.text(0) == "!" || is_keyword(cursor, "unique") {
        cursor.skip(1);
        return Ok(compare(Comparator::Equal, 1));
    }
    if let Some(quantifier) = in_words(cursor)? {
        return Ok(quantifier);
    }
    cursor.skip(usize::from(cursor.peek(0) == Underscore || cursor.text(0) == "^"));
    let is_braced = cursor.take(Open('}'));
    let quantifier = match cursor.peek(0) {
        Compare(comparator) => threshold(
            comparator,
            cursor.skip(1),
            if is_braced { Setting::Alone } else { Setting::Threshold },
        )?,
        Number => Quantifier::Count(modular(cursor)?),
        _ if is_braced => return Err(cursor.expected("a count such as `=3` or `1 mod 2`").into()),
        _ => return Ok(Quantifier::Exists),
    };
    if cursor.is_word(0, "mod") && cursor.peek(1) == Number {
        return Err(cursor
            .expected("a variable")
            .hint("a remainder has no comparator: `exists 1 mod 2 y:`")
            .into());
    }
    if is_braced {
        cursor.expect(Close('}'), "`}`")?;
    }
    Ok(quantifier)
}

/// `exactly 2`, `at most one` or `at least k`.
fn in_words(cursor: &mut Cursor) -> Result<Option<Quantifier>> {
    let is_next = |words: &[&str]| words.iter().enumerate().all(|(at, word)| cursor.is_word(at, word));
    let Some((words, comparator)) = COMPARISONS.into_iter().find(|(words, _)| is_next(words)) else {
        return Ok(None);
    };
    if let Some(number) = NUMBER_WORDS.iter().position(|word| cursor.is_word(words.len(), word)) {
        cursor.skip(words.len() + 1);
        return Ok(Some(compare(comparator, number)));
    }
    let is_number =
        cursor.peek(words.len()) == Number || cursor.is_arithmetic(words.len()) && !cursor.is_used_later(0);
    is_number.then(|| threshold(comparator, cursor.skip(words.len()), Setting::Threshold)).transpose()
}

fn threshold<'a>(
    comparator: Comparator,
    cursor: &mut Cursor<'a>,
    mut setting: Setting<'_, 'a>,
) -> Result<Quantifier> {
    Ok(Quantifier::Compare(comparator, arithmetic::sum(cursor, &mut setting)?.number.into()))
}

fn modular(cursor: &mut Cursor) -> Result<Counting> {
    let (start, remainder) = (cursor.span(0), whole(cursor)?);
    let modulus = match cursor.spelling(0).to_ascii_lowercase().strip_prefix("mod") {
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
