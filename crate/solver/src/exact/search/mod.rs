//! Counting by search, with unit propagation, clause learning and component caching (Sang, Bacchus,
//! Beame, Kautz and Pitassi, "Combining Component Caching and Clause Learning for Effective Model
//! Counting").
//!
//! The search does no arithmetic on weights: it leaves a [`Trace`]. Counts that are plain integers are
//! folded as they arise, so an unweighted problem leaves next to none. The stack is explicit, because
//! a branch can be as long as the problem is large.

mod cache;
mod components;
mod propagation;
mod scratch;
mod truth_table;
mod witness;

use cache::Cache;
use propagation::Propagator;
use scratch::{Component, Scratch};
use witness::Witness;

use super::parts::{CLAUSE, Part};
use super::trace::{Count, Operand, Trace};
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::ground::{Lit, Literals};
use crate::tuning::SEARCH_STRIDE;

/// A component that is being counted, by trying both values of one variable.
struct Frame {
    component: Component,
    decision: Lit,
    /// Where its key starts.
    key: usize,
    /// The first branch, once it is done: its integer factor, and where its operands start.
    first: Option<(u64, usize)>,
    branch: Branch,
    /// Its share of the whole search, as far as that can be told.
    share: f64,
}

/// A product in the making: an integer, some operands, and the components that are still pending.
#[derive(Clone, Copy, Default)]
struct Branch {
    integer: u64,
    components: usize,
    /// The heights of the stacks when it began.
    trail: usize,
    arena: usize,
    pending: usize,
    operands: usize,
    cache: u64,
}

pub struct Search<'a> {
    part: &'a Part,
    /// What a tree decomposition adds to each variable's score.
    guidance: Vec<f32>,
    /// Set if there are hidden variables.
    witness: Option<Witness>,
    propagator: Propagator,
    cache: Cache,
    trace: Trace,
    scratch: Scratch,
    frames: Vec<Frame>,
    pending: Vec<Component>,
    arena: Vec<u32>,
    keys: Vec<u8>,
    operands: Vec<Operand>,
    pub steps: u64,
    memory: usize,
}

impl<'a> Search<'a> {
    pub fn new(part: &'a Part, guidance: Vec<f32>, memory: usize) -> Self {
        let clauses = part.terms.iter().zip(&part.values).filter(|(_, values)| **values == CLAUSE);
        // A unit clause is watched as that literal twice, and is in conflict once it is false.
        let clause = |(term, _): (&[Lit], _)| -> Literals {
            term.iter().cycle().take(term.len().max(2)).map(|&literal| !literal).collect()
        };
        Self {
            part,
            guidance,
            witness: part.hidden.contains(&true).then(|| Witness::new(part)),
            propagator: Propagator::new(part.variables(), clauses.map(clause).collect()),
            cache: Cache::new(memory / 2),
            trace: Trace::default(),
            scratch: Scratch::new(part.variables()),
            frames: Vec::new(),
            pending: Vec::new(),
            arena: (0..part.variables() as u32).chain(0..part.terms.len() as u32).collect(),
            keys: Vec::new(),
            operands: Vec::new(),
            steps: 0,
            memory,
        }
    }

    /// The trace, unless it takes more than `patience` steps.
    pub fn run(&mut self, patience: u64, control: &Control) -> Result<Option<Trace>> {
        let variables = self.part.variables();
        let whole = Component { variables: 0..variables, functions: variables..self.arena.len() };
        control.check()?;
        self.classify(&whole);
        let (mut finished, mut poll) = (self.enter(whole, 1.0), SEARCH_STRIDE.min(patience));
        while let Some(frame) = self.frames.last() {
            let (branch, share) = (frame.branch, frame.share);
            let goes_on = branch.integer != 0 && self.pending.len() > branch.pending;
            finished = if let Some(count) = finished {
                self.multiply(count);
                None
            } else if let Some(component) = self.pending.pop_if(|_| goes_on) {
                self.enter(component, share / 2.0 / branch.components as f64)
            } else {
                self.leave_branch()
            };
            if self.steps > poll {
                if self.steps > patience {
                    return Ok(None);
                }
                poll = patience.min(self.steps + SEARCH_STRIDE);
                self.afford()?;
                control.report("searching", self.progress())?;
            }
        }
        let root = match finished.expect("the last frame leaves a count") {
            Count::Integer(value) => self.trace.integer(value),
            Count::Node(node) => node,
        };
        self.trace.sum([&[root][..]]);
        Ok(Some(std::mem::take(&mut self.trace)))
    }

    /// The count of a component if it is cached. Otherwise its first branch is begun.
    fn enter(&mut self, component: Component, share: f64) -> Option<Count> {
        if let Some(models) = self.tabulate(&component) {
            return Some(Count::Integer(models));
        }
        let key = self.keys.len();
        self.write_key(&component);
        if let Some(count) = self.cache.get(&self.keys[key..]) {
            self.keys.truncate(key);
            return Some(count);
        }
        let decision = self.decide(&component);
        let branch = self.begin_branch(&component, decision);
        self.frames.push(Frame { component, decision, key, first: None, branch, share });
        None
    }

