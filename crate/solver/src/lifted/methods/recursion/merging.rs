//! Kinds that no later element can tell apart, found as the states of an automaton are minimised.
//!
//! In the order recursion, all that matters of a placed element is what it does to later ones, and whether it
//! meets its residuals in the end. So an element that has its one witness forgets which cell it was in.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::histogram::KindId;
use super::pruning::Pruning;
use super::trellis::{Outcome, PairTable};
use crate::control::Control;
use crate::error::Result;

/// For each kind, the first that is like it towards distant elements.
pub fn representatives(table: &PairTable, pruning: &Pruning, control: &Control) -> Result<Vec<KindId>> {
    let (later, is_lost) = (table.distinct_rows(), &pruning.is_lost);
    let mut representatives = vec![0; is_lost.len()];
    loop {
        let mut first = FxHashMap::default();
        let refine = |kind: KindId| {
            let with = |&own: &KindId| {
                let kept =
                    table.outcomes(own, 0, kind).all().filter(|outcome| !is_lost[outcome.next as usize]);
                let effect =
                    |&Outcome { gains, next, weight, .. }| (gains, representatives[next as usize], weight);
                kept.map(effect).sorted_unstable().map(move |effect| (own, effect))
            };
            let key = (table.info[kind as usize].is_met, later.iter().flat_map(with).collect_vec());
            control.check().map(|()| *first.entry(key).or_insert(kind))
        };
        let finer: Vec<_> = table.kinds.ids().map(refine).try_collect()?;
        if finer == representatives {
            return Ok(finer);
        }
        representatives = finer;
    }
}
