//! A problem that is being rewritten, and the record of what was done to it.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use num_bigint::BigUint;

use super::scope::{is_wide, statements};
use crate::candidate::Axis;
use crate::control::Control;
use crate::error::Result;
use crate::limits;
use crate::logic::*;

/// One factor of a count: that of `problem`, raised to the number of its `copies`.
pub struct Factor {
    /// Predicates are only ever added to it, so that each keeps its number.
    pub problem: Problem,
    /// The predicates that are not counted here, since others have taken their place.
    pub absent: BTreeSet<PredicateId>,
    pub copies: Copies,
    /// For each sort, the sizes at which the rewriting holds.
    pub sizes: Vec<RangeInclusive<usize>>,
    /// The first few.
    pub notes: Vec<Note>,
}

/// One copy for each tuple of elements from these sorts, less so many named elements of each.
#[derive(Clone, Debug, Default)]
pub struct Copies(pub Vec<(SortId, usize)>);

impl Copies {
    pub fn at(&self, sizes: &[usize]) -> BigUint {
        self.0.iter().map(|&(sort, named)| BigUint::from(sizes[sort] - named)).product()
    }

    pub fn roughly(&self, sizes: &[usize]) -> f64 {
        self.0.iter().map(|&(sort, named)| (sizes[sort] - named) as f64).product()
    }
}

/// What the caller will ask about, so that no rule may replace it.
pub enum Kept {
    /// Every predicate and every soft formula.
    Everything,
    Predicates(Vec<PredicateId>),
}

impl Kept {
    /// What a histogram on these `axes` asks about.
    pub fn axes(axes: &[Axis]) -> Self {
        let predicate = |axis: &Axis| if let Axis::Predicate(id) = *axis { Some(id) } else { None };
        axes.iter().map(predicate).collect::<Option<_>>().map_or(Self::Everything, Self::Predicates)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Equivalence,
    LinearOrder,
    Uniqueness,
    Intervals,
    Forest,
    Cycle,
    Separator,
    SmallSort,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Hard(Formula),
    Soft(SoftFormula),
    Axiom(Axiom),
}

/// What a rule replaced, and with what.
#[derive(Clone, Debug)]
pub struct Note {
    pub rule: Rule,
    pub before: Vec<Statement>,
    pub after: Vec<Statement>,
}

impl Factor {
    /// The whole of `problem`, with each conjunct as a sentence of its own.
    pub(super) fn new(problem: &Problem, sizes: &[usize], control: &Control) -> Result<Self> {
        let mut hard = Vec::new();
        for Sentence { formula, span } in &problem.hard {
            control.check()?;
            hard.extend(
                statements(formula, problem).into_iter().map(|formula| Sentence { formula, span: *span }),
            );
        }
        Ok(Self {
            problem: Problem { hard, ..problem.clone() },
            absent: BTreeSet::new(),
            copies: Copies::default(),
            sizes: sizes.iter().map(|&size| 0..=size).collect(),
            notes: Vec::new(),
        })
    }

    pub(super) fn note(
        &mut self,
        rule: Rule,
        before: impl IntoIterator<Item = Statement>,
        after: impl IntoIterator<Item = Statement>,
    ) {
        if self.notes.iter().filter(|note| note.rule == rule).count() < limits::SHOWN {
            let before = before.into_iter().take(limits::SHOWN).collect();
            self.notes.push(Note { rule, before, after: after.into_iter().take(limits::SHOWN).collect() });
        }
    }

    /// The formulas that relate more than two elements at once.
    pub(super) fn wide_formulas(&self, control: &Control) -> Result<Vec<&Formula>> {
        let hard = self.problem.hard.iter().map(|sentence| (&sentence.formula, 0));
        let soft = self.problem.soft.iter().map(|soft| (&soft.formula, soft.variables.len()));
        let mut found = Vec::new();
        for (formula, free) in hard.chain(soft) {
            control.check()?;
            found.extend((free > 2 || is_wide(formula)).then_some(formula));
        }
        Ok(found)
    }

    /// Adds the predicate that is left of `whole` when some of its places are `filled`.
    pub(super) fn add_slice(&mut self, whole: PredicateId, filled: &[(usize, Element)]) -> PredicateId {
        let mut slice = self.problem.predicates[whole].clone();
        for &(place, _) in filled.iter().rev() {
            slice.sorts.remove(place);
        }
        let names: Vec<_> = filled.iter().map(|&(_, element)| self.problem.element_name(element)).collect();
        slice.name = format!("{}[{}]", slice.name, names.join(","));
        self.problem.add_predicate(slice)
    }
}

impl Statement {
    pub(super) fn hard(sentence: &Sentence) -> Self {
        Self::Hard(sentence.formula.clone())
    }
}
