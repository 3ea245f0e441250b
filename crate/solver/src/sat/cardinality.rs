//! Cardinality constraints, propagated by counting.
//!
//! Each constraint is two limits: on how many of its literals may be true, and on how many may be false.

use super::verdict::Verdict;
use crate::ground::{Lists, Lit};

/// That the number of true literals, counted with repeats, is within a range.
#[derive(Clone, Copy)]
pub struct Cardinality<'a> {
    pub literals: &'a [Lit],
    pub range: [u64; 2],
}

struct Limit {
    most: usize,
    /// The literals that count against it, in the order in which they became true.
    used: Vec<Lit>,
}

pub struct Counter<'a> {
    constraints: &'a [Cardinality<'a>],
    /// At 2c the limit on the true literals of constraint c, and at 2c + 1 that on the false ones.
    limits: Vec<Limit>,
    /// The limits that each literal counts against.
    uses: Lists<u32>,
    is_assigned: Vec<bool>,
    /// The limit that last forced each variable.
    reasons: Vec<u32>,
}

impl<'a> Counter<'a> {
    pub fn new(constraints: &'a [Cardinality<'a>], variables: usize) -> Self {
        let mosts =
            constraints.iter().flat_map(|c| [c.range[1] as usize, c.literals.len() - c.range[0] as usize]);
        let uses = constraints.iter().zip(0u32..).flat_map(|(constraint, c)| {
            constraint.literals.iter().flat_map(move |&l| [(l.index(), 2 * c), ((!l).index(), 2 * c + 1)])
        });
        Self {
            constraints,
            limits: mosts.map(|most| Limit { most, used: Vec::new() }).collect(),
            uses: Lists::grouped(2 * variables + 2, uses),
            is_assigned: vec![false; variables + 1],
            reasons: vec![0; variables + 1],
        }
    }

    pub fn assign(&mut self, literal: Lit) {
        self.is_assigned[literal.variable()] = true;
        self.uses[literal.index()].iter().for_each(|&limit| self.limits[limit as usize].used.push(literal));
    }

    pub fn unassign(&mut self, literal: Lit) {
        self.is_assigned[literal.variable()] = false;
        self.uses[literal.index()].iter().for_each(|&limit| _ = self.limits[limit as usize].used.pop());
    }

    pub fn cardinalities(&self) -> Vec<u64> {
        self.limits.iter().step_by(2).map(|limit| limit.used.len() as u64).collect()
    }

    /// Forces what one limit does. If that has a variable both ways, the next check finds the conflict.
    pub fn check(&mut self) -> Verdict {
        if let Some(broken) = self.limits.iter().find(|limit| limit.used.len() > limit.most) {
            return Verdict::Conflict(broken.used[..=broken.most].to_vec());
        }
        let mut forced = Vec::new();
        for (id, limit) in self.limits.iter().enumerate() {
            let (literals, opposite) = (self.constraints[id / 2].literals, &self.limits[id ^ 1]);
            if limit.used.len() == limit.most && limit.most + opposite.used.len() < literals.len() {
                let open = literals.iter().filter(|literal| !self.is_assigned[literal.variable()]);
                forced.extend(open.map(|literal| literal.signed(id % 2 == 1)));
                forced.sort_unstable();
                forced.dedup_by_key(|literal| literal.variable());
                forced.iter().for_each(|literal| self.reasons[literal.variable()] = id as u32);
                break;
            }
        }
        Verdict::Forced(forced)
    }

    /// The true literals that forced this one.
    pub fn explain(&self, literal: Lit) -> impl Iterator<Item = Lit> {
        let limit = &self.limits[self.reasons[literal.variable()] as usize];
        limit.used[..limit.most].iter().copied()
    }
}
