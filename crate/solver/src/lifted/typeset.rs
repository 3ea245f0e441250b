//! Weights and indexed letters as [`Math`].

use num_traits::Signed;

use super::weight::{Side, Variable, Weight};
use crate::number::Scalar;
use crate::report::Math;

/// A letter with a number, counted from 1, below it.
pub fn indexed(letter: &str, index: usize) -> Math {
    let number = (index + 1).to_string();
    let lowered = number.bytes().filter_map(|digit| char::from_u32(0x2080 + u32::from(digit - b'0')));
    Math::new(format!("{letter}{}", String::from_iter(lowered)), format!("{letter}_{{{number}}}"))
}

/// `base` to a power, in brackets unless it is a plain number or a letter.
pub fn raised(base: Math, exponent: Math) -> Math {
    let is_simple = |math: &Math| math.text.chars().all(|c| c.is_alphanumeric() || c == '.');
    let base = if is_simple(&base) { base } else { Math::plain("(").and(base).then(")", ")") };
    let (open, close) = if is_simple(&exponent) { ("^", "") } else { ("^(", ")") };
    base.then(open, "^{").and(exponent).then(close, "}")
}

pub fn weight(weight: &Weight) -> Math {
    const TERMS: usize = 8;
    let power = |&(variable, power): &(Variable, u64)| {
        let letter = match variable {
            Variable::Cardinality(index) => indexed("t", index),
            Variable::Named(name) => indexed("a", name),
            Variable::Witness(counter, side) => indexed(if side == Side::First { "u" } else { "v" }, counter),
            Variable::Edge(Side::First) => Math::new("ε", "\\varepsilon "),
            Variable::Edge(Side::Second) => Math::new("δ", "\\delta "),
        };
        if power == 1 { letter } else { raised(letter, Math::plain(power)) }
    };
    let terms = weight.terms().take(TERMS).map(|(monomial, coefficient)| {
        let scalar = Scalar { factor: coefficient.abs(), exponent: monomial.exponent.clone() };
        let number = (!scalar.is_one() || monomial.powers.is_empty()).then(|| Math::scalar(&scalar));
        let factors = number.into_iter().chain(monomial.powers.iter().map(power));
        (coefficient.is_negative(), Math::joined(factors, " ", "\\,"))
    });
    Math::sum(terms.chain((weight.terms().len() > TERMS).then(|| (false, Math::new("…", "\\cdots ")))))
}
