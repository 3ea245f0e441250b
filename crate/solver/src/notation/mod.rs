//! Mathematics for people to read, written once as Unicode text and once as TeX.

mod connectives;
mod dot;
mod formulas;
mod written;

pub use dot::dot;
pub use formulas::Notation;
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
pub use written::Written;

use crate::number::{Scalar, Value};
use crate::report::Math;
use crate::tuning::DECIMAL_PLACES;

impl Math {
    pub(crate) fn new(text: impl Into<String>, tex: impl Into<String>) -> Self {
        Self { text: text.into(), tex: tex.into() }
    }

    /// Something that is written the same both ways. It must not hold a user's text.
    pub(crate) fn plain(text: impl ToString) -> Self {
        Self::new(text.to_string(), text.to_string())
    }

    /// A name that a user may have written.
    pub(crate) fn name(name: &str) -> Self {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        let (digits, primes) =
            name[stem.len()..].split_at(name[stem.len()..].find('\'').unwrap_or(name.len() - stem.len()));
        let stem = stem.strip_suffix('_').filter(|_| !digits.is_empty()).unwrap_or(stem);
        let is_greek = |c| {
            matches!(c, 'α'..='ω' | 'Γ' | 'Δ' | 'Θ' | 'Λ' | 'Ξ' | 'Π' | 'Σ' | 'Φ' | 'Ψ' | 'Ω' | 'ϕ' | 'ϵ')
        };
        let is_letter = stem.chars().exactly_one().is_ok_and(|c| c.is_ascii_alphabetic() || is_greek(c));
        let tex = match digits {
            _ if !is_letter || primes.contains(char::is_numeric) => format!("\\textit{{{}}}", escaped(name)),
            "" => name.to_owned(),
            _ => format!("{stem}_{{{digits}}}{primes}"),
        };
        Self::new(name, tex)
    }

    /// Upright words.
    pub(crate) fn words(words: &str) -> Self {
        Self::new(words, format!("\\text{{{}}}", escaped(words)))
    }

    pub(crate) fn push(&mut self, text: &str, tex: &str) -> &mut Self {
        self.text.push_str(text);
        self.tex.push_str(tex);
        self
    }

    pub(crate) fn append(&mut self, other: &Self) -> &mut Self {
        self.push(&other.text, &other.tex)
    }

    pub(crate) fn then(mut self, text: &str, tex: &str) -> Self {
        self.push(text, tex);
        self
    }

    pub(crate) fn and(self, other: Self) -> Self {
        self.then(&other.text, &other.tex)
    }

    pub(crate) fn joined(parts: impl IntoIterator<Item = Self>, text: &str, tex: &str) -> Self {
        parts.into_iter().reduce(|all, part| all.then(text, tex).and(part)).unwrap_or_default()
    }

    /// A sum of terms, each with whether it is subtracted.
    pub(crate) fn sum(terms: impl IntoIterator<Item = (bool, Self)>) -> Self {
        let mut sum = Self::default();
        for (is_negative, term) in terms {
            match (sum.text.is_empty(), is_negative) {
                (true, false) => &mut sum,
                (true, true) => sum.push("−", "-"),
                (false, false) => sum.push(" + ", " + "),
                (false, true) => sum.push(" − ", " - "),
            }
            .append(&term);
        }
        if sum.text.is_empty() { Self::plain(0) } else { sum }
    }

    /// A decimal where that is exact and short, and else a fraction. A long number is rounded.
    pub(crate) fn rational(value: &BigRational) -> Self {
        if value.is_negative() {
            return Self::new("−", "-").and(Self::rational(&-value));
        }
        if value.numer().bits().max(value.denom().bits()) > 64 {
            return Self::rounded(&Value::Exact(value.clone()).decimal());
        }
        let tex = format!("\\tfrac{{{}}}{{{}}}", value.numer(), value.denom());
        exact_decimal(value, DECIMAL_PLACES).map_or(Self::new(value.to_string(), tex), Self::plain)
    }

    /// The first digits of a `decimal` such as `7.50000000000000e-1`.
    pub(crate) fn rounded(decimal: &str) -> Self {
        let (digits, exponent) = decimal.split_once('e').unwrap_or((decimal, "0"));
        let tex = format!("\\ldots\\times 10^{{{exponent}}}");
        digits
            .get(..5)
            .map_or(Self::plain(digits), |first| Self::plain(first).then(&format!("…e{exponent}"), &tex))
    }

    pub(crate) fn value(value: &Value) -> Self {
        if let Value::Exact(exact) = value { Self::rational(exact) } else { Self::rounded(&value.decimal()) }
    }

    /// With no exponent where that is 1.
    pub(crate) fn power(base: usize, exponent: usize) -> Self {
        let raised =
            |digit: u8| ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][usize::from(digit - b'0')];
        let (text, tex) =
            (exponent.to_string().bytes().map(raised).collect::<String>(), format!("^{{{exponent}}}"));
        if exponent == 1 { Self::plain(base) } else { Self::plain(base).then(&text, &tex) }
    }

    pub(crate) fn scalar(scalar: &Scalar) -> Self {
        if scalar.exponent.is_zero() {
            return Self::rational(&scalar.factor);
        }
        if scalar.exponent.is_one() {
            return Self::times(&scalar.factor, Self::plain("e"));
        }
        let mut exponent = Self::rational(&scalar.exponent);
        if exponent.text.contains('/') {
            exponent.text = format!("({})", exponent.text);
        }
        Self::times(&scalar.factor, Self::new("e^", "e^{").and(exponent).then("", "}"))
    }

    /// `factor` before `rest`, left out where it is 1.
    pub(crate) fn times(factor: &BigRational, rest: Self) -> Self {
        match factor.abs().is_one() {
            true => Self::sum([(factor.is_negative(), rest)]),
            false => Self::rational(factor).then(if factor.is_integer() { "" } else { " " }, "\\,").and(rest),
        }
    }
}

/// The value as a decimal, if that takes at most so many places.
pub fn exact_decimal(value: &BigRational, places: u32) -> Option<String> {
    let (unit, sign) = (BigInt::from(10).pow(places), if value.is_negative() { "-" } else { "" });
    let (whole, fraction) = (value.abs().trunc(), value.abs().fract() * &unit);
    // Adding the unit keeps the leading zeros.
    let digits = fraction.is_integer().then(|| (fraction + unit).to_string())?;
    Some(format!("{sign}{whole}.{}", digits[1..].trim_end_matches('0')).trim_end_matches('.').into())
}

/// For TeX's text mode.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '\\' => escaped.push_str("\\textbackslash{}"),
            '~' => escaped.push_str("\\textasciitilde{}"),
            '^' => escaped.push_str("\\textasciicircum{}"),
            '{' | '}' | '$' | '&' | '#' | '_' | '%' => escaped.extend(['\\', c]),
            _ => escaped.push(if c.is_control() { ' ' } else { c }),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::Math;

    #[test]
    fn a_name_stays_text_in_tex() {
        assert_eq!(Math::name("x12'").tex, "x_{12}'");
        assert_eq!(Math::name(r"}\href{a_b}$%").tex, r"\textit{\}\textbackslash{}href\{a\_b\}\$\%}");
    }
}
