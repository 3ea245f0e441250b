//! The ways for one element to meet all the others: who becomes its witness, and whose witness it becomes.

use super::moves::{Move, Moves};
use crate::error::Result;
use crate::lifted::sums::recursion::histogram::KindId;

/// Like elements that the one in hand is to meet, each as the *first* of the pair.
#[derive(Clone, Copy)]
pub struct Party {
    pub kind: KindId,
    pub count: u32,
    pub view: usize,
    /// Where in a key they are afterwards.
    pub home: usize,
}

/// A party during an encounter.
#[derive(Clone, Copy)]
pub struct Group {
    pub kind: KindId,
    pub home: usize,
    /// Those that have not been picked. They make the idle move.
    pub left: u32,
    pub idle: Option<Move>,
}

/// `taken` elements of a kind make the same move.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub kind: KindId,
    pub home: usize,
    pub made: Move,
    pub taken: u32,
}

/// Follows the picks as they are made.
pub trait Follower {
    /// What the picks so far have come to.
    type Path: Copy;

    /// A further pick, out of `of` elements.
    fn pick(&mut self, path: Self::Path, pick: Pick, of: u32) -> Result<Self::Path>;
    /// These may be all the picks, and the element has then become `own`.
    fn finish(&mut self, path: Self::Path, own: KindId, groups: &[Group]) -> Result<()>;
}

struct Choice {
    group: usize,
    made: Move,
    /// Whether no later move is left for its group, not even the idle one.
    is_final: bool,
}

/// It is used for one state after another.
pub struct Encounter<'a> {
    moves: &'a Moves,
    groups: Vec<Group>,
    choices: Vec<Choice>,
    /// From this choice on, each brings the element a witness.
    gaining: usize,
    /// Whether some group has no idle move.
    is_forced: bool,
    /// Whether the element meets nobody after these, so that its needs must be met now.
    is_leaving: bool,
}

impl<'a> Encounter<'a> {
    pub fn new(moves: &'a Moves) -> Self {
        Self {
            moves,
            groups: Vec::new(),
            choices: Vec::new(),
            gaining: 0,
            is_forced: false,
            is_leaving: false,
        }
    }

    #[cfg_attr(for_size, optimize(speed))]
    pub fn each<F: Follower>(
        &mut self,
        (own, is_leaving): (KindId, bool),
        parties: &[Party],
        path: F::Path,
        follower: &mut F,
    ) -> Result<()> {
        self.groups.clear();
        self.choices.clear();
        (self.gaining, self.is_forced, self.is_leaving) = (0, false, is_leaving);
        for &Party { kind, count, view, home } in parties {
            let meeting = self.moves.meeting(own, view, kind);
            for (index, &made) in meeting.changes.iter().enumerate() {
                let is_final = meeting.idle.is_none() && index + 1 == meeting.changes.len();
                self.choices.push(Choice { group: self.groups.len(), made, is_final });
                if made.gains == 0 {
                    self.gaining = self.choices.len();
                }
            }
            self.is_forced |= meeting.idle.is_none();
            self.groups.push(Group { kind, home, left: count, idle: meeting.idle });
        }
        self.extend(own, 0, path, follower)
    }

    /// Goes on with the choices `from` this one, when the element has become `own`.
    #[cfg_attr(for_size, optimize(speed))]
    fn extend<F: Follower>(
        &mut self,
        own: KindId,
        from: usize,
        path: F::Path,
        follower: &mut F,
    ) -> Result<()> {
        let traits = self.moves.traits.as_slice();
        let is_stuck = |group: &Group| group.idle.is_none() && group.left > 0;
        let may_stop = traits[own as usize].is_met || !self.is_leaving;
        if may_stop && !(self.is_forced && self.groups.iter().any(is_stuck)) {
            follower.finish(path, own, &self.groups)?;
        }
        for index in from..if traits[own as usize].is_full { self.gaining } else { self.choices.len() } {
            let Choice { group, made, is_final } = self.choices[index];
            let (Group { kind, home, left: of, .. }, mut after) = (self.groups[group], own);
            for taken in 1..of + 1 {
                let Some(next) = traits[after as usize].steps[made.gains as usize] else { break };
                after = next;
                if taken == of || !is_final {
                    self.groups[group].left = of - taken;
                    let path = follower.pick(path, Pick { kind, home, made, taken }, of)?;
                    self.extend(after, index + 1, path, follower)?;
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

/// Counts the ways, and keeps the picks of one.
struct Finder {
    /// The ways that come before it.
    before: Option<usize>,
    picks: Vec<Pick>,
    found: Vec<Pick>,
}

impl Follower for Finder {
    type Path = usize;

    fn pick(&mut self, depth: usize, pick: Pick, _of: u32) -> Result<usize> {
        self.picks.truncate(depth);
        self.picks.push(pick);
        Ok(depth + 1)
    }

    fn finish(&mut self, depth: usize, _own: KindId, groups: &[Group]) -> Result<()> {
        if self.before == Some(0) {
            let idle = |group: &Group| {
                Some(Pick { kind: group.kind, home: group.home, made: group.idle?, taken: group.left })
            };
            self.found = self.picks[..depth].iter().copied().chain(groups.iter().filter_map(idle)).collect();
        }
        self.before = self.before.and_then(|before| before.checked_sub(1));
        Ok(())
    }
}

/// The move that every other element makes when `own` leaves in the way with this `index`.
pub fn picks(moves: &Moves, own: KindId, parties: &[Party], index: usize) -> Result<Vec<Pick>> {
    let mut finder = Finder { before: Some(index), picks: Vec::new(), found: Vec::new() };
    Encounter::new(moves).each((own, true), parties, 0, &mut finder)?;
    Ok(finder.found)
}
