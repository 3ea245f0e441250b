//! The sum over the cycle types, and over the cell of each cycle, by dynamic programming.
//!
//! Cycles are added from the longest to the shortest. A state keeps of the earlier ones only what the later ones
//! can tell: to cycles of lengths 2 and 1, an unweighted graph's are just odd or even. So most types share a state.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::branch::{Branch, Cell, Load, loaded, lower, room};
use super::counters::Counters;
use super::multiset::Multiset;
use super::orbits::{Cycle, Recorder, Setting, Sums};
use crate::candidate::{Attempt, Failure};
use crate::lifted::combinatorics::pairs;
use crate::number::{Circuit, Node};
use crate::tuning::RECURSION_ELEMENTS;

/// How many cycles there are of each length in each [group](super::branch::Group). Unless the branch
/// [needs the lengths](Branch::needs_lengths), each element counts as a cycle of its own.
pub type Histogram = Multiset;

/// For each histogram, the weight of the structures that a renaming keeps, over Π a^mₐ · mₐ!, summed over types.
pub type Series = Sums<Histogram>;

/// The entry of a histogram for `count` cycles of this `length`.
pub fn entry(branch: &Branch, group: usize, length: u32, count: u32) -> [u32; 2] {
    match branch.needs_lengths {
        true => [(length - 1) * branch.groups.len() as u32 + group as u32, count],
        false => [group as u32, length * count],
    }
}

/// The group and the length that an item of a histogram stands for.
pub fn group_and_length(branch: &Branch, item: u32) -> (usize, u32) {
    (item as usize % branch.groups.len(), 1 + item / branch.groups.len() as u32)
}

/// What the elements of a histogram use up, at the least.
pub fn load(branch: &Branch, histogram: &Histogram) -> Load {
    let none = Load::from_elem(0, branch.classes.len() + branch.cardinalities.len());
    histogram.entries().iter().fold(none, |load, &[item, count]| {
        let (group, length) = group_and_length(branch, item);
        loaded(&load, &branch.groups[group].load, u64::from(length) * u64::from(count))
    })
}

/// `histogram`, with each cycle `k` times as long.
pub fn lengthened(branch: &Branch, histogram: &Histogram, k: u32) -> Histogram {
    let longer = |&[item, count]: &[u32; 2]| {
        let (group, length) = group_and_length(branch, item);
        entry(branch, group, k * length, count)
    };
    histogram.entries().iter().map(longer).collect()
}

pub struct Types<'a> {
    pub setting: Setting,
    /// No histogram has a greater load.
    pub capacity: &'a [u64],
    /// For each class, the only sizes that are wanted, in ascending order; unless all are.
    pub sizes: Option<&'a [Vec<u64>]>,
    /// Whether each cycle has a factor −1.
    pub alternates: bool,
}

/// The cycles of one length in one cell; or, with counters, in the cells of one group and profile.
struct Stage {
    class: usize,
    group: usize,
    cycle: Cycle,
    /// That of one, at the least.
    load: Load,
    /// The weight of one, with its share 1/a.
    weight: Node,
    /// The weight of the orbits across one of them and a cycle of each stage up to this one.
    across: Vec<Node>,
    /// For each stage up to this one, the first whose cycles no later stage can tell from its own; nothing if
    /// no later stage can tell that they are there.
    alike: Vec<Option<u32>>,
}

/// For the histogram so far and the stages of its cycles: their weight, and their least load.
type States = IndexMap<(Histogram, Multiset), (Node, Load), FxBuildHasher>;

const STATE_BYTES: u64 = 2 * size_of::<((Histogram, Multiset), (Node, Load))>() as u64;

