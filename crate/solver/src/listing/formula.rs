//! What a search runs on, and what it reports to.

use crate::error::Result;
use crate::ground::{Lists, Lit};
use crate::poller::Poller;
use crate::sat::Incremental;

#[derive(Clone)]
pub struct Formula {
    /// For each variable, whether it is the output of a gate.
    pub is_gate: Vec<bool>,
    pub clauses: Lists<Lit>,
    /// Models are told apart by these variables alone.
    pub support: Vec<Lit>,
}

impl Formula {
    /// Unless models are hard to find, it is twice as quick to decide the atoms alone, and let the gates follow.
    pub fn solver<'a>(&self, is_hard: bool, poller: &'a Poller) -> Result<Incremental<'a>> {
        let follows: Vec<_> = self.is_gate.iter().map(|&is_gate| is_gate && !is_hard).collect();
        Incremental::new(&follows, &self.clauses, poller)
    }
}

/// What became of a model that a search has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reception {
    New,
    /// Its class was known.
    Repeat,
    /// No more are wanted.
    Enough,
}

pub type Receiver<'a> = &'a mut dyn FnMut(&Incremental) -> Result<Reception>;
