//! The weight lines of each dialect, and what each means by a weight that is missing.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::One;

use super::Word;
use crate::error::{Diagnostic, Result};
use crate::ground::{Factor, Instance, Lit};
use crate::number::Scalar;
use crate::syntax::reading::Reading;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Competition,
    Competition2020,
    Cachet,
    MiniC2d,
    Pbp,
}

impl Dialect {
    fn spelling(self) -> &'static str {
        match self {
            Self::Competition => "`c p weight` lines",
            Self::Competition2020 => "the `w` lines of `p wcnf`",
            Self::Cachet => "Cachet's `w` lines",
            Self::MiniC2d => "a `c weights` line",
            Self::Pbp => "the `w` lines of PBP",
        }
    }
}

#[derive(Default)]
pub struct Weights {
    dialect: Option<Dialect>,
    /// By variable: the weight when true, and when false.
    given: BTreeMap<usize, [Option<BigRational>; 2]>,
    scale: Option<BigRational>,
}

impl Weights {
    fn speak(&mut self, dialect: Dialect, at: Word) -> Result<()> {
        match self.dialect.replace(dialect) {
            Some(other) if other != dialect => Err(at.fault(format!(
                "the file mixes two weight dialects: {} and {}",
                other.spelling(),
                dialect.spelling()
            ))),
            _ => Ok(()),
        }
    }

    fn set(&mut self, literal: Lit, weight: BigRational, at: Word) -> Result<()> {
        let slot =
            &mut self.given.entry(literal.variable()).or_default()[usize::from(!literal.is_positive())];
        set_once(slot, weight, at, || format!("the literal {} has two different weights", literal.dimacs()))
    }

    /// `L W [0]`.
    pub fn literal(&mut self, dialect: Dialect, start: Word, words: &[Word], variables: usize) -> Result<()> {
        self.speak(dialect, start)?;
        match *words {
            [literal, weight] | [literal, weight, Word { text: "0", .. }] if !weight.text.ends_with('i') => {
                self.set(literal.proper_literal(variables)?, weight.rational()?, weight)
            }
            [_, second, ..] => {
                Err(second.fault("a weight is one real number; complex weights are not supported"))
            }
            _ => Err(start.fault("a weight line needs a literal and its weight")),
        }
    }

    /// `V P`.
    pub fn cachet(&mut self, start: Word, words: &[Word], variables: usize) -> Result<()> {
        self.speak(Dialect::Cachet, start)?;
        let &[variable, weight] = words else {
            let help = "`w LITERAL WEIGHT 0` needs the header `p wcnf`; a longer line belongs in a PBP file";
            return Err(Diagnostic::at(start.span, "Cachet's weight line is `w VARIABLE WEIGHT`")
                .hint(help)
                .into());
        };
        let (literal, p, one) =
            (Lit::positive(variable.variable(variables)?), weight.rational()?, BigRational::one());
        let weights = if p == -&one { [one.clone(), one] } else { [p.clone(), one - p] };
        [literal, !literal]
            .into_iter()
            .zip(weights)
            .try_for_each(|(literal, value)| self.set(literal, value, weight))
    }

    /// Two numbers for each variable, and perhaps a scaling factor.
    pub fn list(&mut self, start: Word, words: &[Word], variables: usize) -> Result<()> {
        self.speak(Dialect::MiniC2d, start)?;
        if words.len() / 2 != variables {
            let (found, wanted) = (words.len(), 2 * variables);
            return Err(start
                .fault(format!("this line has {found} weights, and {variables} variables need {wanted}")));
        }
        for (place, &word) in words.iter().enumerate() {
            match place < 2 * variables {
                true => self.set(Lit::from_index(place + 2), word.rational()?, word)?,
                false => self.set_scale(word)?,
            }
        }
        Ok(())
    }

    /// `L… A B` or `0 S`.
    pub fn function(&mut self, start: Word, words: &[Word], instance: &mut Instance) -> Result<()> {
        self.speak(Dialect::Pbp, start)?;
        match words {
            [Word { text: "0", .. }, scale] => self.set_scale(*scale),
            [term @ .., holds, fails] if !term.is_empty() => {
                let term = term.iter().map(|word| word.proper_literal(instance.variables)).collect::<Result<Vec<_>>>()?;
                instance.weigh(term, holds.rational()?.into(), fails.rational()?.into());
                Ok(())
            }
            _ => Err(start.fault("a PBP function is `w`, some literals and two weights; Cachet's weight lines do not mix with it")),
        }
    }

    fn set_scale(&mut self, word: Word) -> Result<()> {
        set_once(&mut self.scale, word.rational()?, word, || {
            "the file has two different scaling factors".into()
        })
    }

    /// Only shown variables have weights.
    pub fn apply(self, instance: &mut Instance, reading: &Reading) {
        let hidden = instance.hidden();
        if let Some(variable) = self.given.keys().find(|variable| hidden[**variable]) {
            let message = format!("the variable {variable} is not shown, so its weight is ignored");
            reading.warn(Diagnostic::new(message));
        }
        if self.dialect == Some(Dialect::Cachet) {
            let half = Scalar::from(BigRational::new(1.into(), 2.into()));
            let even = instance.factor(Factor::new(half.clone(), half));
            let missing = (1..=instance.variables).filter(|v| !hidden[*v] && !self.given.contains_key(v));
            missing.for_each(|variable| instance.function([Lit::positive(variable)], even));
        }
        let complement = |other: &Option<BigRational>| match other {
            Some(other) if self.dialect == Some(Dialect::Competition) => BigRational::one() - other,
            _ => BigRational::one(),
        };
        for (variable, [w, w_bar]) in self.given.iter().filter(|(variable, _)| !hidden[**variable]) {
            let [w, w_bar] =
                [(w, w_bar), (w_bar, w)].map(|(own, other)| own.clone().unwrap_or_else(|| complement(other)));
            instance.weigh([Lit::positive(*variable)], w.into(), w_bar.into());
        }
        self.scale.into_iter().for_each(|scale| instance.scale(scale.into()));
    }
}

fn set_once(
    slot: &mut Option<BigRational>,
    value: BigRational,
    at: Word,
    clash: impl Fn() -> String,
) -> Result<()> {
    if slot.as_ref().is_some_and(|known| Scalar::from(known.clone()) != value.clone().into()) {
        return Err(at.fault(clash()));
    }
    *slot = Some(value);
    Ok(())
}