impl Types<'_> {
    pub fn sum(&self, recorder: &mut Recorder) -> Attempt<Series> {
        let (branch, bytes) = (recorder.branch, recorder.bytes);
        let elements: u64 = self.capacity[..branch.classes.len()].iter().sum();
        recorder.spend(elements, 100 * elements)?;
        let mut counters = branch.graph.has_counters().then(|| Counters::new(self.setting));
        if counters.is_some() && elements > RECURSION_ELEMENTS {
            let message = format!(
                "counting quantifiers lift up to isomorphism for {RECURSION_ELEMENTS} elements at most"
            );
            return Err(Failure::beyond_limit(message));
        }
        let stages = self.stages(recorder, &mut counters)?;
        let mut states = States::default();
        states.insert(Default::default(), (Circuit::ONE, Load::from_elem(0, self.capacity.len())));
        for (index, stage) in stages.iter().enumerate() {
            let is_last = stages[index + 1..].iter().all(|later| later.class != stage.class);
            let sizes = self.sizes.filter(|_| is_last).map(|sizes| &sizes[stage.class][..]);
            let freed = STATE_BYTES * states.len() as u64;
            states = self.extend(recorder, states, stage, sizes)?;
            recorder.bytes -= if index > 0 { freed } else { 0 };
        }
        let mut series = Series::default();
        for ((histogram, cycles), (weight, _)) in states {
            let pairs = match &mut counters {
                None => Circuit::ONE,
                Some(counters) => {
                    let item = |&[stage, count]: &[u32; 2]| {
                        [counters.number(recorder, stages[stage as usize].cycle), count]
                    };
                    let state = cycles.entries().iter().map(item).collect();
                    counters.weigh(recorder, &state)?
                }
            };
            recorder.add(&mut series, histogram, [weight, pairs]);
            recorder.spend(2, 0)?;
        }
        recorder.bytes = bytes + STATE_BYTES / 2 * series.len() as u64;
        Ok(series)
    }

    /// The cells of each stage, with the length of its cycles; the longest first.
    fn cycles(&self, recorder: &mut Recorder) -> Attempt<Vec<(u32, Vec<usize>)>> {
        let (branch, none) = (recorder.branch, vec![0; self.capacity.len()]);
        let longest = |cell: &Cell| {
            room(self.capacity, &none, &cell.load).min(if branch.is_moved(cell) { u64::MAX } else { 1 })
        };
        let longest = branch.cells.iter().map(longest).collect_vec();
        let entries = longest.iter().sum::<u64>().saturating_pow(2) / 2;
        recorder.spend(entries / 2, entries.saturating_mul(12))?;
        let (mut stages, has_counters) = (IndexMap::<_, Vec<usize>>::new(), branch.graph.has_counters());
        for length in (1..=longest.iter().copied().fold(0, u64::max)).rev() {
            for index in longest.iter().positions(|&most| most >= length) {
                let Cell { group, profile, .. } = branch.cells[index];
                let key = (length as u32, group, if has_counters { profile } else { index });
                stages.entry(key).or_default().push(index);
            }
        }
        Ok(stages.into_iter().map(|((length, ..), cells)| (length, cells)).collect())
    }

    /// With `counters`, the cells and the pairs are left to that recursion, unless a cycle is idle there.
    fn stages(&self, recorder: &mut Recorder, counters: &mut Option<Counters>) -> Attempt<Vec<Stage>> {
        let (branch, setting) = (recorder.branch, self.setting);
        let (mut stages, mut alike) = (Vec::<Stage>::new(), Vec::new());
        for (length, cells) in self.cycles(recorder)? {
            let Cell { class, group, ref w, ref load, .. } = branch.cells[cells[0]];
            let (mut load, mut across) = (load.clone(), vec![Circuit::ONE; stages.len() + 1]);
            cells.iter().for_each(|&cell| lower(&mut load, &branch.cells[cell].load));
            load.iter_mut().for_each(|each| *each *= u64::from(length));
            let mut factors = vec![recorder.circuit.reciprocal(length)];
            let cycle = if let Some(counters) = counters {
                let cycle = recorder.open_cycle(&cells, length);
                let idle = counters.idle_weight(recorder, cycle);
                alike.push(idle.is_none().then_some(stages.len() as u32));
                factors.extend(idle);
                cycle
            } else {
                let cycle = recorder.cycle(cells[0], length);
                let inside = [setting.along(branch, cycle), setting.opposite(branch, cycle)];
                alike.push(None);
                factors.extend(inside.map(|orbits| recorder.weight(orbits)));
                factors.push(recorder.raised(w, u64::from(length) * u64::from(setting.copies)));
                for (index, weight) in across.iter_mut().enumerate() {
                    let earlier = stages.get(index).map_or(cycle, |stage| stage.cycle);
                    *weight = recorder.weight(setting.across(branch, earlier, cycle));
                    recorder.spend(0, 0)?;
                }
                cycle
            };
            let sign = recorder.circuit.integer(if self.alternates { -1 } else { 1 });
            let weight = factors.into_iter().fold(sign, |product, factor| recorder.times(product, factor));
            stages.push(Stage { class, group, cycle, load, weight, across, alike: Vec::new() });
            recorder.spend(1, 0)?;
        }
        // Two stages are alike before a third if they are after it, and have the same weight with it.
        for stage in stages.iter_mut().rev() {
            let mut first = FxHashMap::default();
            let earlier = alike.iter().zip(&stage.across).zip(0..alike.len() as u32 - 1);
            let earlier = earlier.map(|(key, index)| {
                (key != (&None, &Circuit::ONE)).then(|| *first.entry(key).or_insert(index))
            });
            let earlier = earlier.collect();
            stage.alike = std::mem::replace(&mut alike, earlier);
            recorder.spend(stage.alike.len() as u64 / 8, 0)?;
        }
        Ok(stages)
    }

    /// Adds any number of the cycles of `stage`; or, with `sizes`, so many that their class comes to one of those.
    fn extend(
        &self,
        recorder: &mut Recorder,
        states: States,
        stage: &Stage,
        sizes: Option<&[u64]>,
    ) -> Attempt<States> {
        let (branch, length) = (recorder.branch, stage.cycle.length);
        let (own, each) = (stage.alike.len() - 1, &stage.load);
        let (mut next, mut among) = (States::default(), FxHashMap::default());
        for ((histogram, cycles), (mut weight, load)) in states {
            let most = room(self.capacity, &load, each);
            let mut across = Circuit::ONE;
            for &[earlier, count] in cycles.entries().iter().filter(|_| most > 0) {
                let factor = recorder.circuit.power(stage.across[earlier as usize], count.into());
                across = recorder.circuit.product(across, factor);
            }
            let merged = |&[earlier, count]: &[u32; 2]| Some([stage.alike[earlier as usize]?, count]);
            let cycles: Multiset = cycles.entries().iter().filter_map(merged).collect();
            let all = (0..=most).take_while(|_| sizes.is_none());
            let completing =
                sizes.into_iter().flatten().filter_map(|size| size.checked_sub(load[stage.class]));
            let mut added = 0;
            for count in all.chain(completing).take_while(|&count| count <= most) {
                let step = recorder.circuit.power(across, count - added);
                (weight, added) = (recorder.times(weight, step), count);
                let among = *among.entry(count).or_insert_with(|| {
                    let pairs = recorder.circuit.power(stage.across[own], pairs(count as usize));
                    let cycles = recorder.circuit.exponential_term(&[stage.weight], &[count as u32]);
                    recorder.times(cycles, pairs)
                });
                if weight == Circuit::ZERO || among == Circuit::ZERO {
                    break;
                }
                let histogram = histogram.with(&[entry(branch, stage.group, length, count as u32)]);
                let cycles = cycles.with(stage.alike[own].map(|item| [item, count as u32]).as_slice());
                let (load, known) = (loaded(&load, each, count), next.len());
                let (sum, least) =
                    next.entry((histogram, cycles)).or_insert_with(|| (Circuit::ZERO, load.clone()));
                *sum = recorder.circuit.sum(&[[*sum, Circuit::ONE], [weight, among]]);
                lower(least, &load);
                recorder.spend(3, if next.len() > known { STATE_BYTES } else { 0 })?;
            }
            recorder.spend(1, 0)?;
        }
        Ok(next)
    }
}
