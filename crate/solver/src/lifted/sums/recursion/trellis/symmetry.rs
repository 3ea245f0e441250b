//! Kinds that can change places: those of two profiles, as colours can, or of two counters, as in-degree
//! and out-degree can. Of the states that such exchanges turn into each other, only one is kept.

use itertools::{Itertools, iproduct};

use super::moves::{Meeting, Moves};
use super::packing::Packing;
use crate::lifted::sums::recursion::histogram::KindId;
use crate::lifted::sums::recursion::kinds::{Gains, Kind};

/// Only so many profiles, and so many counters, are tried against each other.
const MOST_TRIED: usize = 12;

/// The pairs of live kinds that change places.
pub type Exchange = Vec<[usize; 2]>;

/// Each exchange that leaves every meeting as it is.
pub fn find(moves: &Moves) -> Vec<Exchange> {
    let kinds = moves.kinds.ids().map(|id| moves.kinds.get(id));
    let (profiles, counters) =
        kinds.fold((0, 0), |(p, c), kind| (p.max(kind.profile + 1), c.max(kind.needs.len())));
    let swaps = |things: usize| [(0, 0)].into_iter().chain((0..things.min(MOST_TRIED)).tuple_combinations());
    let exchanges = iproduct!(swaps(profiles), swaps(counters)).filter_map(|(p, c)| exchange(moves, p, c));
    exchanges.filter(|pairs| !pairs.is_empty()).collect()
}

fn exchange(moves: &Moves, (p, q): (usize, usize), (i, j): (usize, usize)) -> Option<Exchange> {
    let image = |id: KindId| {
        let Kind { profile, mut needs } = moves.kinds.get(id).clone();
        needs.swap(i, j);
        let profile = [(p, q), (q, p)].iter().find(|swap| swap.0 == profile).map_or(profile, |swap| swap.1);
        moves.kinds.find(&Kind { profile, needs })
    };
    let images: Vec<KindId> = moves.kinds.ids().map(image).collect::<Option<_>>()?;
    let live = 0..moves.live as KindId;
    if live.clone().any(|id| !live.contains(&images[id as usize])) {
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
    let mut meetings = iproduct!(live.clone().unique_by(|&own| moves.traits[own as usize].row), live.clone());
    let is_kept = meetings.all(|(own, other)| {
        listed(moves.meeting(own, 0, other), true)
            == listed(moves.meeting(images[own as usize], 0, images[other as usize]), false)
    });
    is_kept.then(|| {
        live.map(|id| [id as usize, images[id as usize] as usize]).filter(|[id, image]| id < image).collect()
    })
}

/// For a key with a field for each live kind. Makes exchanges as long as one leaves fewer elements of the
/// first kind that it changes. That kind is taken out first, and is then soon used up.
#[cfg_attr(for_size, optimize(speed))]
pub fn normalise(symmetries: &[Exchange], packing: &Packing, key: &mut [u64]) {
    let (mut index, mut unchanged) = (0, 0);
    while unchanged < symmetries.len() {
        let mut is_better = false;
        for &[first, second] in &symmetries[index] {
            let excess = i64::from(packing.get(key, first)) - i64::from(packing.get(key, second));
            if excess < 0 && !is_better {
                break;
            }
            is_better |= excess > 0;
            packing.units[first].add(key, -excess);
            packing.units[second].add(key, excess);
        }
        unchanged = if is_better { 1 } else { unchanged + 1 };
        index = if index + 1 == symmetries.len() { 0 } else { index + 1 };
    }
}
