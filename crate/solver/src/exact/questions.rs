//! What can be asked of an instance: counts, marginals and histograms.

use std::sync::OnceLock;

use super::compiled::{Compiled, Settings};
use super::semiring::{Fewest, Histograms, Plain};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::ground::{Factor, Instance, Lit};
use crate::number::{self, Arithmetic, Balls, BigBall, BigBalls, Meter, Recording, Sum, Value};
use crate::tuning::{FINE_MARGINALS, STRIDE};

/// The sure bits of a count with real weights.
const COUNT_BITS: u32 = 42;
/// The sure bits of a marginal or of a bar of a histogram.
const ROUGH_BITS: u32 = 37;
/// The sure bits that settle the last bit of a double.
const DOUBLE_BITS: u32 = 60;

/// The bars of a histogram: a cardinality for each mark, and a weight.
type Bars = Vec<(Vec<u64>, BigBall)>;

/// Whether the bar with these cardinalities is part of the sum with this number.
type Belongs<'a> = &'a (dyn Fn(&[u64], usize) -> bool + Sync);

/// A count, and how it was found.
pub struct Counted {
    pub value: Value,
    pub uses_search: bool,
    /// The binary logarithm of the largest table that elimination needs.
    pub width: f64,
}

pub fn count(instance: &Instance, control: &Control) -> Result<Value> {
    Ok(count_with(instance, Settings::default(), control)?.value)
}

pub fn count_with(instance: &Instance, settings: Settings, control: &Control) -> Result<Counted> {
    Question::Count.count(instance, settings, control)
}

/// The count to about 11 digits, which is far quicker than all of them where the weights are fractions.
pub fn roughly(instance: &Instance, settings: Settings, control: &Control) -> Result<BigBall> {
    let compiled = [Compiled::new(instance, settings, control)?];
    Ok(Answer::new(&compiled, Question::Count).roughly(control)?.swap_remove(0))
}

/// The weight of the models that have the fewest true variables.
pub fn count_minimal(instance: &Instance, settings: Settings, control: &Control) -> Result<Counted> {
    if instance.shown.is_some() {
        let message = "a minimum-cardinality count cannot be projected";
        return Err(Diagnostic::new(message).hint("remove the `c p show` or `c ind` lines").into());
    }
    let mut marked = instance.clone();
    marked.mark_true_variables();
    count_fewest_marks(&marked, settings, control)
}

/// The weight of the models in which the fewest marked functions hold.
pub fn count_fewest_marks(instance: &Instance, settings: Settings, control: &Control) -> Result<Counted> {
    Question::Minimal.count(instance, Settings { keeps_zeros: true, ..settings }, control)
}

/// The probability of each literal, all from one pass; nothing if the count is 0.
pub fn probabilities(instance: &Instance, asked: &[Lit], control: &Control) -> Result<Option<Vec<BigBall>>> {
    ratios(&[Compiled::probing(instance, asked, control)?], asked.len(), control)
}

/// The same for the sum of some `terms`, each of which probes so many literals.
pub(super) fn ratios(terms: &[Compiled], asked: usize, control: &Control) -> Result<Option<Vec<BigBall>>> {
    let weights = Answer::new(terms, Question::Marginals(asked)).roughly(control)?;
    let ratio = |weight| BigBalls::FINE.divide(weight, &weights[0]).expect("the count is not 0");
    let ratios = control.polled(&weights[1..], STRIDE).map(|weight| weight.map(ratio));
    (!weights[0].is_zero()).then(|| ratios.collect()).transpose()
}

/// The instance, with the literals of each of the `axes` marked by its place in the list.
pub(super) fn marked<'a>(mut instance: Instance, axes: impl IntoIterator<Item = &'a [Lit]>) -> Instance {
    for (mark, literals) in axes.into_iter().enumerate() {
        let factor = instance.factor(Factor::marker(mark));
        literals.iter().for_each(|&literal| instance.function([literal], factor));
    }
    instance
}

/// The weight of the models, by how many functions of each mark hold in them; `sizes` has the most
/// that can.
pub fn histogram(instance: &Instance, sizes: &[u64], settings: Settings, control: &Control) -> Result<Bars> {
    let places = places(sizes)?;
    let compiled = [for_histogram(instance, &places, settings, control)?];
    let answer = Answer::new(&compiled, Question::Histogram(&places));
    let weights = answer.roughly(control)?;
    Ok(answer
        .monomials
        .get()
        .into_iter()
        .flatten()
        .map(|&monomial| digits(monomial, &places))
        .zip(weights)
        .collect())
}

/// The place value of each mark in a monomial, and last the number of monomials.
pub(super) fn places(sizes: &[u64]) -> Result<Vec<u64>> {
    let mut places = vec![1u64];
    for (axis, size) in sizes.iter().enumerate() {
        let next = places[axis].checked_mul(size.saturating_add(1));
        places.push(next.ok_or_else(|| Error::limit("there are too many weights for a histogram"))?);
    }
    Ok(places)
}

fn digits(monomial: u64, places: &[u64]) -> Vec<u64> {
    places.windows(2).map(|place| monomial % place[1] / place[0]).collect()
}

pub(super) fn for_histogram(
    instance: &Instance,
    places: &[u64],
    settings: Settings,
    control: &Control,
) -> Result<Compiled> {
    // Most values have far fewer terms than the result.
    let passes = 4.0 + (places[places.len() - 1] as f64).sqrt();
    let compiled = Compiled::new(instance, Settings { passes, ..settings }, control)?;
    if compiled.work() * passes > settings.patience {
        return Err(Error::limit("an exact histogram would take too long"));
    }
    Ok(compiled)
}

