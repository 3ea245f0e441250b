//! The weight lines of each dialect, and what each means by a weight that is missing.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::words::Word;
use crate::error::{Diagnostic, Result, Span};
use crate::ground::{Factor, Instance, Lit};
use crate::number::Scalar;
use crate::syntax::number;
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

/// Each method reads one line, from its keyword on.
pub struct Weights<'a> {
    pub dialect: Option<Dialect>,
    /// Each literal's weight, and the line that gives it. That of the constant true is the scaling factor.
    given: BTreeMap<Lit, (Scalar, Span)>,
    variables: usize,
    reading: &'a Reading<'a>,
}

impl<'a> Weights<'a> {
    pub fn new(variables: usize, reading: &'a Reading<'a>) -> Self {
        Self { dialect: None, given: BTreeMap::new(), variables, reading }
    }

    /// The span of the line, unless an earlier one had another dialect.
    fn enter(&mut self, dialect: Dialect, line: &[Word]) -> Result<Span> {
        if let Some(other) = self.dialect.replace(dialect).filter(|&other| other != dialect) {
            let both = [other, dialect].map(Dialect::spelling).join(" and ");
            return Err(line[0].span.fault(format!("the file mixes two weight dialects: {both}")));
        }
        Ok(line[0].span.to(line[line.len() - 1].span))
    }

    fn number(&self, word: Word) -> Result<BigRational> {
        number::rational(word.text, word.span, self.reading)
    }

    fn set(&mut self, literal: Lit, weight: BigRational, span: Span) -> Result<()> {
        let weight = Scalar::from(weight);
        match self.given.insert(literal, (weight.clone(), span)).filter(|earlier| earlier.0 != weight) {
            None => Ok(()),
            Some(_) if literal == Lit::TRUE => Err(span.fault("the file has two different scaling factors")),
            Some(_) => Err(span.fault(format!("the literal {} has two different weights", literal.dimacs()))),
        }
    }

    /// `L W [0]`.
    pub fn literal(&mut self, dialect: Dialect, line: &[Word]) -> Result<()> {
        let span = self.enter(dialect, line)?;
        match line[1..] {
            [literal, weight] | [literal, weight, Word { text: "0", .. }] if !weight.text.ends_with('i') => {
                self.set(literal.proper_literal(self.variables)?, self.number(weight)?, span)
            }
            [_, _, ..] => Err(span.fault("a weight is one real number; complex weights are not supported")),
            _ => Err(span.fault("a weight line needs a literal and its weight")),
        }
    }

    /// `V P`.
    pub fn cachet(&mut self, line: &[Word]) -> Result<()> {
        let span = self.enter(Dialect::Cachet, line)?;
        let &[_, variable, weight] = line else {
            let help = "`w LITERAL WEIGHT 0` needs the header `p wcnf`; a longer line belongs in a PBP file";
            let fault = Diagnostic::at(span, "Cachet's weight line is `w VARIABLE WEIGHT`");
            return Err(fault.hint(help).into());
        };
        let (literal, one) = (Lit::positive(variable.variable(self.variables)?), BigRational::one());
        let p = self.number(weight)?;
        let [w, w_bar] = if p == -&one { [one.clone(), one] } else { [p.clone(), one - p] };
        if w.is_negative() || w_bar.is_negative() {
            let message = "this weight P is not a probability, so P or 1 − P is a negative weight";
            self.reading.warn(Diagnostic::at(weight.span, message));
        }
        self.set(literal, w, span).and(self.set(!literal, w_bar, span))
    }

    /// Two numbers for each variable, and perhaps a scaling factor.
    pub fn list(&mut self, line: &[Word]) -> Result<()> {
        self.enter(Dialect::MiniC2d, line)?;
        let (found, variables, wanted) = (line.len() - 1, self.variables, 2 * self.variables);
        if found / 2 != variables {
            let message = format!("this line has {found} weights, and {variables} variables need {wanted}");
            return Err(line[0].span.fault(message));
        }
        let mut weights = (2..wanted + 2).map(Lit::from_index).chain([Lit::TRUE]).zip(&line[1..]);
        weights.try_for_each(|(literal, &word)| self.set(literal, self.number(word)?, word.span))
    }

    /// `L… A B` or `0 S`.
    pub fn function(&mut self, line: &[Word], instance: &mut Instance) -> Result<()> {
        let span = self.enter(Dialect::Pbp, line)?;
        match line[1..] {
            [Word { text: "0", .. }, scale] => self.set(Lit::TRUE, self.number(scale)?, span),
            [ref term @ .., holds, fails] if !term.is_empty() => {
                let term: Vec<_> = term.iter().map(|word| word.proper_literal(self.variables)).try_collect()?;
                instance.weigh(term, self.number(holds)?.into(), self.number(fails)?.into());
                Ok(())
            }
            _ => Err(span.fault(
                "a PBP function is `w`, some literals and two weights; Cachet's weight lines do not mix with it",
            )),
        }
    }

    /// Only shown variables have weights.
    pub fn apply(mut self, instance: &mut Instance) {
        let (hidden, poller) = (instance.hidden(), &self.reading.poller);
        let scale = self.given.remove(&Lit::TRUE);
        if self.dialect == Some(Dialect::Cachet) {
            let half = Scalar::from(BigRational::new(1.into(), 2.into()));
            let even = instance.factor(Factor::new(half.clone(), half));
            let shown = poller.watch(1..=self.variables).filter(|&v| !hidden[v]).map(Lit::positive);
            shown.filter(|l| !self.given.contains_key(l)).for_each(|l| instance.function([l], even));
        }
        let is_ignored = |(l, (w, _)): &(&Lit, &(Scalar, Span))| hidden[l.variable()] && !w.is_one();
        if let Some((literal, (_, span))) = self.given.iter().find(is_ignored) {
            let message = format!("{} is not shown, so its weight is ignored", literal.variable());
            self.reading.warn(Diagnostic::at(*span, message).hint("only shown variables have weights"));
        }
        let variables = poller.watch(self.given.keys()).map(|literal| literal.variable()).dedup();
        for literal in variables.filter(|&v| !hidden[v]).map(Lit::positive) {
            instance.weigh([literal], self.weight(literal), self.weight(!literal));
        }
        scale.into_iter().for_each(|(scale, _)| instance.scale(scale));
    }

    /// The weight of a literal whose variable has at least one.
    fn weight(&self, literal: Lit) -> Scalar {
        let (w, line) = match self.given.get(&literal) {
            Some((own, _)) => return own.clone(),
            None if self.dialect == Some(Dialect::Competition) => &self.given[&!literal],
            None => return Scalar::one(),
        };
        let (rest, name) = (BigRational::one() - &w.factor, literal.dimacs());
        if !(w.factor.is_positive() && rest.is_positive()) {
            let message = format!("{name} has no weight, so it gets 1 − w, though w is not in (0, 1)");
            let warning = Diagnostic::at(*line, message).hint("give both literals a weight");
            self.reading.warn(warning.fix(line.after(), format!("\nc p weight {name} 1 0")));
        }
        rest.into()
    }
}
