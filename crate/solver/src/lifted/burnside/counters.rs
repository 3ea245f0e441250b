//! The counter recursion, over cycles: take out one cycle, and sum over its orbits with itself and all others.
//!
//! A state is a multiset of cycles, so one table serves every cycle type. The longest cycle goes first: it can
//! give few witnesses to shorter ones without giving too many, which leaves few states.

use std::cmp::Reverse;
use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::multiset::Multiset;
use super::orbits::{Choice, Cycle, Recorder, Setting, Sums};
use crate::candidate::Attempt;
use crate::lifted::weight::{Side, Variable};
use crate::number::{Circuit, Node};

/// What follows from a cycle's length and kind.
#[derive(Clone, Copy)]
struct Traits {
    /// The witnesses that each element still lacks, for the counter that lacks most.
    lacks: u64,
    /// Its weight if it gets no more witnesses.
    closed: Node,
    /// Whether every orbit with it has the weight 1, so that it can be forgotten.
    is_idle: bool,
    /// The least is taken out first.
    rank: (bool, Reverse<u32>, u64),
}

/// What a cycle and some others may become: the one, and the others. Cycles go by their numbers.
type Meetings = Rc<[((u32, Multiset), Node)]>;

pub struct Counters {
    setting: Setting,
    cycles: IndexMap<Cycle, Traits, FxBuildHasher>,
    /// By the cycle, the other, and how many there are of that.
    meetings: FxHashMap<[u32; 3], Meetings>,
    known: FxHashMap<Multiset, Node>,
}

