//! Unit propagation with two watched literals, and learning from its conflicts.
//!
//! A learnt clause follows from the whole problem, not from one component. So it may only force a
//! variable of the component at hand, and a count that it helped to find is right only if every other
//! open component has a model; the search forgets such counts when one turns out to have none.

use crate::ground::{Lit, Literals};
use crate::tuning::{ACTIVITY_HALF_LIFE, LEARNT_ROOM, LONGEST_LEARNT};

const NO_REASON: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Lit,
}

#[derive(Default)]
pub struct Propagator {
    /// For each literal: 1 if true, −1 if false, 0 if open.
    pub truth: Vec<i8>,
    pub trail: Vec<Lit>,
    /// How often each variable has lately been in a conflict.
    pub activity: Vec<f32>,
    propagated: usize,
    /// The first two literals of each are watched. Those from `given` on are learnt.
    clauses: Vec<Literals>,
    given: usize,
    watches: Vec<Vec<Watch>>,
    reasons: Vec<u32>,
    /// The place of each variable on the trail.
    places: Vec<u32>,
    /// Variables whose entry is `scope` belong to the component at hand.
    scopes: Vec<u64>,
    scope: u64,
    is_seen: Vec<bool>,
    conflicts: u64,
    room: usize,
}

impl Propagator {
    /// No clause may have fewer than two literals.
    pub fn new(variables: usize, clauses: Vec<Literals>) -> Self {
        let mut propagator = Self {
            truth: vec![0; 2 * variables],
            activity: vec![0.0; variables],
            given: clauses.len(),
            clauses,
            watches: vec![Vec::new(); 2 * variables],
            reasons: vec![NO_REASON; variables],
            places: vec![0; variables],
            scopes: vec![0; variables],
            is_seen: vec![false; variables],
            room: LEARNT_ROOM[0],
            ..Self::default()
        };
        (0..propagator.given).for_each(|clause| propagator.watch(clause));
        propagator
    }

    fn watch(&mut self, clause: usize) {
        let (a, b) = (self.clauses[clause][0], self.clauses[clause][1]);
        self.watches[a.index()].push(Watch { clause: clause as u32, blocker: b });
        self.watches[b.index()].push(Watch { clause: clause as u32, blocker: a });
    }

    #[inline]
    pub fn is_open(&self, variable: usize) -> bool {
        self.truth[2 * variable] == 0
    }

    /// Says which variables the component at hand has.
    pub fn focus(&mut self, variables: &[u32]) {
        self.scope += 1;
        if self.clauses.len() > self.given {
            variables.iter().for_each(|&variable| self.scopes[variable as usize] = self.scope);
        }
    }

    pub fn assume(&mut self, literal: Lit) {
        self.assign(literal, NO_REASON);
    }

    #[inline]
    fn assign(&mut self, literal: Lit, reason: u32) {
        (self.truth[literal.index()], self.truth[(!literal).index()]) = (1, -1);
        self.reasons[literal.variable()] = reason;
        self.places[literal.variable()] = self.trail.len() as u32;
        self.trail.push(literal);
    }

    pub fn backtrack(&mut self, len: usize) {
        for literal in self.trail.drain(len..) {
            (self.truth[literal.index()], self.truth[(!literal).index()]) = (0, 0);
        }
        self.propagated = len;
    }

    /// Whether the branch that begins at this place of the trail survives propagation.
    pub fn propagate(&mut self, branch: usize) -> bool {
        let mut conflict = self.assert_newest();
        while let (None, Some(&literal)) = (conflict, self.trail.get(self.propagated)) {
            self.propagated += 1;
            conflict = self.visit(!literal);
        }
        conflict.inspect(|&clause| self.learn(clause, branch)).is_none()
    }

    /// The search does not jump back, so its watches miss that the newest clause has become unit.
    fn assert_newest(&mut self) -> Option<u32> {
        let newest = self.clauses.len() as u32 - u32::from(self.clauses.len() > self.given);
        let clause = self.clauses.get(newest as usize)?;
        let mut left = clause.iter().copied().filter(|literal| self.truth[literal.index()] >= 0);
        let Some(unit) = left.next() else { return Some(newest) };
        let variable = unit.variable();
        if left.next().is_none() && self.is_open(variable) && self.scopes[variable] == self.scope {
            self.assign(unit, newest);
        }
        None
    }

