//! Where one statement ends and the next begins, and what kind each is.

use crate::syntax::cursor::Cursor;
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A sort, or the default of a parameter.
    Domain,
    Function,
    Subset,
    Hard,
    Soft,
    Weights,
    Cardinality,
    Axiom,
    Hidden,
    Query,
    Isomorphism,
}

/// Whether a statement runs on from `line` to the `next`.
pub fn goes_on(line: &Cursor, next: &Cursor) -> bool {
    let length = line.remaining().len();
    let back = |distance: usize| length.checked_sub(distance).map_or(End, |index| line.peek(index));
    let is_in = |distance: usize| length.checked_sub(distance).is_some_and(|index| line.is_in(index));
    // The dot of `∀x, y ∈ V.` has only names, commas and `in` between it and its quantifier.
    let is_quantifier_dot = || {
        let head =
            (2..).step_by(2).find(|&distance| back(distance) != Comma && !is_in(distance)).unwrap_or(0);
        back(1) == Name && matches!(back(head), Forall | Exists | NotExists)
    };
    let is_after_operand = || match back(2) {
        Close(_) | Truth(_) => kind(line) != Kind::Weights,
        Name => {
            !line.is_connective(length - 2)
                && !matches!(kind(line), Kind::Hidden | Kind::Query if length == 2)
        }
        _ => false,
    };
    let is_unfinished = match back(1) {
        _ if line.has_period => is_quantifier_dot(),
        Bar => !is_cardinality(line),
        Name => line.is_connective(length - 1) && is_after_operand(),
        last => {
            line.is_connective(length - 1) || matches!(last, Plus | Minus | Compare(_) | Comma | Colon | In)
        }
    };
    let is_sequel = match next.peek(0) {
        Bar if next.peek(1) == Open('}') => false,
        Bar => {
            let has_operator =
                matches!(next.peek(3), Compare(_) | Plus | Minus | Times | Slash) || next.is_word(3, "mod");
            !(next.starts_quantity(0) && has_operator)
        }
        Plus => is_cardinality(line),
        Name => !next.starts_formula(0) && next.starts_formula(1),
        first => next.is_connective(0) || matches!(first, Compare(_)),
    };
    is_unfinished || is_sequel
}

/// Whether a quantity such as `|P|` comes after nothing but arithmetic, where a disjunction could not.
fn is_cardinality(cursor: &Cursor) -> bool {
    let is_prefix = |at: usize| cursor.is_arithmetic(at) || matches!(cursor.peek(at), Compare(_));
    let at = (0..).find(|&at| !is_prefix(at)).unwrap_or(0);
    let before = at.checked_sub(1).map(|at| cursor.peek(at));
    cursor.starts_quantity(at)
        && match [cursor.peek(at), cursor.peek(at + 1), cursor.peek(at + 3)] {
            [Bar, Open('}'), _] => true,
            [Bar, _, next] if at == 0 => !matches!(next, Name | Not | Open(_)) || cursor.is_word(3, "mod"),
            [Bar, ..] => {
                before != Some(Name)
                    && (before != Some(Close(')')) || (0..at).any(|i| cursor.peek(i) == Number))
            }
            // Otherwise `components(x)` is an atom.
            _ => {
                matches!(cursor.peek(at + 4), Compare(_) | Plus | Minus | Times | Slash)
                    || cursor.is_word(at + 4, "mod")
                    || (0..at).any(|i| matches!(cursor.peek(i), Compare(_)))
            }
        }
}

/// Whether it reads `Name = {…}`, or `Name =` and a number.
fn is_domain(cursor: &Cursor) -> bool {
    let rest = || 2..cursor.remaining().len();
    let is_formula = |at| {
        matches!(cursor.peek(at), Colon | Forall | Exists)
            || cursor.is_connective(at) && cursor.text(at) != "^"
    };
    cursor.peek(0) == Name
        && cursor.is_equals(1)
        && match cursor.peek(2) {
            Open('}') | End => true,
            Number | Minus => !rest().any(is_formula),
            Name if cursor.peek(3) == End && matches!(cursor.text(2), "N" | "K" | "m" | "M") => {
                cursor.text(0) == "V"
                    || !looks_like_variable(cursor.text(0)) && cursor.text(0).starts_with(char::is_uppercase)
            }
            // `x = n` compares two variables.
            Name if cursor.peek(3) == End && cursor.is_lower_variable(0) && !cursor.is_parameter(0) => false,
            _ => rest().all(|at| cursor.is_arithmetic(at) || cursor.text(at) == "^"),
        }
}

pub fn kind(cursor: &Cursor) -> Kind {
    let first_scalar = scalar_end(cursor, 0);
    let is_symbol = |at| matches!(cursor.peek(at), Name | Times);
    let after_names =
        (1..).step_by(2).find(|&at| cursor.peek(at) != Comma || !is_symbol(at + 1)).unwrap_or(1);
    let is_keyword = |word| {
        cursor.is_word(0, word) && !cursor.is_in(1) && (cursor.starts_formula(1) || cursor.peek(2) == End)
    };
    let is_call = cursor.touches_next(0) && cursor.is_call(0);
    match [cursor.peek(0), cursor.peek(1)] {
        _ if is_cardinality(cursor) => Kind::Cardinality,
        _ if is_domain(cursor) => Kind::Domain,
        _ if is_symbol(0) && cursor.peek(after_names) == Colon => Kind::Function,
        [Name, _] if cursor.is_subset(after_names) && cursor.peek(after_names + 1) == Name => Kind::Subset,
        [Name, Name] if cursor.is_word(0, "weight") && (cursor.is_equals(2) || is_keyword("weight")) => {
            Kind::Weights
        }
        [Name, Name] if is_keyword("axiom") => Kind::Axiom,
        [Name, Name | Times]
            if is_keyword("hidden") || cursor.is_word(0, "hidden") && cursor.peek(2) == Comma =>
        {
            Kind::Hidden
        }
        [Name, Name] if cursor.is_word(0, "up") && cursor.is_word(1, "to") => Kind::Isomorphism,
        [Name, _] if cursor.is_word(0, "query") && cursor.starts_formula(1) && !is_call => Kind::Query,
        _ if first_scalar.and_then(|end| scalar_end(cursor, end)).is_some() => Kind::Weights,
        [Number, Compare(_) | Times | In | NotIn] => Kind::Hard,
        [Number | Minus | Plus, _] if first_scalar.is_some() => Kind::Soft,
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
