//! Unit propagation in every lane at once.

use std::collections::VecDeque;

use crate::bounds::block::Block;
use crate::error::Result;
use crate::ground::{Lists, Lit};
use crate::poller::Poller;

pub struct Clauses {
    all: Lists<Lit>,
    occurrences: Lists<u32>,
    /// For each, the step from which it holds in every particle and can imply nothing.
    settled: Vec<u32>,
}

impl Clauses {
    pub fn new(all: Lists<Lit>, variables: usize, settled: impl Fn(&[Lit]) -> u32) -> Self {
        Self { occurrences: all.occurrences(variables + 1), settled: all.iter().map(settled).collect(), all }
    }

    pub fn all(&self) -> &Lists<Lit> {
        &self.all
    }
}

/// It works on `known`, which has for each literal the lanes in which that is implied.
pub struct Propagator<'a> {
    clauses: &'a Clauses,
    /// The last step that has been drawn.
    pub step: u32,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
}

impl<'a> Propagator<'a> {
    /// Its first propagation looks at every clause.
    pub fn new(clauses: &'a Clauses) -> Self {
        let len = clauses.all.len();
        Self { clauses, step: 0, queue: (0..len as u32).collect(), is_queued: vec![true; len] }
    }

    #[inline]
    pub fn assign(&mut self, literal: Lit, lanes: Block, known: &mut [Block]) {
        if (lanes & !known[literal.index()]).any() {
            known[literal.index()] = known[literal.index()] | lanes;
            for &clause in &self.clauses.occurrences[(!literal).index()] {
                if self.clauses.settled[clause as usize] > self.step
                    && !std::mem::replace(&mut self.is_queued[clause as usize], true)
                {
                    self.queue.push_back(clause);
                }
            }
        }
    }

    /// Returns those of the `lanes` that meet no conflict.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn propagate(&mut self, mut lanes: Block, known: &mut [Block], poller: &Poller) -> Result<Block> {
        while let Some(id) = self.queue.pop_front() {
            let clause = &self.clauses.all[id as usize];
            // The lanes in which at least one literal is not false, at least two are not, and one is true.
            let (mut one, mut two, mut satisfied) = (Block::NONE, Block::NONE, Block::NONE);
            for &literal in clause {
                let open = !known[(!literal).index()];
                (one, two, satisfied) = (one | open, two | one & open, satisfied | known[literal.index()]);
            }
            lanes = lanes & one;
            let unit = lanes & !(two | satisfied);
            if unit.any() {
                clause.iter().for_each(|&l| self.assign(l, unit & !known[(!l).index()], known));
            }
            self.is_queued[id as usize] = false;
            poller.spend(2 + clause.len())?;
        }
        Ok(lanes)
    }
}
