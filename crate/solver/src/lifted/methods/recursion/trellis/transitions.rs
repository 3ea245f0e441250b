//! The transitions from a state: each choice of an outcome for the pair of one element with each other one.
//!
//! Elements of one kind are interchangeable, so a transition is a list of *picks*: so many of a group get this
//! outcome. Those that are not picked get the outcome that changes nothing.

use super::pairs::{Outcome, PairTable};
use crate::candidate::Attempt;
use crate::lifted::methods::recursion::histogram::KindId;

/// Elements of one kind. Each is the first of its pair.
#[derive(Clone, Copy)]
pub struct Group {
    pub kind: KindId,
    pub count: u32,
    pub view: usize,
    /// Where in a key they are afterwards.
    pub region: usize,
}

/// A group, part of the way through the picks.
#[derive(Clone, Copy)]
pub struct Remaining {
    pub kind: KindId,
    pub region: usize,
    /// Those that have not been picked.
    pub left: u32,
    pub unchanged: Option<Outcome>,
}

/// `taken` elements of a kind get the same outcome.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub kind: KindId,
    pub region: usize,
    pub outcome: Outcome,
    pub taken: u32,
}

/// Is told of each pick as it is made.
pub trait Visitor {
    /// What the picks so far have come to.
    type Path: Copy;

    /// A further pick, out of `of` elements.
    fn pick(&mut self, path: Self::Path, pick: Pick, of: u32) -> Attempt<Self::Path>;
    /// These may be all the picks, and the element has then become `own`.
    fn finish(&mut self, path: Self::Path, own: KindId, groups: &[Remaining]) -> Attempt<()>;
}

struct Choice {
    group: usize,
    outcome: Outcome,
    /// Whether no later outcome is left for its group, not even the one that changes nothing.
    is_final: bool,
}

/// It is used for one state after another.
pub struct Transitions<'a> {
    table: &'a PairTable,
    groups: Vec<Remaining>,
    choices: Vec<Choice>,
    /// From this choice on, each brings the element a witness.
    gaining: usize,
    /// Whether some group has no outcome that changes nothing.
    is_forced: bool,
    /// Whether these are the element's last pairs, so that its residuals must now be met.
    is_leaving: bool,
}

impl<'a> Transitions<'a> {
    pub fn new(table: &'a PairTable) -> Self {
        let (groups, choices) = (Vec::new(), Vec::new());
        Self { table, groups, choices, gaining: 0, is_forced: false, is_leaving: false }
    }

    #[cfg_attr(for_size, optimize(speed))]
    pub fn each<F: Visitor>(
        &mut self,
        (own, is_leaving): (KindId, bool),
        others: &[Group],
        path: F::Path,
        visitor: &mut F,
    ) -> Attempt<()> {
        let is_active = |group: &Group| group.count > 0 && (group.kind as usize) < self.table.active;
        debug_assert!(others.iter().all(is_active));
        self.groups.clear();
        self.choices.clear();
        (self.gaining, self.is_forced, self.is_leaving) = (0, false, is_leaving);
        for &Group { kind, count, view, region } in others {
            let outcomes = self.table.outcomes(own, view, kind);
            for (index, &outcome) in outcomes.changes.iter().enumerate() {
                let is_final = outcomes.unchanged.is_none() && index + 1 == outcomes.changes.len();
                self.choices.push(Choice { group: self.groups.len(), outcome, is_final });
                if outcome.gains == 0 {
                    self.gaining = self.choices.len();
                }
            }
            self.is_forced |= outcomes.unchanged.is_none();
            self.groups.push(Remaining { kind, region, left: count, unchanged: outcomes.unchanged });
        }
        self.extend(own, 0, path, visitor)?;
        debug_assert!(self.groups.iter().zip(others).all(|(a, b)| a.left == b.count), "each pick is undone");
        Ok(())
    }

    /// Goes on with the choices `from` this one, when the element has become `own`.
    #[cfg_attr(for_size, optimize(speed))]
    fn extend<F: Visitor>(
        &mut self,
        own: KindId,
        from: usize,
        path: F::Path,
        visitor: &mut F,
    ) -> Attempt<()> {
        let info = self.table.info.as_slice();
        let is_stuck = |group: &Remaining| group.unchanged.is_none() && group.left > 0;
        let may_stop = info[own as usize].is_met || !self.is_leaving;
        if may_stop && !(self.is_forced && self.groups.iter().any(is_stuck)) {
            visitor.finish(path, own, &self.groups)?;
        }
        for index in from..if info[own as usize].is_full { self.gaining } else { self.choices.len() } {
            let Choice { group, outcome, is_final } = self.choices[index];
            let (Remaining { kind, region, left: of, .. }, mut after) = (self.groups[group], own);
            for taken in 1..of + 1 {
                let Some(next) = info[after as usize].steps[outcome.gains as usize] else { break };
                after = next;
                if taken == of || !is_final {
                    self.groups[group].left = of - taken;
                    let path = visitor.pick(path, Pick { kind, region, outcome, taken }, of)?;
                    self.extend(after, index + 1, path, visitor)?;
                }
            }
            self.groups[group].left = of;
            if is_final && of > 0 {
                break;
            }
        }
        Ok(())
    }
}

/// Counts the transitions, and keeps the picks of one.
struct Finder {
    /// The transitions that come before it.
    before: Option<usize>,
    picks: Vec<Pick>,
    found: Vec<Pick>,
}

impl Visitor for Finder {
    type Path = usize;

    fn pick(&mut self, depth: usize, pick: Pick, _of: u32) -> Attempt<usize> {
        self.picks.truncate(depth);
        self.picks.push(pick);
        Ok(depth + 1)
    }

    fn finish(&mut self, depth: usize, _own: KindId, groups: &[Remaining]) -> Attempt<()> {
        if self.before == Some(0) {
            let rest = groups.iter().filter_map(|&Remaining { kind, region, left, unchanged }| {
                Some(Pick { kind, region, outcome: unchanged?, taken: left })
            });
            self.found = self.picks[..depth].iter().copied().chain(rest).collect();
        }
        self.before = self.before.and_then(|before| before.checked_sub(1));
        Ok(())
    }
}

/// The outcome for every other element, when `own` is taken out by the transition with this `index`.
pub fn picks(table: &PairTable, own: KindId, others: &[Group], index: usize) -> Attempt<Vec<Pick>> {
    let mut finder = Finder { before: Some(index), picks: Vec::new(), found: Vec::new() };
    Transitions::new(table).each((own, true), others, 0, &mut finder)?;
    Ok(finder.found)
}
