//! Prolog's arithmetic, on exact fractions.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Constant, Constants, Expression, Term};
use crate::error::{Diagnostic, Result, Span};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Rounds down.
    Quotient,
    /// Has the sign of the divisor.
    Modulo,
    Minimum,
    Maximum,
    Negate,
    Absolute,
}

/// A value, and whether it counts as a number with a point.
pub struct Number(pub BigRational, bool);

impl Constants {
    /// `resolve` gives what each term stands for. Faults are placed at `span`.
    pub fn evaluate(
        &self,
        expression: &Expression,
        resolve: &impl Fn(Term) -> Term,
        span: Option<Span>,
    ) -> Result<Number> {
        let fault = |message: String| Err(Diagnostic::at(span, message).into());
        let (operator, operands) = match expression {
            Expression::Apply(operator, operands) => (*operator, operands),
            Expression::Term(term) => {
                return match resolve(*term) {
                    Term::Constant(Constant::Integer(value)) => Ok(Number(BigInt::from(value).into(), false)),
                    Term::Constant(Constant::Decimal(id)) => {
                        Ok(Number(self.decimals[id as usize].factor.clone(), true))
                    }
                    Term::Constant(name) => fault(format!("`{}` is not a number", self.text(name))),
                    Term::Variable(_) => {
                        fault("this needs a number, and a variable in it is not bound yet".into())
                    }
                };
            }
        };
        let Number(a, a_has_point) = self.evaluate(&operands[0], resolve, span)?;
        let second = operands.get(1).map(|operand| self.evaluate(operand, resolve, span)).transpose()?;
        let Number(b, b_has_point) = second.unwrap_or_else(|| Number(BigRational::one(), false));
        let has_point = a_has_point || b_has_point;
        let is_less = || (&a - &b).is_negative();
        let result = match operator {
            Operator::Divide | Operator::Quotient | Operator::Modulo if b.is_zero() => {
                return fault("this divides by zero".into());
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
            Operator::Minimum | Operator::Maximum if is_less() == (operator == Operator::Minimum) => {
                Number(a, a_has_point)
            }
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

    pub fn constant(&mut self, Number(value, has_point): Number, span: Option<Span>) -> Result<Constant> {
        self.number(value, has_point, span)
    }

    /// The probability of each head of a clause.
    pub fn probabilities(
        &self,
        expressions: &[Expression],
        resolve: &impl Fn(Term) -> Term,
        span: Option<Span>,
    ) -> Result<Vec<BigRational>> {
        let values: Vec<BigRational> =
            expressions.iter().map(|e| Ok(self.evaluate(e, resolve, span)?.0)).collect::<Result<_>>()?;
        let is_above_one = |value: &BigRational| value.numer() > value.denom();
        let shown = |value: &BigRational| value.to_f64().unwrap_or(f64::NAN);
        if let Some(value) = values.iter().find(|value| value.is_negative() || is_above_one(value)) {
            return Err(Diagnostic::at(
                span,
                format!("the probability {:?} is not between 0 and 1", shown(value)),
            )
            .into());
        }
        let sum: BigRational = values.iter().sum();
        if is_above_one(&sum) {
            let message = format!(
                "the probability of some head being chosen is {:?}, which is more than 1",
                shown(&sum)
            );
            return Err(Diagnostic::at(span, message).hint("fractions such as `1/3` are exact").into());
        }
        Ok(values)
    }
}

impl Number {
    pub fn integer(&self, span: Option<Span>) -> Result<i64> {
        let integer = self.0.numer().to_i64().filter(|_| self.0.is_integer());
        integer.ok_or_else(|| Diagnostic::at(span, "`between` needs integers").into())
    }
}

/// The chance of a head given that none before it was chosen; those leave `rest`, which it lowers.
pub fn conditional(probability: &BigRational, rest: &mut BigRational) -> BigRational {
    let chance = if rest.is_zero() || rest.is_one() { probability.clone() } else { probability / &*rest };
    *rest -= probability;
    chance
}
