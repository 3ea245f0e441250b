//! Kinds that can change places: those of some profiles, as colours can, or of two counters, as in-degree
//! and out-degree can.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::layers::Direction;
use super::pairs::{Outcomes, PairTable, Symmetry};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::Graph;
use crate::lifted::methods::recursion::histogram::KindId;
use crate::lifted::methods::recursion::kinds::{Gains, Kind};
use crate::tuning::SYMMETRY_COUNTERS;

/// Those that leave the table as it is. Going forward, elements get their cells on the way, so those
/// must stay as they are too.
pub fn symmetries(
    table: &PairTable,
    graph: &Graph,
    direction: Direction,
    control: &Control,
) -> Result<Vec<Symmetry>> {
    let is_forward = direction == Direction::Forward;
    let cells = graph.cells.iter().zip(&table.cells);
    let cells: BTreeSet<_> =
        cells.map(|(cell, &(kind, w))| (kind, is_forward.then_some((cell.class, w)))).collect();
    let label = |profile: usize| {
        let cells = cells.iter().map(|&(kind, rest)| (table.kinds.get(kind), rest));
        let own = cells.filter(|(kind, _)| kind.profile == profile);
        own.map(|(kind, rest)| (&kind.residuals, rest)).collect::<BTreeSet<_>>()
    };
    let alone = graph.involutions(label).into_iter().map(|profiles| (profiles, (0, 0)));

    let pairs = |things: usize| (0..things.min(SYMMETRY_COUNTERS)).tuple_combinations();
    let transposition = |(p, q)| {
        let mut profiles = (0..graph.profiles).collect_vec();
        profiles.swap(p, q);
        profiles
    };
    let counters = graph.cells.first().map_or(0, |cell| cell.residuals.len());
    let with_counters = iproduct!(pairs(counters), [(0, 0)].into_iter().chain(pairs(graph.profiles)))
        .map(|(counters, profiles)| (transposition(profiles), counters));

    let keeps_cells = |images: &Symmetry| {
        !is_forward || cells.iter().all(|&(kind, rest)| cells.contains(&(images[kind as usize], rest)))
    };
    let try_one =
        |(profiles, counters): (Vec<_>, _)| control.check().map(|()| symmetry(table, &profiles, counters));
    alone.chain(with_counters).map(try_one).flatten_ok().filter_ok(keeps_cells).collect()
}

fn symmetry(table: &PairTable, profiles: &[usize], (i, j): (usize, usize)) -> Option<Symmetry> {
    let image = |id: KindId| {
        let Kind { profile, mut residuals } = table.kinds.get(id).clone();
        if i != j {
            residuals.swap(i, j);
        }
        table.kinds.find(&Kind { profile: profiles[profile], residuals })
    };
    let images: Vec<KindId> = table.kinds.ids().map(image).collect::<Option<_>>()?;
    let active = 0..table.active as KindId;
    let of_active = &images[..table.active];
    if of_active.iter().any(|image| !active.contains(image)) || of_active.is_sorted() {
        return None;
    }
    let swapped =
        |gains: Gains| if (gains >> i ^ gains >> j) & 1 == 1 { gains ^ (1 << i | 1 << j) } else { gains };
    let listed = |outcomes: &Outcomes, is_image: bool| {
        let all = outcomes.all().map(|outcome| {
            let (gains, next) = (table.gains[outcome.gains as usize], outcome.next);
            let (gains, next) =
                if is_image { (swapped(gains), images[next as usize]) } else { (gains, next) };
            (gains, next, outcome.weight)
        });
        all.sorted_unstable().collect_vec()
    };

    let is_kept = iproduct!(table.distinct_rows(), 0..table.views, active).all(|(own, view, other)| {
        listed(table.outcomes(own, view, other), true)
            == listed(table.outcomes(images[own as usize], view, images[other as usize]), false)
    });
    is_kept.then_some(images)
}
