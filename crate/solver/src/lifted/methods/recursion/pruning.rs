//! States of the order recursion that no later elements can complete.

use itertools::Itertools;

use super::histogram::KindId;
use super::trellis::PairTable;
use crate::control::Control;
use crate::error::Result;

/// It speaks of placed elements that are distant from all those to come.
#[derive(Default)]
pub struct Pruning {
    /// For each kind, whether it can never meet its residuals, as when its witness had to come before it.
    pub is_lost: Vec<bool>,
    supplies: Vec<Supply>,
}

/// A counter of which one new element can give only so many witnesses, since it counts those pairs too.
struct Supply {
    most: u64,
    /// The witnesses that each kind still needs.
    lacks: Vec<u64>,
}

impl Pruning {
    pub fn new(table: &PairTable, control: &Control) -> Result<Self> {
        let counters = table.kinds.ids().next().map_or(0, |kind| table.kinds.get(kind).residuals.len());
        let supplies = (0..counters).map(|counter| control.check().map(|()| Supply::of(table, counter)));
        Ok(Self { is_lost: lost(table, control)?, supplies: supplies.flatten_ok().try_collect()? })
    }

    pub fn can_prune(&self) -> bool {
        !self.supplies.is_empty() || self.is_lost.contains(&true)
    }

    /// Whether so many elements of each kind may yet meet their residuals, when `left` more are to come.
    pub fn allows(&self, placed: impl Iterator<Item = (KindId, u32)> + Clone, left: usize) -> bool {
        let suffices = |Supply { most, lacks }: &Supply| {
            let lacking = placed.clone().map(|(kind, count)| lacks[kind as usize] * u64::from(count));
            lacking.sum::<u64>() <= most * left as u64
        };
        placed.clone().all(|(kind, count)| count == 0 || !self.is_lost[kind as usize])
            && self.supplies.iter().all(suffices)
    }
}

/// A search backwards from the kinds that are met.
fn lost(table: &PairTable, control: &Control) -> Result<Vec<bool>> {
    let (later, mut sources) = (table.distinct_rows(), vec![Vec::new(); table.info.len()]);
    for kind in table.kinds.ids() {
        control.check()?;
        let changes = later.iter().flat_map(|&own| &table.outcomes(own, 0, kind).changes);
        changes
            .map(|outcome| outcome.next)
            .unique()
            .for_each(|next| sources[next as usize].push(kind as usize));
    }
    let mut is_lost = table.info.iter().map(|info| !info.is_met).collect_vec();
    let mut open = table.info.iter().positions(|info| info.is_met).collect_vec();
    while let Some(kind) = open.pop() {
        open.extend(sources[kind].iter().filter(|&&source| std::mem::take(&mut is_lost[source])));
    }
    Ok(is_lost)
}

impl Supply {
    fn of(table: &PairTable, counter: usize) -> Option<Self> {
        let lacks = table
            .kinds
            .ids()
            .map(|kind| table.kinds.get(kind).residuals[counter].lower_bound())
            .collect_vec();
        let given_by = |own: KindId| {
            let gifts = table.kinds.ids().flat_map(|kind| {
                let changes = table.outcomes(own, 0, kind).changes.iter();
                changes.filter(|outcome| lacks[outcome.next as usize] < lacks[kind as usize]).collect_vec()
            });
            // The counters of its own that gain a witness whenever it gives one.
            let Some(gains) = gifts.map(|outcome| table.gains[outcome.gains as usize]).reduce(|a, b| a & b)
            else {
                return Some(0);
            };
            let residuals = table.kinds.get(own).residuals.iter().enumerate();
            residuals
                .filter(|(index, _)| gains >> index & 1 == 1)
                .filter_map(|(_, left)| left.upper_bound())
                .min()
        };
        let mut cells = table.cells.iter().map(|&(kind, _)| kind).unique();
        let most = cells.try_fold(0, |most, own| Some(given_by(own)?.max(most)))?;
        lacks.iter().any(|&lack| lack > 0).then_some(Self { most, lacks })
    }
}
