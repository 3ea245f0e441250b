//! Lists the models of a formula under parity and cardinality constraints.
//!
//! The CDCL solver is batsat. The constraints are propagators beside it, as clauses for either would be
//! many and would propagate badly.

mod cardinality;
mod parity;

use batsat::{Callbacks, SolverInterface, SolverOpts, Theory, TheoryArg, Var, lbool};
pub use cardinality::Cardinality;
use cardinality::Counter;
use indexmap::IndexSet;
use parity::GaussJordan;
pub use parity::{Bits, Parity};
use rustc_hash::FxBuildHasher;

use crate::control::Control;
use crate::error::Result;
use crate::ground::{Lists, Lit};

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
        control: &Control,
    ) -> Result<()> {
        let Some(parities) = GaussJordan::new(parities, &self.support) else { return Ok(()) };
        if models.len() >= limit {
            return Ok(());
        }
        let options = SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() };
        let mut solver = batsat::Solver::new(options, Stopper(control, 0.into()));
        solver.var_of_int(self.variables as u32);
        let mut clause = vec![theirs(Lit::TRUE)];
        solver.add_clause_reuse(&mut clause);
        for literals in self.clauses.iter() {
            clause.clear();
            clause.extend(literals.iter().map(|&literal| theirs(literal)));
            solver.add_clause_reuse(&mut clause);
        }
        for model in models.iter() {
            solver.add_clause_reuse(&mut blocking(&self.support, &model.support));
        }
        let mut propagators = Propagators {
            support: &self.support,
            parities,
            counter: Counter::new(cardinalities, self.variables),
            models,
            limit,
            levels: Vec::new(),
            trail: Vec::new(),
            by_parity: vec![false; self.variables + 1],
            explanation: Vec::new(),
        };
        solver.solve_limited_th(&mut propagators, &[]);
        control.check()
    }
}

fn theirs(literal: Lit) -> batsat::Lit {
    batsat::Lit::new(Var::unsafe_from_idx(literal.variable() as u32), literal.is_positive())
}

fn ours(literal: batsat::Lit) -> Lit {
    Lit::positive(literal.var().idx() as usize).signed(literal.sign())
}

/// The clause that only these values of the support falsify.
fn blocking(support: &[usize], values: &Bits) -> Vec<batsat::Lit> {
    let literals =
        support.iter().enumerate().map(|(column, &v)| Lit::positive(v).signed(!values.get(column)));
    literals.chain([Lit::FALSE]).map(theirs).collect()
}

struct Stopper<'a>(&'a Control<'a>, std::cell::Cell<u32>);

impl Callbacks for Stopper<'_> {
    fn stop(&self) -> bool {
        // Once the answer is yes, the count stands still, and so it stays yes.
        let is_stopped = self.1.get().is_multiple_of(256) && self.0.check().is_err();
        self.1.set(self.1.get().wrapping_add(u32::from(!is_stopped)));
        is_stopped
    }
}

/// What a propagator concludes from the literals that it has been told.
enum Verdict {
    Forced(Vec<Lit>),
    /// These true literals cannot all hold.
    Conflict(Vec<Lit>),
}

struct Propagators<'a> {
    support: &'a [usize],
    parities: GaussJordan<'a>,
    counter: Counter<'a>,
    models: &'a mut Models,
    limit: usize,
    /// The literals that the propagators have been told, and where each decision level starts among them.
    trail: Vec<Lit>,
    levels: Vec<usize>,
    /// Which of the two last forced each variable.
    by_parity: Vec<bool>,
    explanation: Vec<batsat::Lit>,
}

impl Theory for Propagators<'_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        for &literal in &solver.model()[self.trail.len()..] {
            self.trail.push(ours(literal));
            self.parities.assign(ours(literal));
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
            Verdict::Conflict(literals) => {
                let clause: Vec<_> = literals.into_iter().chain([Lit::TRUE]).map(|l| theirs(!l)).collect();
                solver.raise_conflict(&clause, false);
            }
        }
    }

    /// Notes the model and rejects it, so that the search goes on from where it is.
    fn final_check(&mut self, solver: &mut TheoryArg) {
        let is_true = |&variable: &usize| solver.value(theirs(Lit::positive(variable)).var()) == lbool::TRUE;
        let support: Bits = self.support.iter().map(is_true).collect();
        let clause = blocking(self.support, &support);
        self.models.insert(Model { support, cardinalities: self.counter.cardinalities() });
        if self.models.len() < self.limit {
            solver.raise_conflict(&clause, false);
        }
    }

    fn create_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn pop_levels(&mut self, levels: usize) {
        let Some(start) = self.levels.drain(self.levels.len() - levels..).next() else { return };
        for literal in self.trail.drain(start..).rev() {
            self.parities.unassign(literal);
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;
    use crate::exact::tests::{holds, models, random_instance};

    #[test]
    fn enumeration_finds_exactly_the_models() {
        for seed in crate::testing::seeds(600) {
            let random = &mut Pcg64::seed_from_u64(seed);
            let inputs = random.random_range(1..12);
            let instance = random_instance(inputs, 1, random);
            let literal = |random: &mut Pcg64| {
                Lit::positive(random.random_range(0..=instance.variables)).signed(random.random())
            };
            let lists: Vec<Vec<Lit>> =
                (0..2).map(|_| (0..random.random_range(0..12)).map(|_| literal(random)).collect()).collect();
            let mut range = |len: u64| [random.random_range(0..=len / 2), random.random_range(len / 2..=len)];
            let cardinalities: Vec<_> = lists
                .iter()
                .map(|literals| Cardinality { literals, range: range(literals.len() as u64) })
                .collect();
            let parities: Vec<_> =
                (0..random.random_range(0..5)).map(|_| Parity::random(inputs, random)).collect();

            let model = |(values, _): (Vec<bool>, _)| Model {
                support: values[1..=inputs].iter().copied().collect(),
                cardinalities: lists
                    .iter()
                    .map(|ls| ls.iter().filter(|&&l| holds(l, &values)).count() as u64)
                    .collect(),
            };
            let fits = |model: &Model| {
                parities.iter().all(|parity| parity.holds(&model.support))
                    && cardinalities
                        .iter()
                        .zip(&model.cardinalities)
                        .all(|(c, k)| (c.range[0]..=c.range[1]).contains(k))
            };
            let expected: Models = models(&instance).into_iter().map(model).filter(fits).collect();
            let formula = Formula {
                variables: instance.variables,
                clauses: instance.cnf(),
                support: (1..=inputs).collect(),
            };
            let mut found = Models::default();
            for limit in [3, usize::MAX] {
                formula
                    .enumerate(&cardinalities, &parities, &mut found, limit, &Control::unlimited())
                    .unwrap();
                assert_eq!(found.len(), expected.len().min(limit), "seed {seed}");
            }
            assert_eq!(found, expected, "seed {seed}");
        }
    }
}