#[derive(Clone, Copy)]
pub(super) enum Question<'a> {
    Count,
    Minimal,
    /// Of this many marks.
    Marginals(usize),
    /// The bars that occur in one term, with these places for the marks.
    Histogram(&'a [u64]),
    /// Every bar of that histogram.
    Distribution(&'a [u64]),
    /// So many sums over the bars of that histogram.
    Sums(&'a [u64], usize, Belongs<'a>),
}

impl Question<'_> {
    pub fn count(self, instance: &Instance, settings: Settings, control: &Control) -> Result<Counted> {
        let settings = Settings { is_exact: instance.is_rational(), ..settings };
        let compiled = [Compiled::new(instance, settings, control)?];
        let value = self.values(&compiled, control)?.swap_remove(0);
        Ok(Counted { value, uses_search: compiled[0].uses_search(), width: compiled[0].width })
    }

    /// The answers for the sum of some `terms`, to all their digits.
    pub fn values(self, terms: &[Compiled], control: &Control) -> Result<Vec<Value>> {
        let (answer, denominator) = (Answer::new(terms, self), Compiled::denominator(terms, control)?);
        let compiled = &terms[0];
        if !compiled.is_exact {
            return Ok(number::real(&answer, &denominator, COUNT_BITS, control)?
                .into_iter()
                .map(Value::Real)
                .collect());
        }
        let values = match compiled.is_worth_recording(control) && !matches!(self, Self::Sums(..)) {
            true => number::exact(&Recording::of(&answer, control)?, &denominator, control)?,
            false => number::exact(&answer, &denominator, control)?,
        };
        Ok(values.into_iter().map(Value::Exact).collect())
    }
}

pub(super) struct Answer<'a> {
    terms: &'a [Compiled],
    question: Question<'a>,
    /// Those of a histogram, which are the same in every arithmetic.
    monomials: OnceLock<Vec<u64>>,
}

impl<'a> Answer<'a> {
    pub fn new(terms: &'a [Compiled], question: Question<'a>) -> Self {
        Self { terms, question, monomials: OnceLock::new() }
    }

    /// Doubles nearly always do. Asking each of many values for 12 sure digits would nearly always
    /// call for a second, far slower pass.
    pub fn roughly(&self, control: &Control) -> Result<Vec<BigBall>> {
        let work: f64 = self.terms.iter().map(Compiled::work).sum();
        if work > FINE_MARGINALS
            || matches!(self.question, Question::Histogram(_) | Question::Distribution(_))
        {
            let meter = Meter::new(control, "summing");
            let balls = meter.finish(self.evaluate(&Balls::REAL, &meter))?;
            let balls: Vec<BigBall> = balls.into_iter().map(Into::into).collect();
            if balls.iter().all(|ball| ball.is_zero() || ball.sure_bits() >= ROUGH_BITS.into()) {
                return Ok(balls);
            }
        }
        number::real(self, &Compiled::denominator(self.terms, control)?, DOUBLE_BITS, control)
    }

    fn term<A: Arithmetic>(
        &self,
        compiled: &Compiled,
        arithmetic: &A,
        meter: &Meter,
    ) -> Result<Vec<A::Number>> {
        let numbers = Plain(arithmetic);
        Ok(match self.question {
            Question::Count => vec![compiled.total(&compiled.pass(&numbers, meter)?)?],
            Question::Minimal => vec![compiled.total(&compiled.pass(&Fewest(numbers), meter)?)?.1],
            Question::Marginals(marks) => compiled.marginals(marks, &compiled.pass(&numbers, meter)?)?,
            Question::Histogram(places) => {
                let terms = compiled.total(&compiled.pass(&Histograms { numbers, places, meter }, meter)?)?;
                self.monomials.get_or_init(|| terms.iter().map(|term| term.0).collect());
                terms.into_iter().map(|term| term.1).collect()
            }
            Question::Distribution(places) => {
                let mut bars = vec![arithmetic.zero(); places[places.len() - 1] as usize];
                let terms = compiled.total(&compiled.pass(&Histograms { numbers, places, meter }, meter)?)?;
                terms.into_iter().for_each(|(monomial, weight)| bars[monomial as usize] = weight);
                bars
            }
            Question::Sums(places, sums, belongs) => {
                let mut sums = vec![arithmetic.zero(); sums];
                for (monomial, weight) in
                    compiled.total(&compiled.pass(&Histograms { numbers, places, meter }, meter)?)?
                {
                    meter.control().check()?;
                    let bar = digits(monomial, places);
                    let its = sums.iter_mut().enumerate().filter(|(index, _)| belongs(&bar, *index));
                    its.for_each(|(_, sum)| *sum = arithmetic.add(sum, &weight));
                }
                sums
            }
        })
    }
}

impl Sum for Answer<'_> {
    fn evaluate<A: Arithmetic>(&self, arithmetic: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let mut sums = self.term(&self.terms[0], arithmetic, meter)?;
        for compiled in &self.terms[1..] {
            meter.control().check()?;
            let values = self.term(compiled, arithmetic, meter)?;
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum = arithmetic.add(sum, &value));
        }
        Ok(sums)
    }

    fn footprint(&self) -> f64 {
        self.terms.iter().map(Compiled::footprint).fold(0.0, f64::max)
    }
}
