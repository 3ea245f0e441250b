//! What the recursions share: the kinds of element, and what one element can do to a group of others.
//!
//! A *kind* is a profile with what its counters still need. When two elements meet, their pair of
//! atoms is settled, and each may gain witnesses and so change its kind.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::histogram::{KindId, MOST_KINDS};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::lifted::cells::Graph;
use crate::lifted::need::Need;
use crate::lifted::weight::{Side, Variable, Weight};
use crate::number::{Circuit, Node};

/// A bit for each counter that gains a witness.
pub type Gains = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    pub profile: usize,
    pub needs: Vec<Need>,
}

/// What is asked about a kind again and again.
struct Traits {
    /// Removing the lowest first keeps the states few.
    rank: (usize, u64),
    is_met: bool,
    /// It needs nothing, can take nothing, and weighs 1 with everything, so it may be forgotten.
    is_spent: bool,
    steps: SmallVec<[(Gains, Option<KindId>); 4]>,
}

/// One way for a meeting to go.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// For the element in hand.
    pub gains: Gains,
    /// What the other becomes.
    pub next: KindId,
    pub weight: Node,
}

/// Like elements that the one in hand is to meet, each as the *first* of the pair.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub kind: KindId,
    pub count: u32,
    pub view: usize,
}

/// `taken` elements of a group, out of `of` that were left, have this outcome.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub group: usize,
    pub outcome: Outcome,
    pub taken: u32,
    pub of: u32,
}

/// What a recursion has found so far.
#[derive(Default)]
pub struct Tables {
    pub circuit: Circuit,
    pub inputs: IndexSet<Weight, FxBuildHasher>,
    pub work: u64,
    /// Bytes held outside the circuit.
    pub bytes: usize,
    kinds: IndexMap<Kind, Traits, FxBuildHasher>,
    outcomes: Vec<Outcome>,
    meetings: FxHashMap<(usize, KindId, KindId), Range<usize>>,
}

pub struct Machine<'a> {
    pub tables: &'a mut Tables,
    pub graph: &'a Graph,
    /// What stands for an edge of the axiom's relation.
    pub edge: &'a Weight,
    pub control: &'a Control<'a>,
    /// The work at which to give up.
    pub budget: u64,
}

pub type Found<'f> = dyn FnMut(&mut Machine, KindId, &[Pick]) -> Result<()> + 'f;

