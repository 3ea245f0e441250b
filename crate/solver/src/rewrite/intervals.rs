//! Sentences that bound the same number of witnesses. Where they leave one value, as ∃ and ∃≤1 do, one
//! counter does for all of them.

use indexmap::IndexMap;
use itertools::Itertools;

use super::factor::{Factor, Rule, Statement};
use super::scope::prefix;
use super::shape::Shape;
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;

/// For all `owners`, the number of values of `witness` that make `body` true is from `least` to `most`.
pub struct Interval {
    pub owners: Vec<VariableId>,
    pub witness: VariableId,
    pub body: Formula,
    pub least: u64,
    pub most: u64,
}

impl Interval {
    pub fn of(sentence: &Formula) -> Option<Self> {
        let (owners, inner) = prefix(sentence);
        let (inner, holds) = if let Formula::Not(inner) = inner { (&**inner, false) } else { (inner, true) };
        let Formula::Quantified(quantifier, witness, body) = inner else { return None };
        let (comparator, bound, body) = match *quantifier {
            Quantifier::Forall => (Comparator::Equal, 0, !(**body).clone()),
            Quantifier::Exists => (Comparator::Unequal, 0, (**body).clone()),
            Quantifier::Count(Counting::Compare(comparator, bound)) => (comparator, bound, (**body).clone()),
            Quantifier::Count(Counting::Modulo { .. }) => return None,
        };
        let (least, most) = match if holds { comparator } else { comparator.negated() } {
            Comparator::Equal => (bound, bound),
            Comparator::Unequal => (bound == 0).then_some((1, u64::MAX))?,
            Comparator::Less => (0, bound.checked_sub(1)?),
            Comparator::AtMost => (0, bound),
            Comparator::Greater => (bound.checked_add(1)?, u64::MAX),
            Comparator::AtLeast => (bound, u64::MAX),
        };
        Some(Self { owners, witness: *witness, body, least, most })
    }

    /// What is counted, whatever the variables are called and in whichever order the owners are bound.
    fn key(&self, problem: &Problem) -> (Vec<SortId>, Shape) {
        let mut terms = Vec::new();
        self.body.visit(&mut |atom| terms.extend(atom.terms()));
        let first_use = |&owner: &VariableId| terms.iter().position(|&term| term == Term::Variable(owner));
        let bound = self.owners.iter().copied().sorted_by_key(first_use).chain([self.witness]).collect_vec();
        (bound.iter().map(|&v| problem.variables[v].sort).collect(), Shape::of(&self.body, &bound, problem))
    }
}

pub fn intersect(factor: &mut Factor, control: &Control) -> Result<()> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (index, sentence) in factor.problem.hard.iter().enumerate() {
        if let Some(interval) = Interval::of(&sentence.formula) {
            control.check()?;
            groups.entry(interval.key(&factor.problem)).or_default().push((index, interval));
        }
    }
    let mut hard = std::mem::take(&mut factor.problem.hard).into_iter().map(Some).collect_vec();
    for group in groups.into_values().filter(|group| group.len() > 1) {
        let bounds = group.iter().map(|(_, interval)| (interval.least, interval.most));
        let (least, most) = bounds.fold((0, u64::MAX), |(a, b), (c, d)| (a.max(c), b.min(d)));
        if least == most {
            let before = group.iter().filter_map(|&(index, _)| hard[index].take()).collect_vec();
            let (index, Interval { owners, witness, body, .. }) = &group[0];
            let exactly = Quantifier::Count(Counting::Compare(Comparator::Equal, least));
            let formula = body.clone().quantify(exactly, &[*witness]).quantify(Quantifier::Forall, owners);
            factor.note(
                Rule::Intervals,
                before.iter().map(Statement::hard),
                [Statement::Hard(formula.clone())],
            );
            hard[*index] = Some(Sentence { formula, span: before[0].span });
        }
    }
    factor.problem.hard = hard.into_iter().flatten().collect();
    Ok(())
}
