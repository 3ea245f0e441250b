//! Where one statement ends and the next begins, and what kind each is.

use crate::logic::Comparator;
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::{self, *};
use crate::syntax::tokens::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Domain,
    Hard,
    Soft,
    Weights,
    Cardinality,
    Axiom,
    Query,
}

/// Whether a statement runs on from `line` to the `next`.
pub fn goes_on(line: &[Token], next: &[Token]) -> bool {
    let is_binary = |symbol| matches!(symbol, And | Or | Bar | Implies | Iff | Plus | Compare(_));
    let back = |distance: usize| line.len().checked_sub(distance).map_or(End, |index| line[index].symbol);
    let ahead = |distance: usize| next.get(distance).map_or(End, |token| token.symbol);
    // The dot of `∀x, y.` has only names and commas between it and its quantifier.
    let is_quantifier_dot = || {
        let head = (3..).step_by(2).find(|&distance| back(distance) != Comma).unwrap_or(0);
        back(2) == Name && matches!(back(head), Forall | Exists)
    };
    let is_unfinished = match back(1) {
        Bar => !has_cardinality(line),
        Dot => is_quantifier_dot(),
        last => is_binary(last) || matches!(last, Comma | Colon | Minus),
    };
    let is_sequel = match ahead(0) {
        Bar => !matches!([1, 2, 3].map(ahead), [Name, Bar, Compare(_) | Plus | Minus | Times | Slash]),
        Plus => has_cardinality(line),
        first => is_binary(first),
    };
    is_unfinished || is_sequel
}

/// Whether `|P|` stands where a disjunction could not.
fn has_cardinality(tokens: &[Token]) -> bool {
    tokens.windows(3).enumerate().any(|(index, three)| {
        let before = |distance: usize| index.checked_sub(distance).map_or(End, |i| tokens[i].symbol);
        let is_coefficient =
            before(1) == Number && (before(2) != Compare(Comparator::Equal) || before(3) != Name);
        matches!([three[0].symbol, three[1].symbol, three[2].symbol], [Bar, Name, Bar])
            && (is_coefficient
                || matches!(before(1), Compare(_) | Plus | Minus | Times | Open(_))
                || index == 0 && !matches!(tokens.get(3).map(|t| t.symbol), Some(Name | Not | Open(_))))
    })
}

pub fn kind(cursor: &Cursor) -> Kind {
    let starts_formula = |symbol: Symbol| matches!(symbol, Name | Not | Forall | Exists | Truth(_) | Open(_));
    let first_scalar = scalar_end(cursor, 0);
    let is_call = cursor.touches_next(0) && cursor.has_arguments(1);
    match [cursor.peek(0), cursor.peek(1), cursor.peek(2)] {
        _ if has_cardinality(cursor.remaining()) => Kind::Cardinality,
        [Name, Compare(Comparator::Equal), Number | Minus | Open('}') | End] => Kind::Domain,
        [Name, Name, _] if cursor.is_word(0, "weight") => Kind::Weights,
        [Name, Name, _] if cursor.is_word(0, "axiom") => Kind::Axiom,
        [Name, next, _] if cursor.is_word(0, "query") && starts_formula(next) && !is_call => Kind::Query,
        _ if first_scalar.and_then(|end| scalar_end(cursor, end)).is_some() => Kind::Weights,
        [Number | Minus | Plus, ..] if first_scalar.is_some() => Kind::Soft,
        _ => Kind::Hard,
    }
}

/// Where the weight that starts at `at` ends: `-2`, `1/3` or `exp(1.5)`.
fn scalar_end(cursor: &Cursor, at: usize) -> Option<usize> {
    let unsigned = |at| at + usize::from(matches!(cursor.peek(at), Plus | Minus));
    let rational = |at| {
        let at = unsigned(at);
        (cursor.peek(at) == Number).then(|| at + if cursor.peek(at + 1) == Slash { 3 } else { 1 })
    };
    let is_exp = cursor.is_word(unsigned(at), "exp") && cursor.peek(unsigned(at) + 1) == Open(')');
    if is_exp { rational(unsigned(at) + 2).map(|end| end + 1) } else { rational(at) }
}
