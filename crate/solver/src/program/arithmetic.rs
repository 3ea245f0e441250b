//! Prolog's arithmetic, on exact fractions.

use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Constant, Constants, Expression, Operator, Term, shown};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;

/// A value, and whether it counts as a number with a point.
pub struct Number(pub BigRational, pub bool);

/// What each term stands for.
type Resolve<'a> = &'a dyn Fn(Term) -> Term;

impl Constants {
    /// Faults are placed at `span`.
    pub fn evaluate(&self, expression: &Expression, resolve: Resolve, span: Option<Span>) -> Result<Number> {
        let fault = |message: &str| Err(Diagnostic::at(span, message).into());
        let (operator, operands) = match expression {
            Expression::Apply(operator, operands) => (*operator, operands),
            Expression::Term(term) => {
                let Term::Constant(constant) = resolve(*term) else {
                    return fault("this needs a number, and a variable in it is not bound yet");
                };
                return match constant {
                    Constant::Integer(value) => Ok(Number(BigInt::from(value).into(), false)),
                    Constant::Decimal(id) => Ok(Number(self.decimals[id as usize].factor.clone(), true)),
                    name => fault(&format!("`{}` is not a number", self.text(name))),
                };
            }
        };
        let Number(a, a_has_point) = self.evaluate(&operands[0], resolve, span)?;
        let second = operands.get(1).map(|operand| self.evaluate(operand, resolve, span)).transpose()?;
        let Number(b, b_has_point) = second.unwrap_or_else(|| Number(BigRational::one(), false));
        let has_point = a_has_point || b_has_point;
        let is_first = || (&a - &b).is_negative() == (operator == Operator::Minimum);
        let result = match operator {
            Operator::Divide | Operator::Quotient | Operator::Modulo if b.is_zero() => {
                return fault("this divides by zero");
            }
            // Fractions would look for a common factor.
            Operator::Add if !has_point => Number((a.numer() + b.numer()).into(), false),
            Operator::Subtract if !has_point => Number((a.numer() - b.numer()).into(), false),
            Operator::Add => Number(a + b, has_point),
            Operator::Subtract => Number(a - b, has_point),
            Operator::Multiply => Number(a * b, has_point),
            Operator::Divide => Number(a / b, true),
            Operator::Quotient => Number((a / b).floor(), has_point),
            Operator::Modulo => Number(&a - (&a / &b).floor() * b, has_point),
            Operator::Minimum | Operator::Maximum if is_first() => Number(a, a_has_point),
            Operator::Minimum | Operator::Maximum => Number(b, b_has_point),
            Operator::Negate => Number(-a, has_point),
            Operator::Absolute => Number(a.abs(), has_point),
        };
        if result.0.numer().bits().max(result.0.denom().bits()) > 4 * limits::NUMBER_DIGITS as u64 {
            return Err(Diagnostic::at(span, "this number has grown too long to be held exactly").limit());
        }
        Ok(result)
    }

    pub fn number(&mut self, value: BigRational, has_point: bool, span: Option<Span>) -> Result<Constant> {
        if has_point {
            return Ok(Constant::Decimal(self.decimals.insert_full(value.into()).0 as u32));
        }
        let integer = value.numer().to_i64().map(Constant::Integer);
        integer.ok_or_else(|| Diagnostic::at(span, "an integer must fit in 64 bits").limit())
    }

    /// The ends of a `between`.
    pub fn ends(&self, ends: [&Expression; 2], resolve: Resolve, span: Option<Span>) -> Result<[i64; 2]> {
        let integer = |Number(value, _)| value.numer().to_i64().filter(|_| value.is_integer());
        let [low, high] = ends.map(|end| self.evaluate(end, resolve, span).map(integer));
        let ends = low?.zip(high?).map(Into::into);
        ends.ok_or_else(|| Diagnostic::at(span, "`between` needs integers").into())
    }

    /// The probability of each head of a clause.
    pub fn probabilities(
        &self,
        heads: &[Expression],
        resolve: Resolve,
        span: Option<Span>,
    ) -> Result<Vec<BigRational>> {
        let values: Vec<_> =
            heads.iter().map(|p| self.evaluate(p, resolve, span).map(|p| p.0)).try_collect()?;
        let is_above_one = |value: &BigRational| value.numer() > value.denom();
        if let Some(value) = values.iter().find(|value| value.is_negative() || is_above_one(value)) {
            let message = format!("the probability {} is not between 0 and 1", shown(value));
            return Err(Diagnostic::at(span, message).into());
        }
        let sum: BigRational = values.iter().sum();
        if is_above_one(&sum) {
            let message =
                format!("the probability of some head being chosen is {}, which is more than 1", shown(&sum));
            return Err(Diagnostic::at(span, message).hint("fractions such as `1/3` are exact").into());
        }
        Ok(values)
    }
}

/// The chance of a head given that none before it was chosen; those leave `rest`, which it lowers.
pub fn conditional(probability: &BigRational, rest: &mut BigRational) -> BigRational {
    let chance = if rest.is_zero() || rest.is_one() { probability.clone() } else { probability / &*rest };
    *rest -= probability;
    chance
}