    /// Shown variables go before hidden ones. Among them, frequency, recent conflicts and nearness to
    /// the middle of the decomposition all count.
    fn decide(&self, component: &Component) -> Lit {
        let occurrences = |literal: Lit| self.scratch.occurrences[literal.index()];
        let score = |variable: usize| {
            let frequency = self.scratch.frequencies[variable] as f32;
            let score = frequency + self.propagator.activity[variable] + self.guidance[variable];
            (!self.part.hidden[variable], score.to_bits(), std::cmp::Reverse(variable))
        };
        let variables = self.arena[component.variables.clone()].iter().map(|&variable| variable as usize);
        let literal = Lit::positive(variables.max_by_key(|&v| score(v)).expect("a component has a variable"));
        literal.signed(occurrences(literal) <= occurrences(!literal))
    }

    fn begin_branch(&mut self, component: &Component, decision: Lit) -> Branch {
        let (trail, arena, pending) = (self.propagator.trail.len(), self.arena.len(), self.pending.len());
        let (operands, cache) = (self.operands.len(), self.cache.stamp());
        let mut branch = Branch { integer: 0, components: 0, trail, arena, pending, operands, cache };
        self.steps += 32;
        self.propagator.focus(&self.arena[component.variables.clone()]);
        self.propagator.assume(decision);
        let mut is_new = !self.part.hidden[decision.variable()];
        loop {
            if !self.propagator.propagate(branch.trail) {
                return branch;
            }
            self.classify(component);
            if !self.assume_hidden(component, std::mem::take(&mut is_new)) {
                break;
            }
            self.operands.truncate(branch.operands);
        }
        let free = self.split(component);
        self.operands.extend(std::iter::repeat_n(1 << 62, free / 62).map(|power| self.trace.integer(power)));
        (branch.integer, branch.components) = (1 << (free % 62), self.pending.len() - branch.pending);
        branch
    }

    fn multiply(&mut self, count: Count) {
        let branch = &mut self.frames.last_mut().expect("a branch is open").branch;
        match count {
            Count::Node(node) => self.operands.push(node),
            Count::Integer(factor) => match branch.integer.checked_mul(factor) {
                Some(product) => branch.integer = product,
                None => self.operands.push(self.trace.integer(factor)),
            },
        }
    }

    /// Ends the branch at hand. After the second, that gives the count of its component.
    fn leave_branch(&mut self) -> Option<Count> {
        let mut frame = self.frames.pop().expect("a branch is open");
        let branch = frame.branch;
        self.propagator.backtrack(branch.trail);
        self.arena.truncate(branch.arena);
        self.pending.truncate(branch.pending);
        if branch.integer == 0 {
            self.operands.truncate(branch.operands);
            if branch.components > 1 {
                self.cache.forget_since(branch.cache);
            }
        }
        let is_witness = branch.integer != 0 && self.part.hidden[frame.decision.variable()];
        if frame.first.is_none() && !is_witness {
            frame.first = Some((branch.integer, branch.operands));
            frame.branch = self.begin_branch(&frame.component, !frame.decision);
            self.frames.push(frame);
            return None;
        }
        let count = self.add(frame.first.unwrap_or((0, branch.operands)), (branch.integer, branch.operands));
        self.cache.insert(&self.keys[frame.key..], count);
        self.keys.truncate(frame.key);
        Some(count)
    }

    /// The sum of two branches, each with its integer factor and the start of its operands on the stack.
    fn add(&mut self, (first, start): (u64, usize), (second, mut middle): (u64, usize)) -> Count {
        if let Some(sum) = first.checked_add(second).filter(|_| self.operands.len() == start) {
            return Count::Integer(sum);
        }
        if first > 1 {
            self.operands.insert(middle, self.trace.integer(first));
            middle += 1;
        }
        if second > 1 {
            self.operands.push(self.trace.integer(second));
        }
        let products = [(first, &self.operands[start..middle]), (second, &self.operands[middle..])];
        let node = self.trace.sum(products.into_iter().filter(|(integer, _)| *integer != 0).map(|p| p.1));
        self.operands.truncate(start);
        Count::Node(node)
    }

    fn progress(&self) -> f64 {
        let ends = self.frames.iter().skip(1).map(|frame| frame.branch.pending + 1);
        let done = self.frames.iter().zip(ends.chain([self.pending.len()])).take(64).map(|(frame, end)| {
            let left = (end - frame.branch.pending) as f64 / frame.branch.components.max(1) as f64;
            frame.share / 2.0 * (f64::from(frame.first.is_some()) + (1.0 - left).max(0.0))
        });
        done.sum::<f64>().min(1.0)
    }

    fn afford(&self) -> Result<()> {
        let bytes = self.trace.bytes() + 4.0 * self.arena.len() as f64 + self.keys.len() as f64;
        if bytes <= (self.memory / 2).min(1 << 31) as f64 {
            return Ok(());
        }
        let message =
            format!("the search for an exact count outgrew its {} MiB of memory", self.memory >> 20);
        let help = "raise the memory budget";
        Err(Diagnostic::new(message).hint(help).limit())
    }
}