impl Counters {
    pub fn new(setting: Setting) -> Self {
        Self {
            setting,
            cycles: IndexMap::default(),
            meetings: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    /// The item for `cycle` in a state.
    pub fn number(&mut self, recorder: &mut Recorder, cycle: Cycle) -> u32 {
        let entry = self.cycles.entry(cycle);
        let number = entry.index() as u32;
        entry.or_insert_with(|| traits(recorder, self.setting, cycle));
        number
    }

    /// The weight of `cycle`, if that is all there is to it: every orbit with it has the weight 1.
    pub fn idle_weight(&mut self, recorder: &mut Recorder, cycle: Cycle) -> Option<Node> {
        let item = self.number(recorder, cycle);
        let Traits { closed, is_idle, .. } = self.cycles[item as usize];
        is_idle.then_some(closed)
    }

    fn cycle(&self, item: u32) -> Cycle {
        *self.cycles.get_index(item as usize).expect("it has a number").0
    }

    /// The weight of the cycles of `state`, and of all pairs among them.
    pub fn weigh(&mut self, recorder: &mut Recorder, state: &Multiset) -> Attempt<Node> {
        if let Some(&known) = self.known.get(state) {
            return Ok(known);
        }
        let mut terms = Vec::new();
        for (weight, rest) in self.transitions(recorder, state)? {
            terms.push([weight, self.weigh(recorder, &rest)?]);
        }
        let weight = if state.entries().is_empty() { Circuit::ONE } else { recorder.circuit.sum(&terms) };
        recorder.spend(4, 3 * size_of::<Multiset>() as u64)?;
        self.known.insert(state.clone(), weight);
        Ok(weight)
    }

    /// What is left of `state` without one of its cycles, with the weight of that cycle's orbits.
    #[inline(never)] // It keeps the frames of the recursion small.
    fn transitions(&mut self, recorder: &mut Recorder, state: &Multiset) -> Attempt<Vec<(Node, Multiset)>> {
        let (items, mut found) = (state.entries().iter().map(|&[item, _]| item), Vec::new());
        let elements = state.entries().iter().map(|&[item, count]| self.elements(item, count)).sum::<u64>();
        let is_possible = items.clone().all(|item| self.cycles[item as usize].lacks < elements);
        let Some(taken) = items.min_by_key(|&item| self.cycles[item as usize].rank).filter(|_| is_possible)
        else {
            return Ok(found);
        };
        let less = |&[item, count]: &[u32; 2]| [item, count - u32::from(item == taken)];
        let others: Multiset = state.entries().iter().map(less).collect();
        let (cycle, branch) = (self.cycle(taken), recorder.branch);
        let elements = elements - u64::from(cycle.length);
        for &([choices, _], along) in recorder.outcomes(self.setting.along(branch, cycle)).iter() {
            let opposite = self.setting.opposite(branch, Cycle { choices, ..cycle });
            for &([choices, _], opposite) in recorder.outcomes(opposite).iter() {
                let own = self.number(recorder, Cycle { choices, ..cycle });
                let start = (recorder.circuit.product(along, opposite), Multiset::default());
                self.spread(recorder, own, (others.entries(), elements), start, &mut found)?;
            }
        }
        Ok(found)
    }

    fn elements(&self, item: u32, count: u32) -> u64 {
        u64::from(self.cycle(item).length) * u64::from(count)
    }

    /// Lets the cycle `own` meet the `others`, which have so many `elements`. It has met those that are `done`.
    fn spread(
        &mut self,
        recorder: &mut Recorder,
        own: u32,
        (others, elements): (&[[u32; 2]], u64),
        (weight, done): (Node, Multiset),
        found: &mut Vec<(Node, Multiset)>,
    ) -> Attempt<()> {
        let Traits { lacks, closed, is_idle, .. } = self.cycles[own as usize];
        recorder.spend(1, 0)?;
        match others {
            [] if closed == Circuit::ZERO => {}
            [] => found.push((recorder.circuit.product(weight, closed), done)),
            _ if is_idle => found.push((recorder.circuit.product(weight, closed), done.with(others))),
            _ if lacks > elements => {}
            &[[other, count], ref others @ ..] => {
                let left = (others, elements - self.elements(other, count));
                for ((own, met), factor) in self.meet(recorder, [own, other, count])?.iter() {
                    if self.cycles[*own as usize].lacks <= left.1 {
                        let so_far = (recorder.circuit.product(weight, *factor), done.with(met.entries()));
                        self.spread(recorder, *own, left, so_far, found)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The outcomes for the cycle `own`, and `count` cycles that are like `other`.
    fn meet(&mut self, recorder: &mut Recorder, key @ [own, other, count]: [u32; 3]) -> Attempt<Meetings> {
        if let Some(known) = self.meetings.get(&key) {
            return Ok(known.clone());
        }
        let mut sums = Sums::default();
        if count == 1 {
            let (own, other) = (self.cycle(own), self.cycle(other));
            let orbits = self.setting.across(recorder.branch, own, other);
            for &([first, second], weight) in recorder.outcomes(orbits).iter() {
                let own = self.number(recorder, Cycle { choices: first, ..own });
                let other = self.number(recorder, Cycle { choices: second, ..other });
                let Traits { closed, is_idle, .. } = self.cycles[other as usize];
                let met = Multiset::from_iter([[other, u32::from(!is_idle)]]);
                recorder.add(&mut sums, (own, met), [weight, if is_idle { closed } else { Circuit::ONE }]);
            }
        } else {
            // The smaller counts come first, so that the calls do not nest.
            let known = (1..count).rfind(|&fewer| self.meetings.contains_key(&[own, other, fewer]));
            (known.unwrap_or(0) + 1..count)
                .try_for_each(|fewer| self.meet(recorder, [own, other, fewer]).map(drop))?;
            for ((own, met), weight) in self.meet(recorder, [own, other, count - 1])?.iter() {
                for ((own, last), factor) in self.meet(recorder, [*own, other, 1])?.iter() {
                    recorder.add(&mut sums, (*own, met.with(last.entries())), [*weight, *factor]);
                    recorder.spend(2, size_of::<Multiset>() as u64)?;
                }
            }
        }
        Ok(self.meetings.entry(key).or_insert(sums.into_iter().collect()).clone())
    }
}

fn traits(recorder: &mut Recorder, Setting { edges, copies }: Setting, cycle: Cycle) -> Traits {
    let (branch, closed) = (recorder.branch, recorder.closed(cycle, copies));
    let choices = &recorder.choices[cycle.choices as usize];
    let residuals = || choices.iter().flat_map(|choice| &choice.residuals);
    let is_settled = residuals().all(|residual| residual.factor().is_some());
    let pairs = (0..branch.graph.profiles).map(|other| branch.pair(edges, cycle.profile, other));
    let pairs = pairs.chain([branch.symmetric_pair(edges, cycle.profile)]).filter(|_| is_settled);
    let (mut is_idle, mut changes_others) = (is_settled, !is_settled);
    for (pair, Choice { residuals, .. }) in pairs.unique().cartesian_product(choices) {
        let weight = branch.weights[pair as usize].substitute(|variable| match variable {
            Variable::Witness(counter, Side::First) => {
                residuals[counter].factor().filter(|&factor| factor >= 0)
            }
            _ => None,
        });
        is_idle &= weight.is_one();
        changes_others |= weight.powers().any(|(x, _)| matches!(x, Variable::Witness(_, Side::Second)));
    }
    let lacks =
        |choice: &Choice| choice.residuals.iter().map(|residual| residual.lower_bound()).fold(0, u64::max);
    let room = residuals().filter_map(|residual| residual.upper_bound()).fold(0, u64::saturating_add);
    Traits {
        lacks: choices.iter().map(lacks).min().unwrap_or(0),
        closed,
        is_idle,
        rank: (changes_others, Reverse(cycle.length), if is_settled { u64::MAX } else { room }),
    }
}