impl Machine<'_> {
    /// Counts a step, and now and then sees whether to go on.
    pub fn tick(&mut self) -> Result<()> {
        self.tables.work += 1;
        if self.tables.work.is_multiple_of(2048) { self.check() } else { Ok(()) }
    }

    fn check(&self) -> Result<()> {
        // Working out a meeting takes as long as many steps.
        if self.tables.work.max(16 * self.tables.meetings.len() as u64) > self.budget {
            return Err(Error::limit("the recursion has too many states"));
        }
        // Growing a table holds its old and its new space at once.
        self.control.afford(
            2.0 * (self.tables.bytes + self.tables.circuit.bytes()) as f64,
            "the states of the recursion",
        )?;
        self.control.report("finding the states", None)
    }

    pub fn input(&mut self, weight: Weight) -> Node {
        match () {
            _ if weight.is_zero() => Circuit::ZERO,
            _ if weight.is_one() => Circuit::ONE,
            _ => self.tables.circuit.input(self.tables.inputs.insert_full(weight).0),
        }
    }

    pub fn kind(&self, id: KindId) -> &Kind {
        self.tables.kinds.get_index(id as usize).expect("a known kind").0
    }

    pub fn kind_of_cell(&mut self, cell: usize) -> Result<KindId> {
        let cell = &self.graph.cells[cell];
        self.intern(Kind { profile: cell.profile, needs: cell.needs.clone() })
    }

    pub fn intern(&mut self, kind: Kind) -> Result<KindId> {
        if let Some(id) = self.tables.kinds.get_index_of(&kind) {
            return Ok(id as KindId);
        }
        if self.tables.kinds.len() == MOST_KINDS {
            return Err(Error::limit(format!("the counters can be in more than {MOST_KINDS} states")));
        }
        let bound = |need: &Need| {
            if let Need::Exactly(left) | Need::AtMost(left) = need { Some(*left) } else { None }
        };
        let rank = (
            kind.needs.iter().filter(|need| bound(need).is_none()).count(),
            kind.needs.iter().filter_map(bound).sum(),
        );
        let closed = |variable| matches!(variable, Variable::Witness(_, Side::First)).then_some(0);
        let is_neutral = |other| self.graph.r(0, kind.profile, other).substitute(closed).is_one();
        let is_spent = rank == (0, 0) && (0..self.graph.profiles).all(is_neutral);
        let traits = Traits {
            rank,
            is_met: kind.needs.iter().all(|need| need.weight(0) == 1),
            is_spent,
            steps: SmallVec::new(),
        };
        Ok(self.tables.kinds.insert_full(kind, traits).0 as KindId)
    }

    pub fn rank(&self, kind: KindId) -> (usize, u64) {
        self.tables.kinds[kind as usize].rank
    }

    pub fn is_met(&self, kind: KindId) -> bool {
        self.tables.kinds[kind as usize].is_met
    }

    pub fn is_spent(&self, kind: KindId) -> bool {
        self.tables.kinds[kind as usize].is_spent
    }

    /// What `kind` becomes with these witnesses; nothing if they are too many.
    fn step(&mut self, kind: KindId, gains: Gains) -> Result<Option<KindId>> {
        if gains == 0 {
            return Ok(Some(kind));
        }
        if let Some(&(_, next)) =
            self.tables.kinds[kind as usize].steps.iter().find(|(known, _)| *known == gains)
        {
            return Ok(next);
        }
        let Kind { profile, needs } = self.kind(kind);
        let needs = needs
            .iter()
            .enumerate()
            .map(|(i, need)| if gains >> i & 1 == 1 { need.after_witness() } else { Some(*need) });
        let next = needs.collect::<Option<_>>().map(|needs| Kind { profile: *profile, needs });
        let next = next.map(|next| self.intern(next)).transpose()?;
        self.tables.kinds[kind as usize].steps.push((gains, next));
        Ok(next)
    }

    /// The weight of each outcome when `own`, as the second of a pair, meets `other`. Witnesses are left
    /// in the weights, so that it can be told how an outcome came about.
    pub fn ways(
        &mut self,
        view: usize,
        other: KindId,
        own: KindId,
    ) -> Result<IndexMap<(Gains, KindId), Weight>> {
        let kinds = [self.kind(other).clone(), self.kind(own).clone()];
        let mut ways = IndexMap::<_, Weight>::new();
        for (powers, weight) in
            self.graph.r(view, kinds[0].profile, kinds[1].profile).split(Variable::is_structural)
        {
            let (mut gains, mut factor) = ([0; 2], 1);
            for &(variable, _) in &powers {
                let Variable::Witness(counter, side) = variable else { continue };
                match kinds[side as usize].needs[counter].factor() {
                    Some(constant) => factor *= i64::from(constant),
                    None => gains[side as usize] |= 1 << counter,
                }
            }
            if factor != 0
                && let Some(next) = self.step(other, gains[0])?
            {
                let marks = powers.iter().map(|&(variable, _)| match variable {
                    Variable::Edge(Side::First) => self.edge.clone(),
                    _ => Weight::power(variable, 1),
                });
                let sum = ways.entry((gains[1], next)).or_default();
                *sum = std::mem::take(sum) + &marks.chain([weight, Weight::integer(factor)]).product();
            }
        }
        Ok(ways)
    }

    /// The outcome in which nothing changes comes last, as it takes whatever elements are left.
    pub fn outcomes(&mut self, view: usize, other: KindId, own: KindId) -> Result<Range<usize>> {
        if let Some(range) = self.tables.meetings.get(&(view, other, own)) {
            return Ok(range.clone());
        }
        self.check()?;
        let start = self.tables.outcomes.len();
        for ((gains, next), weight) in self.ways(view, other, own)? {
            let weight = self.input(weight.substitute(|variable| variable.is_structural().then_some(1)));
            self.tables.outcomes.extend((weight != Circuit::ZERO).then_some(Outcome { gains, next, weight }));
        }
        self.tables.outcomes[start..].sort_by_key(|outcome| (outcome.gains == 0, outcome.next == other));
        self.tables.meetings.insert((view, other, own), start..self.tables.outcomes.len());
        Ok(start..self.tables.outcomes.len())
    }

    /// The weight of a pair of elements whose kinds never change.
    pub fn fixed_weight(&mut self, first: KindId, second: KindId) -> Result<Node> {
        let outcomes = self.outcomes(0, first, second)?;
        Ok(self.tables.outcomes[outcomes].first().map_or(Circuit::ZERO, |outcome| outcome.weight))
    }

    /// Calls `found` on each way for `own` to meet all of the `groups`, with what it then has become.
    pub fn meet(&mut self, own: KindId, groups: &[Group], found: &mut Found) -> Result<()> {
        let mut choices = SmallVec::<[(usize, u32, Range<usize>); 8]>::new();
        for (index, group) in groups.iter().enumerate().filter(|(_, group)| group.count > 0) {
            choices.push((index, group.count, self.outcomes(group.view, group.kind, own)?));
        }
        if choices.iter().any(|(.., outcomes)| outcomes.is_empty()) {
            return Ok(());
        }
        self.distribute(own, &choices, None, &mut SmallVec::new(), found)
    }

    /// Shares out the first of the `choices`, going on from the outcome and the elements in `resume`.
    fn distribute(
        &mut self,
        mut own: KindId,
        choices: &[(usize, u32, Range<usize>)],
        resume: Option<(usize, u32)>,
        picks: &mut SmallVec<[Pick; 12]>,
        found: &mut Found,
    ) -> Result<()> {
        let Some(((group, count, outcomes), rest)) = choices.split_first() else {
            return found(self, own, picks);
        };
        let (index, of) = resume.unwrap_or((outcomes.start, *count));
        let (outcome, is_last) = (self.tables.outcomes[index], index + 1 == outcomes.end);
        self.tick()?;
        for taken in if is_last && outcome.gains == 0 { of } else { 0 }..=of {
            if taken > 0 {
                let Some(next) = self.step(own, outcome.gains)? else { break };
                own = next;
            }
            let depth = picks.len();
            picks.extend((taken > 0).then_some(Pick { group: *group, outcome, taken, of }));
            if taken == of {
                self.distribute(own, rest, None, picks, found)?;
            } else if !is_last {
                self.distribute(own, choices, Some((index + 1, of - taken)), picks, found)?;
            }
            picks.truncate(depth);
        }
        Ok(())
    }

    /// The weight of the pairs in `picks`, times the number of ways to choose their elements.
    pub fn factor(&mut self, picks: &[Pick]) -> Node {
        let circuit = &mut self.tables.circuit;
        let (mut factor, mut small) = (Circuit::ONE, 1u64);
        for &Pick { outcome, taken, of, .. } in picks {
            let power = circuit.power(outcome.weight, taken.into());
            factor = circuit.product(factor, power);
            // Small binomials are gathered in a machine word, which spares a gate for each.
            let mut steps = 0..u64::from(taken.min(of - taken));
            let ways = steps.try_fold(small, |ways, k| {
                Some(ways * (u64::from(of) - k) / (k + 1)).filter(|&ways| ways <= u32::MAX.into())
            });
            match ways {
                Some(ways) => small = ways,
                None => {
                    let binomial = circuit.binomial(of.into(), taken.into());
                    factor = circuit.product(factor, binomial);
                }
            }
        }
        let small = if small == 1 { Circuit::ONE } else { circuit.integer(small as i64) };
        circuit.product(factor, small)
    }
}
