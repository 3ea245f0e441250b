//! Propositional formulas over the atoms of one or two elements. Equal formulas share one number.

use std::ops::Not;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub type Atom = u32;
pub type Assignment = FxHashMap<Atom, bool>;

/// A gate's number, doubled, plus 1 if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Boolean(u32);

impl Boolean {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself if `holds`, and else its negation.
    pub fn signed(self, holds: bool) -> Self {
        Self(self.0 ^ u32::from(!holds))
    }
}

impl Not for Boolean {
    type Output = Self;

    fn not(self) -> Self {
        self.signed(false)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Gate {
    Atom(Atom),
    And(Arc<[Boolean]>),
    Iff([Boolean; 2]),
    ExactlyOne(Arc<[Boolean]>),
}

#[derive(Debug)]
pub struct Booleans {
    gates: IndexSet<Gate, FxBuildHasher>,
    supports: Vec<Arc<[Atom]>>,
    /// Steps taken so far.
    pub work: u64,
}

impl Default for Booleans {
    fn default() -> Self {
        Self { gates: [Gate::And([].into())].into_iter().collect(), supports: vec![[].into()], work: 0 }
    }
}

impl Booleans {
    fn intern(&mut self, gate: Gate) -> Boolean {
        let (index, is_new) = self.gates.insert_full(gate);
        if is_new {
            let of = |parts: &[Boolean]| {
                let atoms = parts.iter().flat_map(|part| self.supports[part.gate()].iter().copied());
                atoms.sorted_unstable().dedup().collect()
            };
            let support: Arc<[Atom]> = match &self.gates[index] {
                Gate::Atom(atom) => [*atom].into(),
                Gate::And(parts) | Gate::ExactlyOne(parts) => of(parts),
                Gate::Iff(sides) => of(sides),
            };
            self.work += 8 + support.len() as u64;
            self.supports.push(support);
        }
        Boolean(2 * index as u32)
    }

    /// The atoms that `formula` mentions, in ascending order.
    pub fn support(&self, formula: Boolean) -> Arc<[Atom]> {
        self.supports[formula.gate()].clone()
    }

    pub fn literal(&mut self, atom: Atom, holds: bool) -> Boolean {
        self.intern(Gate::Atom(atom)).signed(holds)
    }

    pub fn as_literal(&self, formula: Boolean) -> Option<(Atom, bool)> {
        let Gate::Atom(atom) = self.gates[formula.gate()] else { return None };
        Some((atom, !formula.is_negated()))
    }

    pub fn conjuncts<'a>(&'a self, formula: &'a Boolean) -> &'a [Boolean] {
        match &self.gates[formula.gate()] {
            Gate::And(parts) if !formula.is_negated() => parts,
            _ => std::slice::from_ref(formula),
        }
    }

    pub fn and(&mut self, parts: &[Boolean]) -> Boolean {
        let mut parts = parts.iter().flat_map(|part| self.conjuncts(part)).copied().collect_vec();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [only] => only,
            [Boolean::FALSE, ..] => Boolean::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Boolean::FALSE,
            _ => self.intern(Gate::And(parts.into())),
        }
    }

    pub fn or(&mut self, parts: &[Boolean]) -> Boolean {
        !self.and(&parts.iter().map(|&part| !part).collect_vec())
    }

    pub fn iff(&mut self, left: Boolean, right: Boolean) -> Boolean {
        let agrees = left.is_negated() == right.is_negated();
        let [low, high] = [left.min(right), left.max(right)].map(|side| Boolean(side.0 & !1));
        match low {
            _ if low == high => Boolean::TRUE,
            Boolean::TRUE => high,
            _ => self.intern(Gate::Iff([low, high])),
        }
        .signed(agrees)
    }

    pub fn exactly_one(&mut self, parts: &[Boolean]) -> Boolean {
        let parts = parts.iter().copied().filter(|&p| p != Boolean::FALSE).sorted_unstable().collect_vec();
        match parts[..] {
            [] => Boolean::FALSE,
            [only] => only,
            [Boolean::TRUE, ref others @ ..] => !self.or(others),
            _ => self.intern(Gate::ExactlyOne(parts.into())),
        }
    }

    /// `formula`, simplified, with the assigned atoms put in.
    pub fn condition(&mut self, formula: Boolean, assignment: &Assignment) -> Boolean {
        self.work += 1;
        let conditioned = match self.gates[formula.gate()].clone() {
            Gate::Atom(atom) => match assignment.get(&atom) {
                Some(&value) => Boolean::TRUE.signed(value),
                None => return formula,
            },
            Gate::Iff(sides) => {
                let [left, right] = sides.map(|side| self.condition(side, assignment));
                self.iff(left, right)
            }
            Gate::And(parts) => {
                let mut left = smallvec::SmallVec::<[Boolean; 8]>::new();
                for &part in parts.iter() {
                    match self.condition(part, assignment) {
                        Boolean::FALSE => return Boolean::FALSE.signed(!formula.is_negated()),
                        Boolean::TRUE => {}
                        open => left.push(open),
                    }
                }
                match left[..] {
                    [] => Boolean::TRUE,
                    [only] => only,
                    _ if left[..] == parts[..] => return formula,
                    _ => self.and(&left),
                }
            }
            Gate::ExactlyOne(parts) => {
                let parts = parts.iter().map(|&part| self.condition(part, assignment)).collect_vec();
                self.exactly_one(&parts)
            }
        };
        conditioned.signed(!formula.is_negated())
    }
}
