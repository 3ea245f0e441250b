//! Lists the models of a formula under parity and cardinality constraints.
//!
//! The CDCL solver is batsat. The constraints are propagators beside it, as clauses for either would be
//! many and would propagate badly.

mod cardinality;
mod incremental;
mod literals;
mod parity;
#[cfg(test)]
mod tests;
mod verdict;

use batsat::{Callbacks, SolverInterface, SolverOpts, Theory, TheoryArg, lbool};
pub use cardinality::Cardinality;
use cardinality::Counter;
pub use incremental::{Incremental, Outcome};
use indexmap::IndexSet;
use literals::{ours, theirs};
use parity::GaussJordan;
pub use parity::{Bits, Parity};
use rustc_hash::FxBuildHasher;
use verdict::Verdict;

use crate::error::{Error, Result};
use crate::ground::{Lists, Lit};
use crate::poller::Poller;
use crate::tuning::{DECISION_WORK, SAT_CLAUSE_BYTES, SAT_LEARNT_CLAUSES, SAT_VARIABLE_BYTES};

/// Clauses over the variables from 1 to `variables`.
pub struct Formula {
    pub variables: usize,
    pub clauses: Lists<Lit>,
    /// Models are told apart by these variables only, and parities are over them.
    pub support: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model {
    pub support: Bits,
    /// The number of true literals in each cardinality constraint.
    pub cardinalities: Vec<u64>,
}

pub type Models = IndexSet<Model, FxBuildHasher>;

impl Formula {
    /// Adds to `models`, which must meet the constraints, until it has `limit` of them or all.
    pub fn enumerate(
        &self,
        cardinalities: &[Cardinality],
        parities: &[Parity],
        models: &mut Models,
        limit: usize,
        poller: &Poller,
    ) -> Result<()> {
        let support = &self.support[..];
        let bytes = SAT_VARIABLE_BYTES * self.variables as f64 + SAT_CLAUSE_BYTES * self.clauses.len() as f64;
        poller.control().afford(bytes, "the SAT solver")?;
        let parities = GaussJordan::new(parities, support, poller).filter(|_| models.len() < limit);
        let Some(parities) = parities else { return poller.spend(0) };
        let options = SolverOpts { min_learnts_lim: SAT_LEARNT_CLAUSES, ..SolverOpts::default() };
        let mut solver = batsat::Solver::new(options, Stopper(poller));
        let constants = [Lit::TRUE, Lit::positive(self.variables + 1)];
        poller.watch(0..self.variables + 2).for_each(|_| _ = solver.new_var_default());
        let mut clause = Vec::new();
        let mut add = |literals: &[Lit]| {
            poller.spend(literals.len())?;
            clause.splice(.., literals.iter().map(|&literal| theirs(literal)));
            Ok::<_, Error>(_ = solver.add_clause_reuse(&mut clause))
        };
        constants.chunks(1).chain(self.clauses.iter()).try_for_each(&mut add)?;
        for model in models.iter() {
            add(&literals(support, &model.support).map(|literal| !literal).collect::<Vec<_>>())?;
        }
        let counter = Counter::new(cardinalities, self.variables + 1);
        let by_parity = vec![false; self.variables + 1];
        let (levels, trail, explanation) = Default::default();
        let mut propagators = Propagators {
            support,
            parities,
            counter,
            models,
            limit,
            constants,
            levels,
            trail,
            by_parity,
            explanation,
        };
        solver.solve_limited_th(&mut propagators, &[]);
        poller.spend(0)
    }
}

/// The literals that give the support these values.
fn literals(support: &[usize], values: &Bits) -> impl Iterator<Item = Lit> {
    support.iter().enumerate().map(|(column, &v)| Lit::positive(v).signed(values.get(column)))
}

struct Stopper<'a>(&'a Poller<'a>);

impl Callbacks for Stopper<'_> {
    fn stop(&self) -> bool {
        self.0.spend(DECISION_WORK).is_err()
    }
}

struct Propagators<'a> {
    support: &'a [usize],
    parities: GaussJordan<'a>,
    counter: Counter<'a>,
    models: &'a mut Models,
    limit: usize,
    /// Two literals that always hold.
    constants: [Lit; 2],
    /// The literals that the propagators have been told, and where each decision level starts among them.
    trail: Vec<Lit>,
    levels: Vec<usize>,
    /// Which of the two last forced each variable.
    by_parity: Vec<bool>,
    explanation: Vec<batsat::Lit>,
}

impl Propagators<'_> {
    /// Says that these true literals cannot all hold. batsat takes a conflict of one literal for a new fact
    /// without looking at its value, and panics at one of none, so both constants always join in.
    fn refute(&self, literals: impl Iterator<Item = Lit>, solver: &mut TheoryArg) {
        let clause: Vec<_> = literals.chain(self.constants).map(|literal| theirs(!literal)).collect();
        solver.raise_conflict(&clause, false);
    }
}

impl Theory for Propagators<'_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        for &literal in &solver.model()[self.trail.len()..] {
            self.trail.push(ours(literal));
            self.parities.set(ours(literal), true);
            self.counter.assign(ours(literal));
        }
        let (verdict, by_parity) = match self.counter.check() {
            Verdict::Forced(none) if none.is_empty() => (self.parities.check(), true),
            verdict => (verdict, false),
        };
        match verdict {
            Verdict::Forced(literals) => literals.into_iter().for_each(|literal| {
                self.by_parity[literal.variable()] = by_parity;
                solver.propagate(theirs(literal));
            }),
            Verdict::Conflict(literals) => self.refute(literals.into_iter(), solver),
        }
    }

    /// Notes the model and rejects it, so that the search goes on from where it is.
    fn final_check(&mut self, solver: &mut TheoryArg) {
        let is_true = |&variable: &usize| solver.value(theirs(Lit::positive(variable)).var()) == lbool::TRUE;
        let support: Bits = self.support.iter().map(is_true).collect();
        if self.models.len() + 1 < self.limit {
            self.refute(literals(self.support, &support), solver);
        }
        self.models.insert(Model { support, cardinalities: self.counter.cardinalities() });
    }

    fn create_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn pop_levels(&mut self, levels: usize) {
        let Some(start) = self.levels.drain(self.levels.len() - levels..).next() else { return };
        for literal in self.trail.drain(start..).rev() {
            self.parities.set(literal, false);
            self.counter.unassign(literal);
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, literal: batsat::Lit) -> &[batsat::Lit] {
        let literal = ours(literal);
        self.explanation.clear();
        if self.by_parity[literal.variable()] {
            self.explanation.extend(self.parities.explain(literal).map(theirs));
        } else {
            self.explanation.extend(self.counter.explain(literal).map(theirs));
        }
        &self.explanation
    }
}
