//! One formula, asked again and again under different assumptions, and perhaps with more clauses. What the solver
//! learns is kept, and each search starts from the last model, so that the next is near it.

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use super::literals::theirs;
use crate::error::Result;
use crate::ground::{Lists, Lit};
use crate::poller::Poller;
use crate::tuning::{
    DECISION_WORK, PROPAGATION_WORK, SAT_CLAUSE_BYTES, SAT_LEARNT_CLAUSES, SAT_VARIABLE_BYTES,
};

pub struct Incremental<'a> {
    solver: batsat::Solver<Patience<'a>>,
    poller: &'a Poller<'a>,
    clause: Vec<batsat::Lit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Found,
    Impossible,
    GaveUp,
}

struct Patience<'a> {
    poller: &'a Poller<'a>,
    conflicts_left: u64,
}

impl Callbacks for Patience<'_> {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.poller.spend(DECISION_WORK).is_err() || self.conflicts_left == 0
    }
}

impl<'a> Incremental<'a> {
    /// For each variable from 0 on, `is_gate` says whether the others force its value, so that it is never decided.
    pub fn new(is_gate: &[bool], clauses: &Lists<Lit>, poller: &'a Poller) -> Result<Self> {
        let bytes = SAT_VARIABLE_BYTES * is_gate.len() as f64 + SAT_CLAUSE_BYTES * clauses.len() as f64;
        poller.control().afford(bytes, "the SAT solver")?;
        let options = SolverOpts { min_learnts_lim: SAT_LEARNT_CLAUSES, ..SolverOpts::default() };
        let mut solver = batsat::Solver::new(options, Patience { poller, conflicts_left: 0 });
        poller.watch(is_gate.iter()).for_each(|is_gate| _ = solver.new_var(lbool::UNDEF, !is_gate));
        let mut incremental = Self { solver, poller, clause: Vec::new() };
        incremental.add([Lit::TRUE])?;
        clauses.iter().try_for_each(|clause| incremental.add(clause.iter().copied()))?;
        Ok(incremental)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) -> Result<()> {
        self.clause.splice(.., clause.into_iter().map(theirs));
        self.poller.spend(PROPAGATION_WORK * self.clause.len())?;
        self.solver.add_clause_reuse(&mut self.clause);
        Ok(())
    }

    /// Looks for a model in which the `assumptions` hold, until it has met so many `conflicts`.
    pub fn find(&mut self, assumptions: &[Lit], conflicts: u64) -> Result<Outcome> {
        let before = self.solver.num_propagations();
        self.solver.cb_mut().conflicts_left = conflicts;
        self.clause.splice(.., assumptions.iter().map(|&literal| theirs(literal)));
        let verdict = self.solver.solve_limited(&self.clause);
        self.poller.spend(PROPAGATION_WORK * (self.solver.num_propagations() - before) as usize)?;
        Ok(match verdict {
            _ if verdict == lbool::TRUE => Outcome::Found,
            _ if verdict == lbool::FALSE => Outcome::Impossible,
            _ => Outcome::GaveUp,
        })
    }

    pub fn is_satisfiable(&mut self, assumptions: &[Lit]) -> Result<bool> {
        Ok(self.find(assumptions, u64::MAX)? == Outcome::Found)
    }

    /// Whether it holds in the model that was just found.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(theirs(literal)) == lbool::TRUE
    }
}
