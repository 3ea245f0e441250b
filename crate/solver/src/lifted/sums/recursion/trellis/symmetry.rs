//! Kinds that can change places: those of some profiles, as colours can, or of two counters, as in-degree
//! and out-degree can.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::Direction;
use super::moves::{Meeting, Moves};
use crate::lifted::cells::Graph;
use crate::lifted::sums::recursion::histogram::KindId;
use crate::lifted::sums::recursion::kinds::{Gains, Kind};

/// Only so many counters, and so many profiles along with them, are tried against each other.
const MOST_TRIED: usize = 12;

/// The kind that each changes places with.
pub type Symmetry = Vec<KindId>;

/// Those that leave every meeting as it is. Going forward, elements get their cells on the way, so those
/// must stay as they are too.
pub fn find(moves: &Moves, graph: &Graph, direction: Direction) -> Vec<Symmetry> {
    let cells = graph.cells.iter().zip(&moves.cells);
    let cells =
        cells.map(|(cell, &(kind, w))| (kind, (direction == Direction::Forward).then_some((cell.class, w))));
    let cells: BTreeSet<_> = cells.collect();
    let label = |profile: usize| {
        let cells = cells.iter().map(|&(kind, rest)| (moves.kinds.get(kind), rest));
        let own = cells.filter(|(kind, _)| kind.profile == profile).map(|(kind, rest)| (&kind.needs, rest));
        own.collect::<BTreeSet<_>>()
    };
    let alone = graph.involutions(label).into_iter().map(|profiles| (profiles, (0, 0)));

    let pairs = |things: usize| (0..things.min(MOST_TRIED)).tuple_combinations();
    let transposition = |(p, q)| {
        let mut profiles = (0..graph.profiles).collect_vec();
        profiles.swap(p, q);
        profiles
    };
    let counters = graph.cells.first().map_or(0, |cell| cell.needs.len());
    let with_counters = iproduct!(pairs(counters), [(0, 0)].into_iter().chain(pairs(graph.profiles)))
        .map(|(counters, profiles)| (transposition(profiles), counters));

    let keeps_cells = |images: &Symmetry| {
        direction != Direction::Forward
            || cells.iter().all(|&(kind, rest)| cells.contains(&(images[kind as usize], rest)))
    };
    let found =
        alone.chain(with_counters).filter_map(|(profiles, counters)| symmetry(moves, &profiles, counters));
    found.filter(keeps_cells).collect()
}

fn symmetry(moves: &Moves, profiles: &[usize], (i, j): (usize, usize)) -> Option<Symmetry> {
    let image = |id: KindId| {
        let Kind { profile, mut needs } = moves.kinds.get(id).clone();
        if i != j {
            needs.swap(i, j);
        }
        moves.kinds.find(&Kind { profile: profiles[profile], needs })
    };
    let images: Vec<KindId> = moves.kinds.ids().map(image).collect::<Option<_>>()?;
    let live = 0..moves.live as KindId;
    let of_live = &images[..moves.live];
    if of_live.iter().any(|image| !live.contains(image)) || of_live.is_sorted() {
        return None;
    }
    let swapped =
        |gains: Gains| if (gains >> i ^ gains >> j) & 1 == 1 { gains ^ (1 << i | 1 << j) } else { gains };
    let listed = |meeting: &Meeting, is_image: bool| {
        let all = meeting.idle.iter().chain(&meeting.changes).map(|made| {
            let (gains, next) = (moves.gains[made.gains as usize], made.next);
            if is_image {
                (swapped(gains), images[next as usize], made.weight)
            } else {
                (gains, next, made.weight)
            }
        });
        all.sorted_unstable().collect_vec()
    };
    let rows = live.clone().unique_by(|&own| moves.traits[own as usize].row);
    let is_kept = iproduct!(rows, 0..moves.views, live).all(|(own, view, other)| {
        listed(moves.meeting(own, view, other), true)
            == listed(moves.meeting(images[own as usize], view, images[other as usize]), false)
    });
    is_kept.then_some(images)
}
