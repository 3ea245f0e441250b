//! Kinds that can change places: those of two profiles, as colours can, or of two counters, as in-degree
//! and out-degree can.

use itertools::{Itertools, iproduct};

use super::moves::{Meeting, Moves};
use crate::lifted::sums::recursion::histogram::KindId;
use crate::lifted::sums::recursion::kinds::{Gains, Kind};

/// Only so many profiles, and so many counters, are tried against each other.
const MOST_TRIED: usize = 12;

/// The kind that each changes places with.
pub type Symmetry = Vec<KindId>;

/// Those that leave every meeting as it is.
pub fn find(moves: &Moves) -> Vec<Symmetry> {
    let kinds = moves.kinds.ids().map(|id| moves.kinds.get(id));
    let (profiles, counters) =
        kinds.fold((0, 0), |(p, c), kind| (p.max(kind.profile + 1), c.max(kind.needs.len())));
    let swaps = |things: usize| [(0, 0)].into_iter().chain((0..things.min(MOST_TRIED)).tuple_combinations());
    iproduct!(swaps(profiles), swaps(counters)).filter_map(|(p, c)| symmetry(moves, p, c)).collect()
}

fn symmetry(moves: &Moves, (p, q): (usize, usize), (i, j): (usize, usize)) -> Option<Symmetry> {
    let image = |id: KindId| {
        let Kind { profile, mut needs } = moves.kinds.get(id).clone();
        if i != j {
            needs.swap(i, j);
        }
        let profile = [(p, q), (q, p)].iter().find(|swap| swap.0 == profile).map_or(profile, |swap| swap.1);
        moves.kinds.find(&Kind { profile, needs })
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
