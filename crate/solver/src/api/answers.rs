//! Turning what an engine found into what a caller gets.

use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::number::{BigBall, Value};
use crate::options::Engine;
use crate::report::{Count, GroundAtom, Probabilities, Sample};

pub fn count(value: &Value, engine: Engine, reason: String, control: &Control) -> Result<Count> {
    let (count, decimal) = (value.print(control)?, value.decimal());
    Ok(Count { count, decimal, engine, reason, seconds: control.elapsed(), warnings: Vec::new() })
}

/// A probability as decimal text, and as a double.
pub type Printed = (String, f64);

/// Digits that are not sure are left out of the double too, so that a certainty is not a little above 1.
pub fn rounded(ball: &BigBall) -> Printed {
    let decimal = ball.sure_decimal();
    let double = decimal.parse().ok().filter(|_| ball.sure_bits() < f64::MANTISSA_DIGITS.into());
    (decimal, double.unwrap_or_else(|| ball.to_f64()))
}

pub fn probabilities(
    answers: impl Iterator<Item = (String, Printed)>,
    engine: Engine,
    reason: String,
    control: &Control,
) -> Result<Probabilities> {
    let both = |(key, (decimal, double)): (String, Printed)| ((key.clone(), double), (key, decimal));
    let (probabilities, decimals) = control.polled(answers.map(both), 1).collect::<Result<_>>()?;
    let seconds = control.elapsed();
    Ok(Probabilities { probabilities, decimals, engine, reason, seconds, warnings: Vec::new() })
}

pub fn sample(elements: Vec<String>, atoms: Vec<GroundAtom>, engine: Engine, control: &Control) -> Sample {
    Sample { elements, sorts: Vec::new(), atoms, engine, seconds: control.elapsed(), warnings: Vec::new() }
}

/// The one query that bounds are for.
pub fn the_query<T>(queries: impl Iterator<Item = T>) -> Result<T> {
    itertools::Itertools::exactly_one(queries).map_err(|_| {
        Diagnostic::new("bounds are on one probability at a time").hint("ask for one ground atom").into()
    })
}
