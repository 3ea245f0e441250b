//! A *kind* is a profile with what its counters still need. When two elements meet, their pair of
//! atoms is settled, and each may gain witnesses and so change its kind.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::histogram::{KindId, MOST_KINDS};
use crate::error::{Error, Result};
use crate::lifted::cells::{Cell, Graph};
use crate::lifted::need::Need;
use crate::lifted::weight::{Side, Variable, Weight};

/// A bit for each counter that gains a witness.
pub type Gains = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    pub profile: usize,
    pub needs: Vec<Need>,
}

impl Kind {
    pub fn of(cell: &Cell) -> Self {
        Self { profile: cell.profile, needs: cell.needs.clone() }
    }

    pub fn is_met(&self) -> bool {
        self.needs.iter().all(|need| need.weight(0) == 1)
    }
}

/// What some gains make of a kind; nothing if they are too many.
type Step = (Gains, Option<KindId>);

/// The kinds that have come up, numbered in that order.
#[derive(Default)]
pub struct Kinds(IndexMap<Kind, SmallVec<[Step; 4]>, FxBuildHasher>);

impl Kinds {
    /// Every kind that the `seeds` can become.
    pub fn reachable(seeds: impl Iterator<Item = Kind>) -> Result<Self> {
        let (mut kinds, mut next) = (Self::default(), 0);
        for seed in seeds {
            kinds.intern(seed)?;
        }
        while kinds.ids().contains(&next) {
            for counter in 0..kinds.get(next).needs.len() {
                kinds.step(next, 1 << counter)?;
            }
            next += 1;
        }
        Ok(kinds)
    }

    pub fn ids(&self) -> std::ops::Range<KindId> {
        0..self.0.len() as KindId
    }

    pub fn get(&self, id: KindId) -> &Kind {
        self.0.get_index(id as usize).expect("a known kind").0
    }

    pub fn find(&self, kind: &Kind) -> Option<KindId> {
        self.0.get_index_of(kind).map(|id| id as KindId)
    }

    pub fn intern(&mut self, kind: Kind) -> Result<KindId> {
        match self.find(&kind) {
            Some(id) => Ok(id),
            None if self.0.len() < MOST_KINDS => Ok(self.0.insert_full(kind, SmallVec::new()).0 as KindId),
            None => Err(Error::limit(format!("the counters can be in more than {MOST_KINDS} states"))),
        }
    }

    /// What `kind` becomes with these witnesses; nothing if they are too many.
    pub fn step(&mut self, kind: KindId, gains: Gains) -> Result<Option<KindId>> {
        if gains == 0 {
            return Ok(Some(kind));
        }
        if let Some(&(_, next)) = self.0[kind as usize].iter().find(|(known, _)| *known == gains) {
            return Ok(next);
        }
        let Kind { profile, needs } = self.get(kind);
        let needs = needs
            .iter()
            .enumerate()
            .map(|(i, need)| if gains >> i & 1 == 1 { need.after_witness() } else { Some(*need) });
        let next = needs.collect::<Option<_>>().map(|needs| Kind { profile: *profile, needs });
        let next = next.map(|next| self.intern(next)).transpose()?;
        self.0[kind as usize].push((gains, next));
        Ok(next)
    }

    /// The weight of each outcome when `own`, as the second of a pair, meets `other`: by what `own` gains,
    /// and what `other` becomes. Witnesses are left in the weights, so that it can be told how an outcome
    /// came about, and an `edge` stands for each one of the axiom's relation.
    pub fn ways(
        &mut self,
        graph: &Graph,
        view: usize,
        edge: &Weight,
        [other, own]: [KindId; 2],
    ) -> Result<IndexMap<(Gains, KindId), Weight, FxBuildHasher>> {
        let kinds = [other, own].map(|id| self.get(id).clone());
        let mut ways = IndexMap::<_, Weight, _>::default();
        for (powers, weight) in
            graph.r(view, kinds[0].profile, kinds[1].profile).split(Variable::is_structural)
        {
            let (mut gains, mut factor) = ([0; 2], 1);
            for &(variable, _) in &powers {
                let Variable::Witness(counter, side) = variable else { continue };
                match kinds[side as usize].needs[counter].factor() {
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
                let sum = ways.entry((gains[1], next)).or_default();
                *sum = std::mem::take(sum) + &marks.chain([weight, Weight::integer(factor)]).product();
            }
        }
        Ok(ways)
    }
}

/// A weight from [`Kinds::ways`], without its witnesses.
pub fn unmarked(weight: &Weight) -> Weight {
    weight.substitute(|variable| variable.is_structural().then_some(1))
}
