//! One formula, asked again and again under different assumptions. What the solver learns is kept.

use batsat::{SolverInterface, SolverOpts, lbool};

use super::{Formula, Stopper, theirs};
use crate::error::Result;
use crate::ground::Lit;
use crate::poller::Poller;
use crate::tuning::{PROPAGATION_WORK, SAT_CLAUSE_BYTES, SAT_LEARNT_CLAUSES, SAT_VARIABLE_BYTES};

pub struct Incremental<'a> {
    solver: batsat::Solver<Stopper<'a>>,
    poller: &'a Poller<'a>,
}

impl<'a> Incremental<'a> {
    pub fn new(formula: &Formula, poller: &'a Poller) -> Result<Self> {
        let bytes =
            SAT_VARIABLE_BYTES * formula.variables as f64 + SAT_CLAUSE_BYTES * formula.clauses.len() as f64;
        poller.control().afford(bytes, "the SAT solver")?;
        let options = SolverOpts { min_learnts_lim: SAT_LEARNT_CLAUSES, ..SolverOpts::default() };
        let mut solver = batsat::Solver::new(options, Stopper(poller));
        (0..=formula.variables).for_each(|_| _ = solver.new_var_default());
        for clause in [&[Lit::TRUE][..]].into_iter().chain(formula.clauses.iter()) {
            poller.spend(PROPAGATION_WORK * clause.len())?;
            solver.add_clause_reuse(&mut clause.iter().map(|&literal| theirs(literal)).collect());
        }
        Ok(Self { solver, poller })
    }

    pub fn is_satisfiable(&mut self, assumptions: &[Lit]) -> Result<bool> {
        let (assumptions, before) =
            (Vec::from_iter(assumptions.iter().map(|&l| theirs(l))), self.solver.num_propagations());
        let verdict = self.solver.solve_limited(&assumptions);
        self.poller.spend(PROPAGATION_WORK * (self.solver.num_propagations() - before) as usize)?;
        Ok(verdict == lbool::TRUE)
    }
}
