//! Written numbers, read exactly.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::reading::Reading;
use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::wording::quote;

/// The length of the unsigned decimal that `text` starts with, such as `12`, `.5` or `2.5e-1`; else 0.
/// A dot with no digit after it is left, as it may close a statement.
pub fn length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes.iter().skip(from).take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes.get(end) == Some(&b'.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    if end > 0 && matches!(bytes.get(end), Some(b'e' | b'E')) {
        let start = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digits(start) > 0 {
            end = start + digits(start);
        }
    }
    end
}

/// The value of a signed decimal or fraction, such as `-2.5e-1` or `1/3`.
pub fn rational(text: &str, span: Span, reading: &Reading) -> Result<BigRational> {
    let value = match text.split_once('/') {
        Some((above, below)) => quotient(decimal(above, span)?, decimal(below, span)?, span)?,
        None => decimal(text, span)?,
    };
    reading.poller.spend((value.numer().bits() + value.denom().bits()) as usize).map(|()| value)
}

pub fn quotient(above: BigRational, below: BigRational, span: Span) -> Result<BigRational> {
    if below.is_zero() { Err(span.fault("this divides by zero")) } else { Ok(above / below) }
}

fn decimal(text: &str, span: Span) -> Result<BigRational> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
        return Err(span.fault(format!("{} is not a number", quote(text))));
    }
    let most = limits::NUMBER_DIGITS;
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() as usize <= most);
    let Some(exponent) = exponent.filter(|_| digits.len() <= most) else {
        let message = format!("a number may have at most {most} digits, and an exponent of at most {most}");
        return Err(Diagnostic::at(span, message).limit());
    };
    let digits: BigInt = digits.parse().expect("only digits");
    let digits = if text.starts_with('-') { -digits } else { digits };
    let shift = exponent - fraction.len() as i32;
    let scale = BigInt::from(10).pow(shift.unsigned_abs());
    Ok(if shift >= 0 { (digits * scale).into() } else { BigRational::new(digits, scale) })
}

/// Passes on the w of a factor e^w, if it is within the limit.
pub fn soft_weight(weight: BigRational, span: Span) -> Result<BigRational> {
    if weight.abs() <= BigInt::from(limits::SOFT_WEIGHT).into() {
        return Ok(weight);
    }
    let message = format!("the w of a factor e^w may be at most {} in size", limits::SOFT_WEIGHT);
    Err(Diagnostic::at(span, message).limit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    fn rational(text: &str, span: Span) -> Result<BigRational> {
        super::rational(text, span, &Reading::new(&Default::default(), &crate::control::Control::unlimited()))
    }

    #[test]
    fn numbers_are_exact() {
        let cases = [("0.3", "3/10"), ("-2.5e-1", "-1/4"), (".5", "1/2"), ("2.", "2"), ("1/3", "1/3")];
        for (text, value) in cases {
            assert_eq!(rational(text, Span::default()).unwrap().to_string(), value);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", ".", "1e", "--1", "1/0", "1.2.3", "nan", "1_0", "1/2/3"] {
            assert_eq!(rational(text, Span::default()).unwrap_err().kind, ErrorKind::Input, "{text}");
        }
        assert_eq!(rational("1e999999999999", Span::default()).unwrap_err().kind, ErrorKind::Limit);
    }
}