    /// Visits the clauses that watch a literal that has become false, up to the first conflict.
    fn visit(&mut self, falsified: Lit) -> Option<u32> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let mut conflict = None;
        watches.retain_mut(|watch| {
            if self.truth[watch.blocker.index()] > 0 || conflict.is_some() {
                return true;
            }
            let clause = &mut self.clauses[watch.clause as usize][..];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            let other = clause[0];
            watch.blocker = other;
            if self.truth[other.index()] > 0 {
                return true;
            }
            if let Some(place) = (2..clause.len()).find(|&place| self.truth[clause[place].index()] >= 0) {
                clause.swap(1, place);
                self.watches[clause[1].index()].push(*watch);
                return false;
            }
            if self.truth[other.index()] < 0 {
                conflict = Some(watch.clause);
            } else if (watch.clause as usize) < self.given || self.scopes[other.variable()] == self.scope {
                self.assign(other, watch.clause);
            }
            true
        });
        self.watches[falsified.index()] = watches;
        conflict
    }

    /// Resolves the conflict back to the first unique implication point of the branch.
    fn learn(&mut self, conflict: u32, branch: usize) {
        let (mut learnt, mut seen) = (Literals::new(), Vec::new());
        let (mut reason, mut place, mut open) = (Some(conflict), self.trail.len(), 0);
        loop {
            for &literal in reason.iter().flat_map(|&clause| &self.clauses[clause as usize]) {
                let variable = literal.variable();
                if !std::mem::replace(&mut self.is_seen[variable], true) {
                    seen.push(variable);
                    self.activity[variable] += 1.0;
                    if self.places[variable] as usize >= branch { open += 1 } else { learnt.push(literal) }
                }
            }
            if open == 0 {
                break;
            }
            place = (branch..place).rfind(|&p| self.is_seen[self.trail[p].variable()]).expect("one is open");
            open -= 1;
            let pivot = self.trail[place];
            reason = Some(self.reasons[pivot.variable()]).filter(|&reason| reason != NO_REASON && open > 0);
            if reason.is_none() {
                learnt.push(!pivot);
            }
        }
        learnt.retain(|literal| {
            let reason = self.clauses.get(self.reasons[literal.variable()] as usize);
            let is_early = (self.places[literal.variable()] as usize) < branch;
            !(is_early && reason.is_some_and(|clause| clause.iter().all(|l| self.is_seen[l.variable()])))
        });
        seen.into_iter().for_each(|variable| self.is_seen[variable] = false);

        self.conflicts += 1;
        if self.conflicts.is_multiple_of(ACTIVITY_HALF_LIFE) {
            self.activity.iter_mut().for_each(|activity| *activity /= 2.0);
        }
        if self.clauses.len() > self.given + self.room {
            self.reduce();
        }
        if (2..=LONGEST_LEARNT).contains(&learnt.len()) {
            learnt.sort_unstable_by_key(|literal| std::cmp::Reverse(self.places[literal.variable()]));
            self.clauses.push(learnt);
            self.watch(self.clauses.len() - 1);
        }
    }

    /// Keeps the shorter half of the learnt clauses. A literal whose reason goes counts as assumed.
    fn reduce(&mut self) {
        let given = self.given as u32;
        self.clauses[self.given..].reverse();
        self.clauses[self.given..].sort_by_key(Literals::len);
        self.clauses.truncate(self.given + self.room / 2);
        self.reasons.iter_mut().filter(|reason| **reason >= given).for_each(|reason| *reason = NO_REASON);
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| watch.clause < given));
        (self.given..self.clauses.len()).for_each(|clause| self.watch(clause));
        self.room = (self.room + LEARNT_ROOM[1]).min(LEARNT_ROOM[2]);
    }
}
