//! Linear arithmetic, as in a size, a threshold or a cardinality: `2n - k`, `(n + 1)/2` or `2|A| - |B|`.

use num_rational::BigRational;
use num_traits::One;

use crate::error::{Diagnostic, Result};
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::number;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Linear, Quantity};
use crate::wording::quote;

/// The most bits of a coefficient, before denominators are cleared.
const WORKING_BITS: u64 = 128;

pub const CONGRUENCE: &str = "a remainder is written `|P| mod 3 = 1`";

/// A number, plus multiples of quantities.
#[derive(Clone, Default)]
pub struct Sum {
    pub number: Linear,
    pub terms: Vec<(BigRational, Quantity)>,
}

impl From<Linear> for Sum {
    fn from(number: Linear) -> Self {
        Self { number, terms: Vec::new() }
    }
}

impl Sum {
    pub fn times(self, factor: &BigRational) -> Self {
        let terms = self.terms.into_iter().map(|(coefficient, quantity)| (coefficient * factor, quantity));
        Self { number: self.number.times(factor), terms: terms.collect() }
    }

    pub fn plus(mut self, other: Self, is_subtracted: bool) -> Self {
        let other = if is_subtracted { other.times(&-BigRational::one()) } else { other };
        self.terms.extend(other.terms);
        Self { number: self.number.plus(&other.number), ..self }
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &BigRational> {
        self.terms.iter().map(|(coefficient, _)| coefficient).chain(self.number.coefficients())
    }

    fn as_number(&self) -> Option<BigRational> {
        self.number.as_number().filter(|_| self.terms.is_empty()).cloned()
    }
}

/// Where the arithmetic stands.
pub enum Setting<'s, 'a> {
    /// By itself, or in brackets.
    Alone,
    /// Before a quantifier's variable, which may be called n or k.
    Threshold,
    /// In a cardinality, with the reader of its quantities.
    Cardinality(&'s mut dyn FnMut(&mut Cursor<'a>) -> Result<Sum>),
}

pub fn sum<'a>(cursor: &mut Cursor<'a>, setting: &mut Setting<'_, 'a>) -> Result<Sum> {
    let mut sum = Sum::default();
    loop {
        let is_subtracted = cursor.sign() ^ cursor.sign();
        sum = sum.plus(product(cursor, setting)?, is_subtracted);
        if !matches!(cursor.peek(0), Plus | Minus) {
            return Ok(sum);
        }
    }
}

fn product<'a>(cursor: &mut Cursor<'a>, setting: &mut Setting<'_, 'a>) -> Result<Sum> {
    let start = cursor.span(0);
    let mut product = factor(cursor, setting)?;
    while has_another_factor(cursor, setting) {
        let (is_power, divides) = (cursor.text(0) == "^", cursor.peek(0) == Slash);
        cursor.skip(usize::from(matches!(cursor.peek(0), Times | Slash | And)));
        let next = factor(cursor, setting)?;
        let span = cursor.since(start);
        product = match (product.as_number(), next.as_number()) {
            (_, Some(below)) if divides => product.times(&number::quotient(BigRational::one(), below, span)?),
            (_, Some(scale)) if !is_power => product.times(&scale),
            (Some(scale), _) if !is_power && !divides => next.times(&scale),
            _ => {
                let help = "cardinalities, `n` and `k` may be added, and multiplied by numbers";
                return Err(Diagnostic::at(span, "this is not linear").hint(help).into());
            }
        };
        if product.coefficients().any(|value| value.numer().bits().max(value.denom().bits()) > WORKING_BITS) {
            return Err(Diagnostic::at(span, "the numbers here are too large").limit());
        }
    }
    Ok(product)
}

fn has_another_factor(cursor: &Cursor, setting: &Setting) -> bool {
    match (cursor.peek(0), setting) {
        (Times | Slash, _) => true,
        (And, _) => cursor.text(0) == "^",
        (Name, Setting::Threshold) => cursor.is_parameter(0) && is_before_variable(cursor),
        (Open(')'), Setting::Threshold) => (1..cursor.after(0)).any(|at| cursor.peek(at) == Number),
        (Name, _) => !cursor.is_word(0, "mod"),
        (Open(')'), _) => true,
        (Bar, Setting::Cardinality(_)) => cursor.starts_quantity(0),
        _ => false,
    }
}

/// Tells `∃=2k y E(x,y)`, where k is a number, from `∃=2k E(x,k)`, where it is the variable.
fn is_before_variable(cursor: &Cursor) -> bool {
    match [cursor.peek(1), cursor.peek(2)] {
        [Plus | Times | Slash, _] => true,
        [Minus, _] => cursor.peek(2) == Number || cursor.is_arithmetic(2) && !cursor.is_used_later(0),
        [Name, Colon] => true,
        [Name, _] if cursor.is_in(1) => false,
        [Name, _] => {
            !cursor.is_used_later(0)
                && (cursor.is_lower_variable(1) || cursor.is_used_later(1) && !cursor.is_call(1))
                || cursor.is_in(2)
                || cursor.is_lower_variable(1) && !cursor.is_call(1) && cursor.starts_formula(2)
        }
        _ => false,
    }
}

pub fn factor<'a>(cursor: &mut Cursor<'a>, setting: &mut Setting<'_, 'a>) -> Result<Sum> {
    match (cursor.peek(0), setting) {
        (Number, _) => Ok(Linear::number(cursor.unsigned()?).into()),
        (Open(')'), setting) => {
            let inner = cursor.inside(|cursor| match setting {
                Setting::Threshold => sum(cursor, &mut Setting::Alone),
                setting => sum(cursor, setting),
            })?;
            cursor.expect(Close(')'), "`)`").map(|()| inner)
        }
        _ if cursor.is_parameter(0) => {
            Ok(if cursor.name("")?.0 == "n" { Linear::n() } else { Linear::k() }.into())
        }
        (_, Setting::Cardinality(quantity)) if cursor.peek(0) == Bar || cursor.starts_quantity(0) => {
            quantity(cursor)
        }
        (_, setting) => {
            let fault = cursor.expected(match setting {
                Setting::Cardinality(_) => "a number, `n`, `k` or a cardinality such as `|P|`",
                _ => "a number, `n` or `k`",
            });
            Err(match cursor.text(0) {
                "N" | "K" => fault.suggest(cursor.text(0), ["n", "k"]),
                "mod" | "\\pmod" => fault.hint(CONGRUENCE),
                "\\frac" => fault.hint("write a fraction as `n/2`"),
                name if cursor.peek(0) == Name => {
                    fault.help(format!("{} is no parameter: there are only `n` and `k`", quote(name)))
                }
                _ => fault,
            }
            .into())
        }
    }
}
