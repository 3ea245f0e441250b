//! The *kind* of an element is its profile, with a residual constraint for each counting quantifier. The 2-table
//! of a pair may give either element witnesses, and so change its kind.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::histogram::{KindId, MOST_ELEMENTS, MOST_KINDS};
use crate::candidate::{Attempt, Failure};
use crate::lifted::cells::{Cell, Graph};
use crate::lifted::combinatorics::total;
use crate::lifted::residual::Residual;
use crate::lifted::weight::{Side, Variable, Weight};

/// A bit for each counting quantifier that gains a witness.
pub type Gains = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    pub profile: usize,
    pub residuals: Vec<Residual>,
}

impl Kind {
    pub fn of(cell: &Cell) -> Self {
        Self { profile: cell.profile, residuals: cell.residuals.clone() }
    }

    pub fn is_met(&self) -> bool {
        self.residuals.iter().all(|residual| residual.weight(0) == 1)
    }
}

/// What some gains make of a kind; nothing if they are too many.
type Step = (Gains, Option<KindId>);

/// The kinds that have come up, numbered in that order.
#[derive(Clone, Default)]
pub struct Kinds {
    steps: IndexMap<Kind, SmallVec<[Step; 4]>, FxBuildHasher>,
    /// So many of the last are *inert*: they take no witness and have r = 1 with all, so they can be forgotten.
    pub inert: usize,
}

impl Kinds {
    /// Every kind that the `seeds` can become.
    pub fn reachable(seeds: impl Iterator<Item = Kind>) -> Attempt<Self> {
        let (mut kinds, mut next) = (Self::default(), 0);
        for seed in seeds {
            kinds.intern(seed)?;
        }
        while kinds.ids().contains(&next) {
            for counter in 0..kinds.get(next).residuals.len() {
                kinds.step(next, 1 << counter)?;
            }
            next += 1;
        }
        Ok(kinds)
    }

    pub fn ids(&self) -> std::ops::Range<KindId> {
        0..self.steps.len() as KindId
    }

    pub fn get(&self, id: KindId) -> &Kind {
        self.steps.get_index(id as usize).expect("a known kind").0
    }

    pub fn find(&self, kind: &Kind) -> Option<KindId> {
        self.steps.get_index_of(kind).map(|id| id as KindId)
    }

    pub fn intern(&mut self, kind: Kind) -> Attempt<KindId> {
        if let Some(id) = self.find(&kind) {
            return Ok(id);
        }
        if self.steps.len() >= MOST_KINDS {
            let message = format!("the counters can be in more than {MOST_KINDS} states");
            return Err(Failure::beyond_limit(message));
        }
        Ok(self.steps.insert_full(kind, SmallVec::new()).0 as KindId)
    }

    /// What `kind` becomes with these witnesses; nothing if they are too many.
    pub fn step(&mut self, kind: KindId, gains: Gains) -> Attempt<Option<KindId>> {
        if gains == 0 {
            return Ok(Some(kind));
        }
        if let Some(&(_, next)) = self.steps[kind as usize].iter().find(|(known, _)| *known == gains) {
            return Ok(next);
        }
        let Kind { profile, residuals } = self.get(kind);
        let residuals = residuals.iter().enumerate().map(|(i, residual)| {
            if gains >> i & 1 == 1 { residual.after_witness() } else { Some(*residual) }
        });
        let next = residuals.collect::<Option<_>>().map(|residuals| Kind { profile: *profile, residuals });
        let next = next.map(|next| self.intern(next)).transpose()?;
        self.steps[kind as usize].push((gains, next));
        Ok(next)
    }

    /// The weight of the 2-tables of `other` and `own`, in that order, by what `own` gains and what `other`
    /// becomes. The variables for witnesses are left in, and each edge of an axiom has the factor `edge`.
    pub fn outcomes(
        &mut self,
        graph: &Graph,
        view: usize,
        edge: &Weight,
        [other, own]: [KindId; 2],
    ) -> Attempt<IndexMap<(Gains, KindId), Weight, FxBuildHasher>> {
        let kinds = [other, own].map(|id| self.get(id).clone());
        let mut outcomes = IndexMap::<_, Weight, _>::default();
        let r = graph.r(view, kinds[0].profile, kinds[1].profile);
        for (powers, weight) in r.split(Variable::is_structural) {
            let (mut gains, mut factor) = ([0; 2], 1);
            for &(variable, _) in &powers {
                let Variable::Witness(counter, side) = variable else { continue };
                match kinds[side as usize].residuals[counter].factor() {
                    Some(constant) => factor *= i64::from(constant),
                    None => gains[side as usize] |= 1 << counter,
                }
            }
            if factor != 0
                && let Some(next) = self.step(other, gains[0])?
            {
                let marks = powers.iter().map(|&(variable, _)| match variable {
                    Variable::Edge(Side::First) => edge.clone(),
                    _ => Weight::power(variable, 1),
                });
                let sum = outcomes.entry((gains[1], next)).or_default();
                *sum = std::mem::take(sum) + &marks.chain([weight, Weight::integer(factor)]).product();
            }
        }
        Ok(outcomes)
    }
}

/// A weight from [`Kinds::outcomes`], without its witnesses.
pub fn unmarked(weight: &Weight) -> Weight {
    weight.substitute(|variable| variable.is_structural().then_some(1))
}

/// Fails if the states would not fit the words that they are packed into.
pub fn check_size(graph: &Graph, sizes: &[usize]) -> Attempt<()> {
    if total(sizes) > MOST_ELEMENTS as u64 || sizes.len() > MOST_KINDS {
        let message = format!("counters, orders and axioms take at most {MOST_ELEMENTS} elements");
        return Err(Failure::beyond_limit(message));
    }
    if graph.cells.iter().any(|cell| cell.residuals.len() > Gains::BITS as usize) {
        let message = format!("there are more than {} counting quantifiers", Gains::BITS);
        return Err(Failure::beyond_limit(message));
    }
    Ok(())
}
